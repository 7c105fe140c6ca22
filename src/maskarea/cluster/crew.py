"""The workers of one attempt. It ends with the loss of one that was given tasks or data of its own."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from maskarea.base.errors import ClusterError
from maskarea.cluster import connection
from maskarea.tiling.run.executor import Progress

if TYPE_CHECKING:
    from distributed import Client, Future

ATTEMPTS = 3
POLL_SECONDS = 0.02
ROLL_CALL_SECONDS = 1.0

Value = TypeVar("Value")


class Crew:
    def __init__(self, client: Client) -> None:
        self.client = client
        threads = connection.checked_threads(client)
        self.threads, self.workers = sum(threads.values()), sorted(threads)
        self._needed: set[str] = set()
        self._next_roll_call = 0.0

    def submit(self, worker: str, task: Callable[..., Value], *arguments: object) -> Future[Value]:
        self._needed.add(worker)
        future: Future[Value] = self.client.submit(task, *arguments, workers=[worker], pure=False)
        return future

    def send(self, worker: str, value: Value) -> Future[Value]:
        timeout = connection.PATIENCE_SECONDS
        self._needed.add(worker)
        self.require_all()
        future: Future[Value] = self.client.scatter([value], workers=[worker], hash=False, timeout=timeout)[0]
        return future

    def wait(self, futures: list[Future[Any]], progress: Progress = None) -> None:
        """Empty the list as its futures finish, since a worker keeps a result for as long as its future lives."""
        count = len(futures)
        while True:
            for future in futures:
                if future.status in ("error", "cancelled"):
                    future.result()
            futures[:] = [future for future in futures if future.status != "finished"]
            if not futures:
                return
            if progress is not None:
                progress(1 - len(futures) / count)
            self.require_all()
            time.sleep(POLL_SECONDS)

    def results(self, futures: Sequence[Future[Value]]) -> list[Value]:
        self.wait(list(futures))
        return [self._result(future) for future in futures]

    def require_all(self) -> None:
        if self._needed and time.monotonic() >= self._next_roll_call:
            self._next_roll_call = time.monotonic() + ROLL_CALL_SECONDS
            if not self._needed <= set(self.client.nthreads()):
                raise ConnectionError

    def _result(self, future: Future[Value]) -> Value:
        """Without a time limit, it would wait for ever for a result whose worker has just died."""
        seconds = 10 * ROLL_CALL_SECONDS
        while True:
            try:
                return future.result(seconds)
            except TimeoutError:
                if future.status == "error":
                    raise
                self.require_all()
                seconds *= 2


def release(futures: Iterable[Future[Any]]) -> None:
    """Dask cancels the work that nobody waits for. A traceback would keep these futures alive."""
    for future in futures:
        with suppress(OSError):
            future.release()


def attempted(client: Client, attempt: Callable[[], Value], forget: Callable[[], None] = lambda: None) -> Value:
    """Call `attempt` again if workers are lost on the way. `forget` drops what they held."""
    from distributed import KilledWorker

    address = connection.address_of(client)
    for _ in range(ATTEMPTS):
        try:
            return attempt()
        except (CancelledError, KilledWorker, OSError, KeyError):
            forget()
            if client.status != "running":
                break
    raise ClusterError(
        f"the cluster at {address} was lost in mid-run, or lost workers {ATTEMPTS} times. "
        "Look at its logs for a lack of memory, and run this again."
    )
