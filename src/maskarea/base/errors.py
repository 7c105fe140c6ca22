"""The exceptions that maskarea raises on purpose. Each message says what was found and what to do."""


class MaskareaError(Exception):
    """The base of every maskarea error."""


class ReadError(MaskareaError):
    """A file cannot be opened, or does not hold what its format requires."""


class RequestError(MaskareaError, ValueError):
    """An argument is wrong: an unknown cell or layer, a faulty expression, an absent segment."""


class LimitError(MaskareaError):
    """The work is past one of the limits in docs/formats.md."""


class ClusterError(MaskareaError):
    """A Dask cluster cannot be reached or used."""


class WriteError(MaskareaError):
    """An output file cannot be written. Whatever was at its path is unchanged."""
