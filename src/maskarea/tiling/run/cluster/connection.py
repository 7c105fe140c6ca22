"""Reaches a Dask cluster, and makes sure that it can do the work."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from maskarea.base.errors import ClusterError, RequestError
from maskarea.base.suggest import listed
from maskarea.version import VERSION

if TYPE_CHECKING:
    from distributed import Client

PATIENCE_SECONDS = 3
CLOSING_SECONDS = 0.5


def _client_class() -> type[Client]:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(
            "running on a cluster needs Dask. Install maskarea with its cluster extra: "
            "in a checkout, pip install '.[cluster]'."
        ) from None
    return Client


@contextmanager
def connected(address: str) -> Iterator[Client]:
    """A client for one command."""
    make_client = _client_class()
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # what matters comes as an exception too
    try:
        client = make_client(address, timeout=PATIENCE_SECONDS, set_as_default=False, name="maskarea")
    except (OSError, ValueError, TypeError) as error:
        cause = "nothing answers there" if isinstance(error, OSError) else error
        raise ClusterError(
            f"cannot reach a Dask scheduler at {address}: {cause}. "
            "Give the address that `dask scheduler` printed, such as tcp://10.0.0.5:8786."
        ) from None
    try:
        yield client
    finally:
        with suppress(OSError):  # a scheduler that is gone need not be told
            client.close(CLOSING_SECONDS)


def as_client(client: object) -> Client:
    if not isinstance(client, _client_class()) or client.asynchronous:
        raise RequestError(f"client must be a dask.distributed.Client that is not asynchronous, not {client!r}.")
    return client


def checked_threads(client: Client) -> int:
    """How many threads the workers have. Raises ClusterError if there is none, or if a version differs."""

    def installed() -> str:  # nested, so that Dask sends its code and not its name
        try:
            from maskarea.version import VERSION
        except ImportError:
            return "no maskarea"
        return f"maskarea {VERSION}"

    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (threads := client.nthreads()):
        if time.monotonic() > deadline:
            raise ClusterError(
                f"the scheduler at {address_of(client)} has no workers. Start some with `dask worker "
                f"{address_of(client)}`, or wait until the queue has started them."
            )
        time.sleep(0.1)
    # A worker that is dying does not answer, and will get no work either.
    versions = {"the scheduler": client.run_on_scheduler(installed), **client.run(installed, on_error="ignore")}
    if others := [f"{where} has {version}" for where, version in sorted(versions.items()) if version != installed()]:
        raise ClusterError(f"this is maskarea {VERSION}, but {listed(others)}. Install the same version everywhere.")
    return sum(threads.values())


def address_of(client: Client) -> str:
    return str(getattr(client.scheduler, "address", "its address"))
