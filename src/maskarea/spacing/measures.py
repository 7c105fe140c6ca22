"""What to ask of the tiles about edges, and what they answer. Lengths are in database units, and lie on halves."""

from fractions import Fraction
from typing import NamedTuple

from maskarea.base.expression import Operator
from maskarea.base.units import Bounds
from maskarea.tiling.operands import LayerMask

EdgeEnds = tuple[float, float, float, float]  # from (x, y) to (x, y)
RIGHT_ANGLE = Fraction(90)
_ZERO = Fraction(0)


class Measure(NamedTuple):
    """The least gap between the edges of two masks, or of one. With `grid`, the lines on which its edges must lie."""

    first: LayerMask
    second: LayerMask | None = None
    limit: Fraction = _ZERO
    inverted: tuple[bool, bool] = (False, False)  # for each, whether the gap is inside it
    slack: Fraction = _ZERO  # by which a slanted edge may miss the limit
    angle_limit: Fraction = RIGHT_ANGLE  # edges count only if they are fewer degrees from parallel
    run: Fraction | None = None  # edges count only where they run side by side for longer
    exposed_only: bool = False  # the first mask counts only along the outline of the second
    overlap: Operator | None = None  # what this gives of the two is a fault as well
    end_cap: Fraction = _ZERO  # one side of each corner of the first mask needs this gap,
    end_cap_beside: Fraction = _ZERO  # unless both have this
    grid: Fraction = _ZERO
    scope: LayerMask | None = None
    scope_operator: Operator = Operator.NOT  # between the faults and the scope

    @property
    def masks(self) -> list[LayerMask]:
        return [mask for mask in (self.first, self.second, self.scope) if mask is not None]


class FaultRecord(NamedTuple):
    bounds: Bounds  # of all its markers
    distance: float | None  # the least in it; None where the masks overlap
    edges: tuple[EdgeEnds, ...]  # the two at that distance, first mask first


class MeasureSummary(NamedTuple):
    total: int
    worst: list[FaultRecord]  # overlaps, then by ascending distance, then by bounds
