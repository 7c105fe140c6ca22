"""The tiles on a Dask cluster. Only connection.py may be imported where Dask is not installed."""
