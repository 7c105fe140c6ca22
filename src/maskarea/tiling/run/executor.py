"""What takes masks through the tiles: threads.py here, or cluster/ elsewhere. No analysis knows which."""

from collections.abc import Callable, Sequence
from typing import Protocol

from maskarea.layout._native import Store
from maskarea.tiling._native import Hierarchy, Solver, Task, Workspace
from maskarea.tiling.job import Census, LayerMask, Operand, Tuning
from maskarea.tiling.run.jobs import Answer, Job, MaskJob

Progress = Callable[[float], None] | None


class Executor(Protocol):
    def run(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[Answer]:
        """As `Tiler.run`."""


class Cells:
    """What has been learnt of the layouts' cells, kept for all the masks on them."""

    def __init__(self) -> None:
        self.censuses: dict[Operand, Census] = {}
        self._hierarchies: dict[tuple[Store, int], Hierarchy] = {}

    def hierarchy(self, operand: Operand) -> Hierarchy:
        key = operand.store, operand.cell
        if key not in self._hierarchies:
            self._hierarchies[key] = Hierarchy(*key)
        return self._hierarchies[key]

    def census(self, operand: Operand) -> Census:
        """Count an operand's drawn shapes. It is free once the operand has been summarized."""
        if operand not in self.censuses:
            job = MaskJob(LayerMask.of(operand))
            self.start(job.make_solver(Tuning()), job, Workspace())
        return self.censuses[operand]

    def start(self, solver: Solver, job: Job[object], space: Workspace) -> Task:
        """The task for a whole mask."""
        operands = [(self.hierarchy(operand), operand.layers, operand.scale) for operand in job.mask.operands]
        task, censuses = solver.start(operands, job.region, space)
        self.censuses.update(zip(job.mask.operands, censuses, strict=True))
        return task
