"""Where two nets that are not joined come closest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.units import HALF_UNITS, Number, PointDbu
from maskarea.drawn._native import BoxTree, Side
from maskarea.drawn.drawn_cell import DrawnShape

if TYPE_CHECKING:
    from maskarea.drawn.conductors import Conductors
    from maskarea.drawn.windows import Place
    from maskarea.tech.stack import ResolvedStack


@dataclass(frozen=True, kw_only=True)
class Approach:
    """Where the two nets come closest, on one conductor or on two that a cut could join."""

    distance_dbu: Number  # seen from above: 0 where one lies over the other, or where corners touch but do not join
    points: tuple[PointDbu, PointDbu]
    shapes: tuple[DrawnShape, DrawnShape]


class NearestParts(NamedTuple):
    distance: float
    levels: tuple[int, int]
    shapes: tuple[int, int]
    places: tuple[Place, Place]

    def described(self, conductors: Conductors) -> Approach:
        a, b = (conductors.drawn_cell.described(conductors.drawn, shape) for shape in self.shapes)
        points = HALF_UNITS.point(self.places[0]), HALF_UNITS.point(self.places[1])
        return Approach(distance_dbu=HALF_UNITS.length_dbu(self.distance), points=points, shapes=(a, b))


def nearest_parts(start: BoxTree, end: BoxTree, levels: tuple[int, int]) -> NearestParts:
    distance, shapes, places = start.closest(end)
    return NearestParts(distance, levels, shapes, places)


def joinable_pairs(stack: ResolvedStack, starts: Iterable[int], ends: Iterable[int]) -> list[tuple[int, int]]:
    """The pairs of levels that a wire or a single cut could join."""
    return [pair for pair in product(starts, ends) if stack.could_join(min(pair), max(pair))]


def find_gaps(conductors: Conductors, sides: Sequence[bytes]) -> list[NearestParts]:
    """The gap for each joinable pair of conductors, nearest first. If there is no such pair, the nearest of all."""
    starts, ends = (_trees(conductors, sides, side) for side in Side)
    joinable = joinable_pairs(conductors.stack, starts, ends)
    searches = (partial(nearest_parts, starts[a], ends[b], (a, b)) for a, b in joinable or product(starts, ends))
    gaps = conductors.drawn_cell.run(searches, (0.9, 1))
    gaps.sort(key=lambda gap: (gap.distance, abs(gap.levels[0] - gap.levels[1])))
    return gaps if joinable else gaps[:1]


def _trees(conductors: Conductors, sides: Sequence[bytes], side: Side) -> dict[int, BoxTree]:
    """A search tree of one net for each level. Cuts lie within conductors, so they count only if there are none."""
    levels = [level for level, flags in enumerate(sides) if side in flags]
    levels = [level for level in levels if not conductors.stack.levels[level].is_cut] or levels
    builds = (partial(BoxTree, conductors.levels[level].chosen(sides[level], side)) for level in levels)
    return dict(zip(levels, conductors.drawn_cell.run(builds, (0.9, 0.9)), strict=True))
