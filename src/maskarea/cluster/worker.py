"""The tasks that workers run.

A tile is named by its path from the whole mask: 0 for a lower half and 1 for an upper one. Cuts depend only on what a
tile holds, so every worker finds the same tile at a path, and no tile ever travels. Only summaries do.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from maskarea.base.errors import ClusterError
from maskarea.cluster.shipment import SealedJob, Shipment
from maskarea.tiling._native import Cancelled, Solver, Task, Workspace
from maskarea.tiling.operands import Census
from maskarea.tiling.run.executor import Cells
from maskarea.tiling.run.job import Job
from maskarea.tiling.run.thread_pool import WATCH_SECONDS, ThreadPool
from maskarea.tiling.tuning import Tuning

Path = tuple[int, ...]
TileWindow = tuple[int, int, int, int]
Value = TypeVar("Value")
KEPT_DESCENTS = 2  # on a worker, besides those that its threads are using

_keeping = threading.Lock()


class Fork(NamedTuple):
    whole: TileWindow
    low: TileWindow
    high: TileWindow


class Outcome(NamedTuple):
    forks: tuple[Fork, ...]  # the cuts above the tile
    summary: bytes | None  # None if the cuts end above this path. The first path below their end has the summary.
    censuses: tuple[Census, ...]


class Descent:
    """The top of one mask's tree of tiles, cut as far as this worker has needed it."""

    def __init__(self, job: Job[object], tuning: Tuning, cells: Cells) -> None:
        self._job, self._tuning, self._cells = job, tuning, cells
        self._lock = threading.Lock()
        self._forks: dict[Path, Fork | None] = {}
        self._tasks: dict[Path, Task] = {}

    def summarize(self, path: Path, solver: Solver, space: Workspace) -> Outcome:
        with self._lock:
            if not (found := self._descend(path, space)):  # the first call, or a task that Dask runs again
                self._start(space)
                found = self._descend(path, space)
            _owner_of_the_cells = self._solver  # kept alive, should another thread start again
        assert found is not None
        forks, task = found
        censuses = tuple(self._cells.censuses[operand] for operand in self._job.mask.operands)
        if any(path[len(forks) :]):
            return Outcome(forks, None, censuses)
        if len(forks) == len(path) and not solver.prepare(task, space):
            solver.solve(task, space)
        return Outcome(forks, solver.pack(task), censuses)

    def _start(self, space: Workspace) -> None:
        self._forks, self._tasks = {}, {}
        # Reuse would sort a tile's shapes, and so could move a cut.
        self._solver = self._job.make_solver(self._tuning._replace(reuse=False))
        self._tasks[()] = self._cells.start(self._solver, self._job.mask, self._job.region, space)

    def _descend(self, path: Path, space: Workspace) -> tuple[tuple[Fork, ...], Task] | None:
        """The task at the path, or the summarized one where the cuts end. None if it has been taken."""
        forks: list[Fork] = []
        for above in (path[:level] for level in range(len(path))):
            if above not in self._forks:
                if above not in self._tasks:
                    return None
                self._forks[above] = self._fork(above, space)
            if (fork := self._forks[above]) is None:
                return tuple(forks), self._tasks[above]
            forks.append(fork)
        return (tuple(forks), self._tasks.pop(path)) if path in self._tasks else None

    def _fork(self, path: Path, space: Workspace) -> Fork | None:
        task = self._tasks[path]
        if self._solver.prepare(task, space) or not (halves := self._solver.divide(task, space)):
            return None
        del self._tasks[path]
        self._tasks[*path, 0], self._tasks[*path, 1] = halves
        return Fork(task.window, halves[0].window, halves[1].window)


def summarize(sealed: SealedJob, path: Path, *shipments: Shipment) -> Outcome:
    job = sealed.opened(shipments)
    with _keeping:
        kept = shipments[0].kept
        cells: Cells = kept.setdefault("cells", Cells())
        descents: dict[str, Descent] = kept.setdefault("descents", {})
        descent = descents.setdefault(sealed.name, Descent(job, sealed.tuning, cells))
        if len(descents) > KEPT_DESCENTS:
            del descents[next(iter(descents))]
    solver, pool, outcomes = job.make_solver(sealed.tuning), ThreadPool(1), []
    is_cancelled = _cancellation()

    def watch() -> None:
        if is_cancelled():
            raise Cancelled

    # On a thread of its own, so that a cancelled task need not wait for a long sweep.
    pool.add([lambda space: outcomes.append(descent.summarize(path, solver, space))])
    try:
        pool.run(watch)
    finally:
        solver.cancel()
    return outcomes[0]


def join(sealed: SealedJob, level: int, low: Outcome, high: Outcome) -> Outcome:
    """The tile that is `level` cuts down, from its halves."""
    if low.forks[: level + 1] != high.forks[: level + 1]:
        raise ClusterError("two workers cut the layout differently. Install the same build of maskarea everywhere.")
    if low.summary is None or high.summary is None:
        return low
    solver, whole = sealed.opened().make_solver(sealed.tuning), Task.over(low.forks[level].whole)
    solver.join(whole, solver.unpack(low.summary), solver.unpack(high.summary))
    return low._replace(summary=solver.pack(whole))


def cancellable(solver: Solver, step: Callable[[Workspace], Value]) -> Value:
    """Run a step that stops at its next tile once the task is cancelled.

    It stays on Dask's thread: a new one would get another malloc arena, and could not reuse freed memory.
    """
    is_cancelled, over = _cancellation(), threading.Event()

    def watch() -> None:
        while not over.wait(WATCH_SECONDS):
            if is_cancelled():
                solver.cancel()

    threading.Thread(target=watch, name="maskarea-watch", daemon=True).start()
    try:
        return step(Workspace())
    finally:
        over.set()


def _cancellation() -> Callable[[], bool]:
    """Dask cannot stop a task that runs. It only marks it, so the task has to look."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    return lambda: (task := worker.state.tasks.get(key)) is None or task.state == "cancelled"
