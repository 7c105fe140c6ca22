"""What takes masks through the tiles: threads.py here, or cluster/ elsewhere. No analysis knows which."""

from collections.abc import Callable, Sequence
from typing import Protocol

from maskarea.base.units import Bounds
from maskarea.layout._native import Store
from maskarea.tiling._native import Hierarchy, Solver, Task, Workspace
from maskarea.tiling.operands import Census, LayerMask, Operand
from maskarea.tiling.run.job import Answer, Job
from maskarea.tiling.tuning import Tuning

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
        """Count an operand's drawn shapes. It is free after a job on it, if that counted or met no slanted edge."""
        if operand not in self.censuses:
            mask = LayerMask.of(operand)
            self.start(Solver(mask, Tuning()), mask, None, Workspace())
        return self.censuses[operand]

    def start(
        self, solver: Solver, mask: LayerMask, region: Bounds | None, space: Workspace, counted: bool = True
    ) -> Task:
        """The task for a whole mask. Unless `counted`, it keeps only the censuses that cost nothing."""
        operands = [(self.hierarchy(operand), operand.layers, operand.scale) for operand in mask.operands]
        task, censuses = solver.start(operands, region, space, counted)
        self.censuses.update((each, census) for each, census in zip(mask.operands, censuses, strict=True) if census)
        return task
