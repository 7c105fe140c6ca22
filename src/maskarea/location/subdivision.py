"""Named regions of the plane, whose borders can be edited between queries.

It has the two spanning trees of Goodrich and Tamassia, as given in Tamassia's "Dynamic Computational Geometry", with
these departures:

- The refinement is a constrained Delaunay triangulation, not a comb in each monotone region. So regions of any shape
  work, and crossings are found on the way. Space stays O(n), but an edit is no longer O(log n) in the worst case.
- Splay trees hold the paths and pick the tests, not biased trees and centroid edges. There are no weights to keep up,
  and the bounds become amortized.
"""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from maskarea.base.arrays import Floats
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.base.units import Real
from maskarea.location._native import BorderFault, RegionMap
from maskarea.location.pieces import merged_layer
from maskarea.location.rows import (
    POINT,
    SEGMENT,
    STEP,
    VERTEX,
    FineGrid,
    PolygonLike,
    Row,
    Rows,
    as_unit,
    is_rectangle,
    polygon_rings,
)
from maskarea.request.request import LayoutSource, Request, Scope, as_contact, as_layout, select_cell
from maskarea.tech.technology import Tech

RegionName = Hashable  # of a region; None stands for no region
BorderPart = tuple[int, int, int, int]  # from one vertex to the next: tail, head, left region, right region

_NO_BORDER = -1  # in place of both regions
_SURROUNDING = -2  # likewise, for whichever region lies around the border
_UNNAMED = 0
_UNCHANGED: Any = object()


class Border(NamedTuple):
    """A straight border from its left end, or else its lower one, and the regions on its two sides as it runs."""

    segment: tuple[float, ...]  # x1, y1, x2, y2
    left: RegionName
    right: RegionName


class _GivenPolygons(NamedTuple):
    names: list[RegionName]
    points: list[Floats]  # in µm: those of all rings, in any number of arrays
    lengths: list[int]  # of each ring
    holes: list[bool]
    firsts: list[int]  # polygon i has the rings from firsts[i] up to firsts[i + 1]


class Subdivision:
    """The plane, divided by borders into faces, each of which belongs to a named region or to none.

    Lengths are in µm. A *border* is given as `x1, y1, x2, y2` or as an (n, 2) array of points. A *polygon* is two
    opposite corners, an (n, 2) array of vertices, or a shapely Polygon or MultiPolygon. Borders may run along each
    other and meet at a corner of either, but not cross. A point on a border belongs to the region above it, and on a
    vertical border to the one on its right. A call that raises a `MaskareaError` changes nothing.

    Args:
        regions: Polygons by name, or (name, polygon) pairs, in which a name may recur. A polygon that lies within
            another is cut out of it.
        dbu_um: Lengths are rounded to 1/2048 of this unit. All else is exact.
    """

    def __init__(
        self,
        regions: Mapping[Any, PolygonLike] | Iterable[tuple[RegionName, PolygonLike]] = (),
        *,
        dbu_um: Real = 0.001,
    ) -> None:
        self._grid = FineGrid(as_unit(dbu_um))
        self._map = RegionMap()
        self._names: list[RegionName] = [None]
        self._numbers: dict[RegionName, int] = {None: _UNNAMED}
        self._add_regions(list(regions.items() if isinstance(regions, Mapping) else regions))

    @classmethod
    def from_layout(
        cls,
        layout: LayoutSource,
        layers: str | Iterable[str],
        *,
        cell: str | None = None,
        tech: Tech = None,
        contact: Contact = "corner",
    ) -> Subdivision:
        """A region for each piece of a layer or expression, or with a list of those, a region for each of them.

        A piece is named by its place in the order of `components`, from 1, and a layer as it is given. The other
        arguments are as for `components`, and what that lists under `warnings` is issued through the `warnings` module.
        """
        source = as_layout(layout)
        selection = select_cell(source, cell)
        request = Request([source], [selection], Scope(layers, tech=tech))
        for warning in request.warnings(selection):
            warnings.warn(warning, stacklevel=2)
        polygons = _GivenPolygons([], [], [], [], [0])
        for choice in request.choices(selection):
            points, rows = merged_layer(request, selection, choice, as_contact(contact))[0].rows()
            ends, pieces, shells = np.frombuffer(rows, np.int64).reshape(-1, 3).T
            counts = np.bincount(pieces)
            polygons.names.extend(range(1, len(counts) + 1) if isinstance(layers, str) else [choice.key] * len(counts))
            polygons.firsts.extend((polygons.firsts[-1] + np.cumsum(counts)).tolist())
            polygons.points.append(np.frombuffer(points).reshape(-1, 2))
            polygons.lengths.extend(np.diff(ends, prepend=0).tolist())
            polygons.holes.extend((shells != np.arange(len(shells))).tolist())
        subdivision = cls(dbu_um=request.grid)
        subdivision._enclose(polygons._replace(points=[subdivision._grid.microns(each) for each in polygons.points]))
        return subdivision

    # Queries

    def locate(self, point: Row) -> RegionName:
        """The name of the region at a point `x, y`, or None."""
        return self._names[self._map.region_at(*self._grid.halves([point], POINT, may_be_far=True)[0].tolist())]

    def locate_many(self, points: Rows) -> npt.NDArray[np.object_]:
        """The names for an (n, 2) array of points."""
        rows = self._grid.halves(points, POINT, may_be_far=True)
        numbers = np.empty(len(rows), np.int64)
        self._map.regions_at(rows, numbers)
        return np.fromiter(map(self._names.__getitem__, numbers.tolist()), object, len(rows))

    def borders(self) -> list[Border]:
        """All, in ascending order. Each runs between two *corners*: points at which borders end, bend or meet."""
        names = self._names
        return [
            Border(self._grid.lengths(row[:4]), names[row[4]], names[row[5]]) for row in sorted(self._map.borders())
        ]

    # Edits

    def add_region(self, name: RegionName, polygon: PolygonLike) -> None:
        """Draw a polygon's outline and name its inside, which must lie within one region or outside all."""
        self._add_regions([(name, polygon)])

    def rename(self, point: Row, name: RegionName) -> None:
        """Give the face at a point to another region, or with None to none."""
        points = self._grid.halves([point], POINT)
        with self._edit(points, "the face at"):
            self._map.paint_here(self._number(name))

    def add_border(self, border: Row | Rows, name: RegionName = _UNCHANGED) -> None:
        """Draw a border. With a name, it must divide a face, and the part on its left gets that name."""
        points = self._border(border)
        with self._edit(points, "the border"):
            parts = [part for ends in pairwise(self._map.vertices(points)) for part in self._map.draw(*ends)]
            if name is _UNCHANGED:
                return
            if not (new := [(tail, head) for tail, head, left, _ in parts if left == _NO_BORDER]):
                raise BorderFault("is there already. Use `rename` to name a face.")
            rights = [self._map.region_left_of(head, tail) for tail, head in new]
            for tail, head in new:
                self._map.paint_left_of(tail, head, self._number(name))
            if rights != [self._map.region_left_of(head, tail) for tail, head in new]:
                raise BorderFault(f"has one face on both sides, so it cuts off nothing to be named {name!r}.")

    def remove_border(self, border: Row | Rows, name: RegionName = _UNCHANGED) -> None:
        """Erase a border, or a part of one. The faces that it parted become one, which gets the name.

        The name may be left out if both sides have the same, or if one has none: then the face has none.
        """
        points = self._border(border)
        with self._edit(points, "the border"):
            parts = self._follow(points)
            if name is not _UNCHANGED:
                self._paint_sides(parts, self._number(name))
            for tail, head, _, _ in parts:
                left, right = self._map.region_left_of(tail, head), self._map.region_left_of(head, tail)
                if left != right and _UNNAMED not in (left, right):
                    raise BorderFault(f"{self._between(left, right)}. Give the name that they are to have together.")
            for part in parts if name is _UNCHANGED else ():
                if _UNNAMED in part[2:]:
                    self._paint_sides([part], _UNNAMED)
            for tail, head, _, _ in parts:
                self._map.set_sides(tail, head, _NO_BORDER, _NO_BORDER)

    def move_border(self, border: Row | Rows, dx: float, dy: float) -> None:
        """Shift a border with every corner on it. The borders that meet it stretch, or let it slide along them."""
        points, step = self._border(border), self._grid.halves([(dx, dy)], STEP)
        with self._edit(points, "after this move, the border"):
            self._move(sorted({vertex for part in self._follow(points) for vertex in part[:2]}), step)

    def move_corner(self, point: Row, dx: float, dy: float) -> None:
        """Shift a corner, or any point of a border, which then bends there."""
        points, step = self._grid.halves([point], POINT), self._grid.halves([(dx, dy)], STEP)
        with self._edit(points, "after this move, a border at"):
            if not self._map.stretches_from((corners := self._map.vertices(points))[0]):
                raise RequestError(f"there is no border at {self._grid.text(points[0].tolist())}.")
            self._move(corners, step)

    def _add_regions(self, regions: Sequence[tuple[RegionName, PolygonLike]]) -> None:
        polygons = _GivenPolygons([name for name, _ in regions], [], [], [], [0])
        for name, polygon in regions:
            try:
                rings = polygon_rings(polygon)
            except RequestError as error:
                raise RequestError(f"region {name!r}: {error}") from None
            if not rings:
                raise RequestError(f"region {name!r} has no area.")
            for ring, is_hole in rings:
                polygons.points.append(ring)
                polygons.lengths.append(len(ring))
                polygons.holes.append(is_hole)
            polygons.firsts.append(len(polygons.holes))
        self._enclose(polygons)

    def _enclose(self, polygons: _GivenPolygons) -> None:
        """Larger ones go first, so that each finds the region that it lies in."""
        names, _, lengths, holes, firsts = polygons
        if not names:
            return
        points, bounds = self._grid.halves(np.concatenate(polygons.points), VERTEX), np.cumsum([0, *lengths])
        areas = np.where(holes, -1, 1) * np.array(self._map.ring_areas(points, bounds))
        if not areas.all():
            name = names[int(np.searchsorted(firsts, np.argmin(areas != 0), "right")) - 1]
            raise RequestError(f"region {name!r} has a ring without area.")
        sizes = np.add.reduceat(np.where(holes, -1, 1) * np.abs(areas), firsts[:-1]).tolist()
        starts, steps = bounds.tolist(), np.sign(areas).astype(int).tolist()
        placed: defaultdict[tuple[int, float], list[int]] = defaultdict(list)  # by region and size

        def box(index: int) -> list[float]:
            own = points[starts[firsts[index]] : starts[firsts[index + 1]]]
            return [*own.min(axis=0), *own.max(axis=0)]

        with self._edit(points[:1], "the region at"):
            vertices = self._map.vertices(points)
            for index in sorted(range(len(names)), key=lambda index: -sizes[index]):
                own, number = range(firsts[index], firsts[index + 1]), self._number(names[index])
                try:
                    host = self._map.enclose([vertices[starts[k] : starts[k + 1]][:: steps[k]] for k in own], number)
                    if host != number and any(box(twin) == box(index) for twin in placed.get((host, sizes[index]), ())):
                        raise BorderFault("overlaps", (host,))
                except BorderFault as fault:
                    raise RequestError(f"region {names[index]!r} {self._explain(*fault.args)}") from None
                placed[number, sizes[index]].append(index)

    def _move(self, corners: list[int], step: Floats) -> None:
        """Erase the borders at some corners, and draw them anew with the same regions on their sides."""
        parts = {min(part, _reversed(part)) for corner in corners for part in self._map.stretches_from(corner)}
        goals = self._grid.microns(np.array([self._map.point(corner) for corner in corners]) + step)
        for tail, head, _, _ in parts:
            self._map.set_sides(tail, head, _NO_BORDER, _NO_BORDER)
        moved = dict(zip(corners, self._map.vertices(self._grid.halves(goals, POINT)), strict=True))
        layers: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for tail, head, left, right in sorted(parts):
            for start, end, *before in self._map.draw(moved.get(tail, tail), moved.get(head, head)):
                sides = layers[min(start, end), max(start, end)]
                if not sides and before[0] != _NO_BORDER:
                    sides.append((before[0], before[1]) if start < end else (before[1], before[0]))
                sides.append((left, right) if start < end else (right, left))
        for (start, end), sides in layers.items():
            if (net := _net_sides(sides)) is None:
                there = self._grid.text(self._map.point(start) + self._map.point(end))
                raise BorderFault(f"would lie on another one at {there}.")
            self._map.set_sides(start, end, *net)
        self._map.repaint()

    def _follow(self, points: Floats) -> list[BorderPart]:
        parts: list[BorderPart] = []
        for start, end in pairwise(self._map.vertices(points)):
            found = self._map.follow(start, end)
            if (reached := found[-1][1] if found else start) != end:
                missing = self._grid.text(self._map.point(reached) + self._map.point(end))
                raise RequestError(f"there is no border along {missing}. `borders()` lists those that there are.")
            parts += found
        return parts

    def _paint_sides(self, parts: list[BorderPart], number: int) -> None:
        for tail, head, _, _ in parts:
            self._map.paint_left_of(tail, head, number)
            self._map.paint_left_of(head, tail, number)

    def _border(self, border: Row | Rows) -> Floats:
        is_flat = is_rectangle(border)
        given: Any = [border] if is_flat else border
        points = self._grid.halves(given, SEGMENT if is_flat else VERTEX).reshape(-1, 2)
        if not (points != points[:1]).any():
            raise RequestError("a border needs two different points.")
        return points

    def _number(self, name: RegionName) -> int:
        try:
            number = self._numbers.setdefault(name, len(self._names))
        except TypeError:
            raise RequestError(f"a region's name must be hashable, such as a string, but is {name!r}.") from None
        if number == len(self._names):
            self._names.append(name)
        return number

    @contextmanager
    def _edit(self, points: Floats, subject: str) -> Iterator[None]:
        """All or nothing. A fault is worded as the subject, the points and the reason."""
        self._map.begin(*points[0].tolist())
        try:
            yield
            self._map.commit()
        except BorderFault as fault:
            self._map.rollback()
            shown = self._grid.text(points[:4].ravel().tolist()).replace(")", ", …)" if len(points) > 4 else ")")
            raise RequestError(f"{subject} {shown} {self._explain(*fault.args)}") from None
        except BaseException:
            self._map.rollback()
            raise

    def _explain(self, reason: str, other: Sequence[Any] = ()) -> str:
        if reason == "unbounded":
            return "would give a name to the face that reaches to infinity. Only an enclosed face can have one."
        if reason == "tangled":
            return "has an outline that overlaps itself."
        if reason == "overlaps":
            named = " and ".join(repr(self._names[number]) for number in dict.fromkeys(other) if number != _UNNAMED)
            return f"overlaps {named}. It must lie within one larger region, or outside all."
        if reason in ("crosses", "passes"):
            border = f"the border {self._grid.text(other[:4])}, which {self._between(*other[4:])}"
            if reason == "crosses":
                return f"crosses {border}. Borders may meet only at a corner of one of them."
            return f"would change which region lies at {border}. A move may not pass over other borders."
        return reason

    def _between(self, left: int, right: int) -> str:
        one, other = ("no region" if number == _UNNAMED else repr(self._names[number]) for number in (left, right))
        return f"lies in {one}" if left == right else f"parts {one} from {other}"


def _reversed(part: BorderPart) -> BorderPart:
    tail, head, left, right = part
    return head, tail, right, left


def _net_sides(layers: list[tuple[int, int]]) -> tuple[int, int] | None:
    """The sides of a stretch that is drawn several times, or None if that is a fault.

    A corner that slides past another draws a stretch forwards, backwards and forwards, and the regions between cancel.
    """
    if len(layers) == 1:
        return layers[0]
    lefts, rights = (Counter(sides) for sides in zip(*layers, strict=True))
    left, right = list((lefts - rights).elements()), list((rights - lefts).elements())
    if len(layers) % 2 == 0 or len(left) > 1:
        return None
    return (left[0], right[0]) if left else (_SURROUNDING, _SURROUNDING)
