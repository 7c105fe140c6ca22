"""Where the pieces of an open come closest."""

from __future__ import annotations

from functools import cache
from itertools import combinations_with_replacement, product
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.units import HALF_UNITS
from maskarea.connectivity.nets.results import Gap
from maskarea.drawn._native import BoxTree, Parts
from maskarea.drawn.gaps import NearestParts, joinable_pairs, nearest_parts

if TYPE_CHECKING:
    from maskarea.tech.stack import ResolvedStack
    from maskarea.tiling.summary.drawing import NetFragments


def nearest_gap(fragments: NetFragments, stack: ResolvedStack) -> Gap:
    """The smallest gap between any two of the nets, on joinable levels if possible. The fragments' planes are levels.

    If weak contacts join nothing in the stack, one between two of the nets comes first.
    """
    numbers, levels = np.unique(fragments.nets, return_inverse=True)[1], np.unique(fragments.planes).tolist()

    @cache
    def tree(level: int, bit: int, side: int) -> BoxTree | None:
        own = fragments.rows(np.flatnonzero((fragments.planes == level) & (numbers >> bit & 1 == side)))
        boxes = (2 * own.boxes).astype(np.int64)
        return BoxTree(Parts.from_rows(boxes, np.ascontiguousarray(own.trapezoids))) if len(own.nets) else None

    def gaps(pairs: list[tuple[int, int]]) -> list[NearestParts]:
        """Any two nets differ in some bit of their numbers, so a few searches between two sets cover all pairs."""
        searches = product(pairs, range(int(numbers.max()).bit_length()), range(2))
        ends = ((tree(a, bit, side), tree(b, bit, 1 - side), (a, b)) for (a, b), bit, side in searches if a <= b)
        return [nearest_parts(start, end, pair) for start, end, pair in ends if start is not None and end is not None]

    linked = [] if stack.weak_joins else [*stack.joins, *zip(levels, levels, strict=True)]
    if touching := [gap for gap in gaps(linked) if not gap.distance]:
        nearest = min(touching, key=lambda gap: gap.places)
    else:
        found = gaps(joinable_pairs(stack, levels, levels)) or gaps(list(combinations_with_replacement(levels, 2)))
        nearest = min(found, key=lambda gap: (gap.distance, gap.levels[0] != gap.levels[1], gap.places))
    (lower, upper), (start, end) = nearest.levels, nearest.places
    return Gap(
        distance_dbu=HALF_UNITS.length_dbu(nearest.distance),
        layers=(stack.levels[lower].name, stack.levels[upper].name),
        points=(HALF_UNITS.point(start), HALF_UNITS.point(end)),
        _is_weak=bool(touching),
    )
