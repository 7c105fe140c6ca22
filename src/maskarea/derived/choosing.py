"""The job that chooses whole pieces of a mask and stores them."""

import math
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.criteria import Criterion
from maskarea.base.expression import Operator
from maskarea.derived._native import ChoiceSolver
from maskarea.tiling._native import Task
from maskarea.tiling.operands import LayerMask, Operand
from maskarea.tiling.tuning import Tuning

_ONE = 1 << 20  # in the fixed point of summary.pxd
_NOISE = Fraction(1, 1 << 12)  # of a slanted piece's figures, in half units; a large one also has a billionth of itself
_CEILING = 1 << 126


class Chosen(NamedTuple):
    mask: LayerMask
    is_all: bool  # no piece was dropped


class ChoiceJob(NamedTuple):
    """The second plane, if there is one, is what the pieces must touch or overlap."""

    planes: tuple[LayerMask, ...]
    criterion: Criterion  # in database units
    extents: bool = False  # give the box around every piece instead

    @property
    def mask(self) -> LayerMask:
        return LayerMask(Operator.OR, self.planes) if self.planes[1:] else self.planes[0]

    @property
    def region(self) -> None:
        """A piece is judged whole, wherever it goes."""

    def make_solver(self, tuning: Tuning) -> ChoiceSolver:
        return ChoiceSolver(self.mask, self.planes, self.criterion, _limits(self.criterion), self.extents, tuning)

    def finish(self, solver: ChoiceSolver, task: Task) -> Chosen:
        has_dropped, store, cell, shapes, stencils = solver.stored(task)
        exact = LayerMask.of(Operand(store, cell, shapes))
        if not stencils:
            return Chosen(exact, not has_dropped)
        slanted = self.planes[0].joined(Operator.AND, LayerMask.of(Operand(store, cell, stencils)))
        return Chosen(exact.joined(Operator.OR, slanted) if shapes else slanted, not has_dropped)


def _limits(criterion: Criterion) -> tuple[int, int]:
    """In fixed point. Each is widened by the noise, but stops short of the next whole number, so boxes stay exact."""
    halves = 2**criterion.quantity.dimensions
    low = -_upper_limit(-criterion.least * halves)
    return low, _CEILING if criterion.most is None else _upper_limit(criterion.most * halves)


def _upper_limit(limit: Fraction) -> int:
    noise = min(_NOISE + abs(limit) / 10**9, Fraction(1, 4))
    return max(-_CEILING, min(math.floor((limit + noise) * _ONE), (math.floor(limit) + 1) * _ONE - 1, _CEILING))
