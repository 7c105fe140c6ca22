"""Runs masks through the tiles."""

from collections.abc import Callable, Sequence

from maskarea.base.cpus import usable_cpus
from maskarea.tiling.operands import Census, Operand
from maskarea.tiling.run.executor import Cells, Executor, Progress
from maskarea.tiling.run.job import Answer, Job
from maskarea.tiling.run.threads import Threads
from maskarea.tiling.tuning import Tuning

Remote = Callable[[Cells, Tuning, Executor], Executor]  # makes an executor, which may leave work to the local one


class Tiler:
    """Measures masks. It keeps what it learns of each cell's hierarchy, so use one for all the work on a layout."""

    def __init__(self, threads: int | None = None, tuning: Tuning | None = None, remote: Remote | None = None) -> None:
        tuning = tuning or Tuning()
        self._cells = Cells()
        local = Threads(threads or usable_cpus(), self._cells, tuning)
        self._executor = remote(self._cells, tuning, local) if remote else local

    def census(self, operand: Operand) -> Census:
        """Count an operand's drawn shapes. On shares, it must have been summarized alone and without a region."""
        return self._cells.census(operand)

    def weight(self, operand: Operand) -> float:
        """About how many shapes it flattens to. It looks at no shape."""
        return self._cells.hierarchy(operand).weight(operand.layers)

    def run(self, jobs: Sequence[Job[Answer]], progress: Progress = None) -> list[Answer]:
        """The answer to each job. The jobs share the threads, and `progress` gets the fraction done."""
        return self._executor.run(jobs, progress)
