"""What workers do with a tile, whether they hold a copy of the layout or a share of it. Only summaries travel."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from maskarea.base.errors import ClusterError
from maskarea.base.units import enclosing
from maskarea.cluster.partition import TileWindow
from maskarea.cluster.shipment import SealedJob
from maskarea.tiling._native import Solver, Task, Workspace, return_free_memory
from maskarea.tiling.operands import Census
from maskarea.tiling.run.thread_pool import WATCH_SECONDS


class Outcome(NamedTuple):
    """One job's part of a tile."""

    forks: tuple[tuple[TileWindow | None, ...], ...]  # for each cut above the tile, the windows of whole and halves
    summary: bytes | None = None  # None if the job has no such tile
    censuses: tuple[Census, ...] = ()  # what the tile adds to those of the job's operands, if anything


def summary_of(solver: Solver, task: Task, space: Workspace) -> bytes:
    if not solver.prepare(task, space):
        solver.solve(task, space)
    return solver.pack(task)


def join(jobs: Sequence[SealedJob], level: int, low: list[Outcome], high: list[Outcome]) -> list[Outcome]:
    """The tile that is `level` cuts down, from its halves."""
    return_free_memory()
    return [_joined(job, level, *halves) for job, *halves in zip(jobs, low, high, strict=True)]


def _joined(job: SealedJob, level: int, low: Outcome, high: Outcome) -> Outcome:
    if low.forks[: level + 1] != high.forks[: level + 1]:
        raise ClusterError("two workers cut the layout differently. Install the same build of maskarea everywhere.")
    if low.summary is None or high.summary is None or (window := low.forks[level][0]) is None:
        return high if low.summary is None else low
    solver, whole = job.opened().make_solver(job.tuning), Task.over(window)
    solver.join(whole, solver.unpack(low.summary), solver.unpack(high.summary))
    censuses = tuple(map(_total, low.censuses, high.censuses)) or low.censuses
    return Outcome(low.forks, solver.pack(whole), censuses)


def _total(a: Census, b: Census) -> Census:
    return Census(a.shapes + b.shapes, a.drawn_area + b.drawn_area, enclosing([a.bounds, b.bounds]))


@contextmanager
def cancellable(solver: Solver) -> Iterator[Workspace]:
    """Stop the solver at its next tile once the task is cancelled. Dask only marks a task that runs, so it has to look.

    The work stays on Dask's thread: a new one would get another malloc arena, and could not reuse freed memory.
    """
    from distributed import get_worker

    worker, over = get_worker(), threading.Event()
    key = worker.get_current_task()

    def watch() -> None:
        while not over.wait(WATCH_SECONDS):
            if (task := worker.state.tasks.get(key)) is None or task.state == "cancelled":
                solver.cancel()

    threading.Thread(target=watch, name="maskarea-watch", daemon=True).start()
    try:
        yield Workspace()
    finally:
        over.set()
