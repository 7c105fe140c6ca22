"""Runs masks through the tiles."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from maskarea.tiling._native import Solver, Task, Workspace
from maskarea.tiling.job import Bounds, Census, LayerMask, MaskJob, MaskSummary, Operand, Tuning, Wants
from maskarea.tiling.run.executor import Answer, AnySolver, Cells, Executor, Progress, Work
from maskarea.tiling.run.thread_pool import usable_cpus
from maskarea.tiling.run.threads import Threads


class Tiler:
    """Measures masks. It keeps what it learns of each cell's hierarchy, so use one for all the work on a layout."""

    def __init__(self, threads: int | None = None, tuning: Tuning | None = None, client: object = None) -> None:
        """With a Dask client, the tiles go to its workers."""
        self._tuning = tuning or Tuning()
        self._cells = Cells()
        self._executor: Executor = Threads(threads or usable_cpus(), self._cells, self._tuning)
        if client is not None:
            from maskarea.tiling.run.cluster.executor import Cluster

            self._executor = Cluster(client, self._cells, self._tuning, self._executor)

    def census(self, operand: Operand) -> Census:
        """Count an operand's drawn shapes. It is free once the operand has been summarized."""
        if operand not in self._cells.censuses:
            self._cells.start(Solver((0,), Wants(), self._tuning), LayerMask((operand,)), None, Workspace())
        return self._cells.censuses[operand]

    def summarize(
        self,
        masks: Sequence[LayerMask],
        wants: Wants,
        region: Bounds | None = None,
        progress: Progress = None,
    ) -> list[MaskSummary]:
        """Summarize each mask inside `region`, whose sides lie on half units. `progress` gets the share done."""
        return self.run([MaskJob(mask, wants, region) for mask in masks], progress)

    def run(self, orders: Sequence[MaskJob], progress: Progress = None) -> list[MaskSummary]:
        """`summarize` for masks of which different things are wanted. They share the threads."""
        return self.drive([_work_of(order) for order in orders], progress)

    def drive(self, works: Sequence[Work[AnySolver, Answer]], progress: Progress = None) -> list[Answer]:
        """Take each solver from its mask's cells to its answer."""
        return self._executor.drive(works, progress)


def _work_of(order: MaskJob) -> Work[Solver, MaskSummary]:
    mask, wants, region = order
    if wants.lines is not None:
        xs, ys = wants.lines
        region = xs[0], ys[0], xs[-1], ys[-1]

    def finish(solver: Solver, task: Task) -> MaskSummary:
        cells = wants.lines and solver.cell_areas(task)
        return solver.finish(task)._replace(cells=cells)

    return Work(mask, region, partial(Solver, mask.program, wants), finish)
