"""Lends the cores that one thread and its pools leave idle to the pools of another."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import NamedTuple

from maskarea.tiling._native import Cancelled


class SpareCores:
    def __init__(self, count: int) -> None:
        self.count, self.is_lent, self.has_failed = count, False, False
        self._busy = 0
        self._changed = threading.Condition()

    @contextmanager
    def lent_to(self, work: Callable[[], None]) -> Iterator[None]:
        """`work` runs beside the block, and then on all cores until it returns. If the block raises, its pools stop."""
        from concurrent.futures import ThreadPoolExecutor

        self.is_lent, usual = self.count > 1, _CLAIM.set(Claim(self))
        helper = ThreadPoolExecutor(1, "maskarea", _CLAIM.set, (Claim(self, is_borrowed=True),))
        try:
            with self.taken(1):
                done = helper.submit(work)
                yield
                self.is_lent = False
            done.result()
        except BaseException:
            self.is_lent, self.has_failed = False, True
            raise
        finally:
            _CLAIM.reset(usual)
            helper.shutdown(wait=False)

    @contextmanager
    def taken(self, count: int, *, when_idle: bool = False) -> Iterator[None]:
        with self._changed:
            self._changed.wait_for(lambda: not when_idle or self._busy + count <= self.count)
            self._busy += count
        try:
            yield
        finally:
            with self._changed:
                self._busy -= count
                self._changed.notify_all()


class Claim(NamedTuple):
    """What the pools of a thread may take."""

    cores: SpareCores | None = None
    is_borrowed: bool = False

    def for_pool(self, threads: int) -> AbstractContextManager[None]:
        """The thread that waits for a pool leaves it its own core."""
        return self.cores.taken(threads - 1) if self.cores and not self.is_borrowed else nullcontext()

    def for_step(self) -> AbstractContextManager[None]:
        return self.cores.taken(1, when_idle=True) if self.cores and self.is_borrowed else nullcontext()

    def watch(self, report_progress: Callable[[], None]) -> None:
        """Progress is the lender's to report."""
        if not self.is_borrowed:
            report_progress()
        elif self.cores and self.cores.has_failed:
            raise Cancelled


_CLAIM = ContextVar("claim", default=Claim())  # noqa: B039  (it is a tuple)
claim_of_this_thread = _CLAIM.get
