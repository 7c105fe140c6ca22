"""The job that measures one mask."""

from typing import NamedTuple

from maskarea.base.units import Bounds
from maskarea.masks._native import MaskSolver
from maskarea.masks.wants import MaskSummary, Wants
from maskarea.tiling._native import Task
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.tuning import Tuning


class MaskJob(NamedTuple):
    """The area of a mask, and whatever else `wants` asks for."""

    mask: LayerMask
    wants: Wants = Wants()
    region: Bounds | None = None  # its sides lie on half units

    def make_solver(self, tuning: Tuning) -> MaskSolver:
        return MaskSolver(self.mask, self.wants, tuning)

    def finish(self, solver: MaskSolver, task: Task) -> MaskSummary:
        return solver.figures(task)
