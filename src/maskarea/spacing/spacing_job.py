"""The jobs that take measures through the tiles."""

import math
from functools import reduce
from typing import NamedTuple

from maskarea.base.expression import Operator
from maskarea.base.units import Bounds
from maskarea.spacing._native import MarkerSolver, SpacingSolver
from maskarea.spacing.measures import Measure, MeasureSummary
from maskarea.tiling._native import Task
from maskarea.tiling.operands import LayerMask, Operand
from maskarea.tiling.tuning import Tuning


class SpacingJob(NamedTuple):
    """Some measures that share their tiles."""

    measures: tuple[Measure, ...]
    listed: int  # faults of each
    region: Bounds | None = None

    @property
    def planes(self) -> list[LayerMask]:
        return list(dict.fromkeys(mask for measure in self.measures for mask in measure.masks))

    @property
    def mask(self) -> LayerMask:
        return reduce(lambda union, plane: union.joined(Operator.OR, plane), self.planes)

    @property
    def period(self) -> int:
        """In half units. Equal tiles have equal faults only if they lie alike on every grid."""
        return min(math.lcm(*(int(2 * measure.grid) or 1 for measure in self.measures)), 1 << 62)

    def make_solver(self, tuning: Tuning) -> SpacingSolver:
        return SpacingSolver(self.mask, self.planes, self.measures, self.listed, self.period, tuning)

    def finish(self, solver: SpacingSolver, task: Task) -> list[MeasureSummary]:
        return solver.faults(task)


class MarkerJob(NamedTuple):
    """Its answer is a mask of a measure's markers."""

    measure: Measure
    region: None = None

    @property
    def mask(self) -> LayerMask:
        return SpacingJob((self.measure,), 0).mask

    def make_solver(self, tuning: Tuning) -> MarkerSolver:
        return MarkerSolver(self.mask, self.measure.masks, self.measure, tuning)

    def finish(self, solver: MarkerSolver, task: Task) -> LayerMask:
        return LayerMask.of(Operand(*solver.stored(task)))
