"""The tiles of a layout of which each worker holds a copy.

A tile is named by its path from the whole mask: 0 for a lower half and 1 for an upper one. Cuts depend only on what a
tile holds, so every worker finds the same tile at a path.
"""

import threading

from maskarea.cluster.partition import TileWindow
from maskarea.cluster.shipment import SealedJob, Shipment
from maskarea.cluster.tasks import Outcome, cancellable, summary_of
from maskarea.tiling._native import Solver, Task, Workspace
from maskarea.tiling.run.executor import Cells
from maskarea.tiling.run.job import Job
from maskarea.tiling.tuning import Tuning

Path = tuple[int, ...]
Fork = tuple[TileWindow, TileWindow, TileWindow]  # the windows of a tile and its halves
KEPT_DESCENTS = 2  # on a worker, besides those that its threads are using

_keeping = threading.Lock()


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
            _owner = self._solver  # of the task's cells, which must outlive a new start by another thread
        assert found is not None
        forks, task = found
        if any(path[len(forks) :]):  # the cuts end above this path, and the first path below their end has the tile
            return Outcome(forks)
        summary = summary_of(solver, task, space) if len(forks) == len(path) else solver.pack(task)
        counted = () if any(path) or not self._job.mask.is_leaf else self._job.mask.operands
        return Outcome(forks, summary, tuple(self._cells.censuses[operand] for operand in counted))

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
        return task.window, halves[0].window, halves[1].window


def summarize_tile(name: str, sealed: SealedJob, path: Path, *shipments: Shipment) -> list[Outcome]:
    """`name` tells this job of this run from all others."""
    job = sealed.opened(shipments)
    with _keeping:
        kept = shipments[0].kept
        cells: Cells = kept.setdefault("cells", Cells())
        descents: dict[str, Descent] = kept.setdefault("descents", {})
        descent = descents.setdefault(name, Descent(job, sealed.tuning, cells))
        if len(descents) > KEPT_DESCENTS:
            del descents[next(iter(descents))]
    solver = job.make_solver(sealed.tuning)
    with cancellable(solver) as space:
        return [descent.summarize(path, solver, space)]
