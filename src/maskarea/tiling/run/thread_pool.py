"""Threads that work through a stack of steps, each of which may add more."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from maskarea.base.cpus import usable_cpus
from maskarea.tiling._native import Workspace
from maskarea.tiling.run.spare_cores import claim_of_this_thread

Step = Callable[[Workspace], None]
Outcome = TypeVar("Outcome")

WATCH_SECONDS = 0.1
MOST_THREADS_PER_CPU = 8  # more gain nothing, and thousands use up the memory that a thread needs to report its start


class ThreadPool:
    """The newest step runs first, so work goes depth first and few tiles are in memory at once.

    The caller's thread only watches: that is what lets Ctrl-C through while a long sweep runs.
    """

    def __init__(self, threads: int) -> None:
        self._threads = min(threads, MOST_THREADS_PER_CPU * usable_cpus())
        self._stack: list[Step] = []
        self._unfinished = self._started = 0
        self._failure: BaseException | None = None
        self._changed = threading.Condition()
        self._over = threading.Event()
        self._claim = claim_of_this_thread()

    def add(self, steps: Iterable[Step]) -> None:
        """Put steps on the stack, the first on top."""
        with self._changed:
            added = list(steps)
            self._stack += reversed(added)
            self._unfinished += len(added)
            self._changed.notify(len(added))
            if self._started:
                self._start_threads()

    def run(self, watch: Callable[[], None]) -> None:
        """Return when no step is left, calling `watch` now and then. Raise what the first failing step raised."""
        if not self._stack:
            return
        try:
            with self._claim.for_pool(self._threads):
                with self._changed:
                    self._start_threads()
                while not self._over.wait(WATCH_SECONDS):
                    self._claim.watch(watch)
        finally:
            self._stop()
        if self._failure is not None:
            raise self._failure

    def _start_threads(self) -> None:
        """Only as many as have a step, since a check has a hundred runs of one small step."""
        while self._started < min(self._threads, self._unfinished):
            try:
                threading.Thread(target=self._work, name="maskarea", daemon=True).start()
                self._started += 1
            except RuntimeError as error:  # the system has no room for another; fewer give the same answer
                if not self._started:
                    raise MemoryError from error
                self._threads = self._started

    def _stop(self) -> None:
        with self._changed:
            self._stack.clear()
            self._over.set()
            self._changed.notify_all()

    def _work(self) -> None:
        try:
            space = Workspace()
            while self._run_next(space):
                pass
        except BaseException as failure:
            with self._changed:
                self._failure = self._failure or failure
                self._stop()

    def _run_next(self, space: Workspace) -> bool:
        with self._changed:
            while not (self._stack or self._over.is_set()):
                self._changed.wait()
            if self._over.is_set():
                return False
            step = self._stack.pop()
        with self._claim.for_step():
            step(space)
        with self._changed:
            self._unfinished -= 1
            if not self._unfinished:
                self._stop()
        return True


def run_all(
    calls: Sequence[Callable[[], Outcome]], threads: int | None, progress: Callable[[float], None] | None
) -> list[Outcome]:
    """Make independent calls on a pool, so that Ctrl-C still works. `progress` gets the fraction that is done."""
    pool, outcomes = ThreadPool(threads or usable_cpus()), dict[int, Outcome]()

    def work(index: int, _: Workspace) -> None:
        outcomes[index] = calls[index]()

    pool.add(partial(work, index) for index in range(len(calls)))
    pool.run(lambda: progress(len(outcomes) / len(calls)) if progress else None)
    return [outcomes[index] for index in range(len(calls))]
