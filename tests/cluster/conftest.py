"""A scheduler with two worker processes, new for each file."""

import pytest
from distributed import Client

from benchmarks.dask_processes import dask_processes

PATIENCE = 60


@pytest.fixture(scope="module")
def processes():
    with dask_processes(2) as started:
        yield started


@pytest.fixture
def client(processes):
    with Client(processes.address, set_as_default=False) as connected:
        connected.wait_for_workers(2, PATIENCE)
        yield connected
