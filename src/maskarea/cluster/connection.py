"""Reaches a Dask cluster, and makes sure that it can do the work."""

from __future__ import annotations

import logging
import re
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from maskarea.base.errors import ClusterError, RequestError
from maskarea.base.suggest import listed

if TYPE_CHECKING:
    from distributed import Client

PATIENCE_SECONDS = 3
CLOSING_SECONDS = 0.5
_THIS_MACHINE = re.compile(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?")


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
    if "://" not in address and not _THIS_MACHINE.fullmatch(address):
        raise ClusterError(
            f"--scheduler {address} is not on this machine, so say how to reach it. tls://{address} encrypts the "
            f"layout on its way. tcp://{address} sends it in the clear, and is only for a network that you trust."
        )
    make_client = _client_class()
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # what matters comes as an exception too
    try:
        with warnings.catch_warnings(action="ignore"):  # of other versions, which `checked_threads` names
            client = make_client(address, timeout=PATIENCE_SECONDS, set_as_default=False, name="maskarea")
    except (OSError, ValueError, TypeError) as error:
        if address.startswith("tls://") and isinstance(error, TypeError):
            raise ClusterError(
                f"{address} needs your certificates. Name their files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
                "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY."
            ) from None
        cause = "nothing answers there" if isinstance(error, OSError) else error
        raise ClusterError(
            f"cannot reach a Dask scheduler at {address}: {cause}. "
            "Give the address that `dask scheduler` printed, such as tls://scheduler.example:8786."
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


def checked_threads(client: Client) -> dict[str, int]:
    """How many threads each worker has. Raises ClusterError if there is none, or if a version differs."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (threads := client.nthreads()):
        if time.monotonic() > deadline:
            raise ClusterError(
                f"the scheduler at {address_of(client)} has no workers. Start some with `dask worker "
                f"{address_of(client)}`, or wait until the queue has started them."
            )
        time.sleep(0.1)
    # Dask's own question sends no code. Code of ours would crash a process that runs another Python.
    versions: Any = client.get_versions(packages=["maskarea"])
    ours = _installed(versions["client"])
    theirs = {"the scheduler": versions["scheduler"], **dict(sorted(versions["workers"].items()))}
    if others := [f"{where} has {_installed(each)}" for where, each in theirs.items() if _installed(each) != ours]:
        raise ClusterError(f"this is {ours}, but {listed(others)}. Install the same versions everywhere.")
    return dict(threads)


def _installed(versions: Mapping[str, Any]) -> str:
    packages = versions["packages"]
    product = f"maskarea {packages['maskarea']}" if packages.get("maskarea") else "no maskarea"
    return f"{product} on Python {'.'.join(packages['python'].split('.')[:2])}"


def address_of(client: Client) -> str:
    return str(getattr(client.scheduler, "address", "its address"))
