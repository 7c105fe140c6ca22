"""Runs masks through the tiles."""

from collections.abc import Sequence

from maskarea.base.cpus import usable_cpus
from maskarea.tiling._native import Workspace
from maskarea.tiling.job import Census, LayerMask, Operand, Tuning
from maskarea.tiling.run.executor import Cells, Executor, Progress
from maskarea.tiling.run.jobs import Answer, Job, MaskJob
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
            job = MaskJob(LayerMask.of(operand))
            self._cells.start(job.make_solver(self._tuning), job, Workspace())
        return self._cells.censuses[operand]

    def run(self, jobs: Sequence[Job[Answer]], progress: Progress = None) -> list[Answer]:
        """The answer to each job. The jobs share the threads, and `progress` gets the share done."""
        return self._executor.run(jobs, progress)
