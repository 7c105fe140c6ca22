"""Where the pieces of an open come closest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, product
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.units import HALF_UNITS
from maskarea.connectivity.nets.results import Gap
from maskarea.drawn._native import BoxTree, Parts

if TYPE_CHECKING:
    from maskarea.connectivity.graph.planes import Planes
    from maskarea.tech.stack import ResolvedStack
    from maskarea.tiling.summary.drawing import NetFragments

PlanePair = tuple[int, int]  # of planes


def nearest_gap(fragments: NetFragments, stack: ResolvedStack, planes: Planes) -> Gap:
    """The smallest gap between any two of the nets. Pairs of layers that a wire or one cut could join come first.

    If weak contacts join nothing in the stack, one between two of the nets comes before all.
    """
    levels = list(enumerate(planes.levels))
    if not stack.weak_joins:
        linked = [*planes.links, *((plane, plane) for plane, _ in levels)]
        if touching := [gap for gap in _gaps(fragments, linked, planes) if not gap.distance_dbu]:
            return replace(min(touching, key=lambda gap: gap.points), _is_weak=True)
    pairs = {
        (lower, upper): stack.could_join(a, b) for (lower, a), (upper, b) in combinations_with_replacement(levels, 2)
    }
    joinable = [pair for pair, could_join in pairs.items() if could_join]
    gaps = list(_gaps(fragments, joinable, planes)) or list(_gaps(fragments, list(pairs), planes))
    return min(gaps, key=lambda gap: (gap.distance_dbu, gap.layers[0] != gap.layers[1], gap.points))


def _gaps(fragments: NetFragments, pairs: Sequence[PlanePair], planes: Planes) -> Iterator[Gap]:
    """Any two nets differ in some bit of their numbers, so a few searches between two sets cover all pairs of nets."""
    numbers = np.unique(fragments.nets, return_inverse=True)[1]
    used = {plane for pair in pairs for plane in pair}
    for bit in range(int(numbers.max()).bit_length()):
        groups = 2 * fragments.planes + (numbers >> bit & 1)
        present = [divmod(group, 2) for group in np.flatnonzero(np.bincount(groups)).tolist()]
        trees = {
            (plane, side): _tree(fragments.rows(np.flatnonzero(groups == 2 * plane + side)))
            for plane, side in present
            if plane in used
        }
        for (lower, upper), side in product(pairs, range(2)):
            if (lower, side) in trees and (upper, 1 - side) in trees:
                distance, _, (start, end) = trees[lower, side].closest(trees[upper, 1 - side])
                yield Gap(
                    distance_dbu=HALF_UNITS.length_dbu(distance),
                    layers=(planes.choices[lower].key, planes.choices[upper].key),
                    points=(HALF_UNITS.point(start), HALF_UNITS.point(end)),
                )


def _tree(fragments: NetFragments) -> BoxTree:
    boxes = (2 * fragments.boxes).astype(np.int64)
    return BoxTree(Parts.from_rows(boxes, np.ascontiguousarray(fragments.trapezoids)))
