"""The trapezoidal map of segments that may cross, with edits, point location, and split and union along a line.

It is the influence graph of Teillaud. influence.pxi says how it works, and where it departs from the paper.

`Mask` keeps no such map: to sweep a few tiles again costs less than to insert a curve's edges here.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from maskarea.base.arrays import Floats
from maskarea.base.errors import RequestError
from maskarea.base.units import Real
from maskarea.location._native import Slab
from maskarea.location.rows import POINT, SEGMENT, FineGrid, Row, RowKind, Rows, as_unit, refuse_row

SegmentEnds = tuple[float, float, float, float]  # x1, y1, x2, y2, from the left end or else the lower one

_SIDE, _LINE = RowKind("slab", ("left", "right")), RowKind("line", ("x",))


class MapTrapezoid(NamedTuple):
    """The x of its two walls, and the whole segments that it lies between. Where nothing bounds it, those are None."""

    left: float
    right: float
    floor: SegmentEnds | None
    ceiling: SegmentEnds | None


class TrapezoidMap:
    """Segments, and the trapezoids that vertical walls through their ends and crossings cut the plane into.

    A segment is its two ends `x1, y1, x2, y2` in µm, in either order. Segments may cross, touch, overlap and repeat.
    A point on a segment counts as above it, and one on a wall or a vertical segment as right of it. A call that raises
    a `MaskareaError` changes nothing.

    Args:
        segments: An (n, 4) array.
        slab: The map covers left <= x < right.
        dbu_um: Lengths are rounded to 1/2048 of this unit. All else is exact.
    """

    def __init__(self, segments: Rows = (), *, slab: Row = (-math.inf, math.inf), dbu_um: Real = 0.001) -> None:
        self._grid = FineGrid(as_unit(dbu_um))
        rounded = self._grid.halves([slab], _SIDE, may_be_far=True)[0].tolist()
        left, right = (given if math.isinf(given) else side for given, side in zip(slab, rounded, strict=True))
        if left >= right:
            raise RequestError(f"the slab {self._grid.text((left, right))} has no width. Give left < right.")
        self._slab = Slab(left, right)
        self._count: int | None = 0  # a split leaves it to be counted when asked for
        self.insert_many(segments)

    @property
    def slab(self) -> tuple[float, float]:
        left, right = self._grid.lengths((self._own.left, self._own.right))
        return left, right

    def __len__(self) -> int:
        if self._count is None:
            self._count = sum(self._own.segments().values())
        return self._count

    def __iter__(self) -> Iterator[SegmentEnds]:
        """The segments in ascending order, each as often as it was inserted."""
        copies = sorted(self._own.segments().items())
        return iter([self._ends(segment) for segment, count in copies for _ in range(count)])

    def __contains__(self, segment: Row) -> bool:
        return self._own.change(self._grid.halves([segment], SEGMENT)[0], 0) > 0

    def __repr__(self) -> str:
        return f"<TrapezoidMap of the slab {self._grid.text((self._slab.left, self._slab.right))}>"

    def insert(self, segment: Row) -> None:
        """It must have a point in the slab, and may reach beyond it."""
        self.insert_many([segment])

    def insert_many(self, segments: Rows) -> None:
        """If a row is faulty, none is inserted."""
        rows, count = self._grid.halves(segments, SEGMENT), self._count
        if (row := self._own.first_misfit(rows)) >= 0:
            fault = f"lies outside the slab {self._slab_text()}."
            is_point = (rows[row, :2] == rows[row, 2:]).all()
            refuse_row(self._grid.microns(rows), row, SEGMENT, "has no length." if is_point else fault)
        self._count = None  # in case of Ctrl-C
        self._own.insert(rows)
        self._count = None if count is None else count + len(rows)

    def delete(self, segment: Row) -> None:
        """Delete one copy of a whole segment."""
        row = self._grid.halves([segment], SEGMENT)[0]
        if not self._own.change(row, -1):
            raise RequestError(
                f"the map has no segment {self._grid.text(row.tolist())}. Give both ends as they were inserted."
            )
        if self._count is not None:
            self._count -= 1

    def locate(self, point: Row) -> tuple[SegmentEnds | None, SegmentEnds | None]:
        """The floor and the ceiling of the trapezoid at a point: the nearest segments below and above it, if any."""
        floor, ceiling = self._own.bounds_at(*self._point(point))
        return floor and self._ends(floor), ceiling and self._ends(ceiling)

    def locate_many(self, points: Rows) -> tuple[Floats, Floats]:
        """The floors and the ceilings, as two (n, 4) arrays with rows of NaN for None."""
        rows = self._grid.halves(points, POINT)
        if len(outside := np.flatnonzero((rows[:, 0] < self._own.left) | (rows[:, 0] >= self._own.right))):
            refuse_row(self._grid.microns(rows), int(outside[0]), POINT, f"lies outside the slab {self._slab_text()}.")
        bounds = np.empty((2, len(rows), 4))
        self._own.find_bounds(rows, bounds)
        floors, ceilings = self._grid.microns(bounds)
        return floors, ceilings

    def trapezoid_at(self, point: Row) -> MapTrapezoid:
        return self._trapezoid(*self._own.trapezoid_at(*self._point(point)))

    def trapezoids(self) -> list[MapTrapezoid]:
        """All that have area, by floor, then by ceiling, then from left to right."""
        return [self._trapezoid(*row) for row in self._own.trapezoids()]

    def split(self, x: float) -> TrapezoidMap:
        """Keep what is left of a vertical line, and return the map of the rest. A segment across it is in both."""
        line = float(self._grid.halves([[x]], _LINE)[0, 0])
        if not self._own.left < line < self._own.right:
            raise RequestError(f"the line x = {x:.15g} is not inside the slab {self._slab_text()}.")
        rest = TrapezoidMap.__new__(TrapezoidMap)
        rest._grid, rest._slab = self._grid, self._own.split(line)
        self._count = rest._count = None
        return rest

    def union(self, other: TrapezoidMap) -> None:
        """Take over the map of a neighbouring slab, on either side. That map cannot be used afterwards."""
        if not isinstance(other, TrapezoidMap):
            raise RequestError(f"a map can be united with another TrapezoidMap, not with a {type(other).__name__}.")
        left, right = sorted((self, other), key=lambda each: each._own.left)
        slabs = f"the slabs {left._slab_text()} and {right._slab_text()}"
        if self._grid.dbu != other._grid.dbu:
            raise RequestError(f"{slabs} differ in their dbu_um.")
        if left._slab.right != right._slab.left:
            raise RequestError(f"{slabs} are not neighbours: one must end where the other begins.")
        leaving, entering = left._slab.segments(1), right._slab.segments(0)
        if leaving != entering:
            segment = min(leaving.items() ^ entering.items())[0]
            raise RequestError(
                f"{slabs} disagree on the segment {self._grid.text(segment)}, which is in both: the left map has "
                f"{leaving.get(segment, 0)} of it, and the right one {entering.get(segment, 0)}. Edit it in both."
            )
        left._slab.unite(right._slab)
        self._slab, other._slab = left._slab, right._slab
        self._count = other._count = None

    @property
    def _own(self) -> Slab:
        if self._slab.left == self._slab.right:
            raise RequestError("this map has been taken over by a `union`. Use the map that took it.")
        return self._slab

    def _slab_text(self) -> str:
        return "[{:.15g}, {:.15g})".format(*self.slab)

    def _point(self, point: Row) -> tuple[float, float]:
        x, y = self._grid.halves([point], POINT)[0].tolist()
        if not self._own.left <= x < self._own.right:
            raise RequestError(f"the point {self._grid.text((x, y))} lies outside the slab {self._slab_text()}.")
        return x, y

    def _ends(self, halves: SegmentEnds) -> SegmentEnds:
        return cast("SegmentEnds", self._grid.lengths(halves))

    def _trapezoid(
        self, left: float, right: float, floor: SegmentEnds | None, ceiling: SegmentEnds | None
    ) -> MapTrapezoid:
        left, right = self._grid.lengths((left, right))
        return MapTrapezoid(left, right, floor and self._ends(floor), ceiling and self._ends(ceiling))
