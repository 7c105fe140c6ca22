"""What takes masks through the tiles: threads.py here, or cluster/ elsewhere. No analysis knows which."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from maskarea.layout._native import Store
from maskarea.tiling._native import Hierarchy, Solver, Task, Workspace
from maskarea.tiling.job import Bounds, Census, LayerMask, Operand, Tuning

AnySolver = TypeVar("AnySolver", bound=Solver)
Answer = TypeVar("Answer")
Progress = Callable[[float], None] | None


class Work(NamedTuple, Generic[AnySolver, Answer]):
    mask: LayerMask
    region: Bounds | None
    make_solver: Callable[[Tuning], AnySolver]  # it must pickle
    finish: Callable[[AnySolver, Task], Answer]


class Executor(Protocol):
    def drive(self, works: Sequence[Work[AnySolver, Answer]], progress: Progress) -> list[Answer]:
        """Take each solver from its mask's cells to its answer. `progress` gets the share done."""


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

    def start(self, solver: Solver, mask: LayerMask, region: Bounds | None, space: Workspace) -> Task:
        """The task for a whole mask."""
        operands = [(self.hierarchy(operand), operand.layers, operand.scale) for operand in mask.operands]
        task, censuses = solver.start(operands, region, space)
        self.censuses.update(zip(mask.operands, censuses, strict=True))
        return task
