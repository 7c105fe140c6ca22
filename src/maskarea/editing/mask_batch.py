"""The edits and queries of a `Mask`, on arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import numpy.typing as npt

from maskarea.base.arrays import Floats, Geometries, Integers
from maskarea.base.errors import LimitError, RequestError
from maskarea.drawn.drawn_cell import HEADINGS, Direction
from maskarea.editing.grid import Located
from maskarea.editing.store import MaskStore
from maskarea.location.rows import (
    LINE,
    POINT,
    RECTANGLE,
    VERTEX,
    WINDOW,
    PolygonLike,
    Rows,
    is_rectangle,
    polygon_rings,
    refuse_row,
)

NONE = -1  # in place of a shape or a piece


class MaskBatch:
    """`Mask.batch`. Each method takes an array with a row for each call of the `Mask` method of the same name.

    Where a row can have any number of answers, the result is arrays of one length. The first holds each answer's row,
    in ascending order.
    """

    def __init__(self, store: MaskStore) -> None:
        self._store = store

    def add(self, rectangles: Rows | Sequence[PolygonLike]) -> Integers:
        """For an (n, 4) array or a list of any shapes, their numbers. If one is faulty, none is added."""
        store = self._store
        if _are_rectangles(rectangles):
            first = store.editor.add(store.grid.on_grid(cast("Rows", rectangles), RECTANGLE))
        else:
            first = store.editor.add_polygons([self._rings(row, each) for row, each in enumerate(rectangles)])
        return np.arange(first, len(store.table), dtype=np.int64)

    def bounds(self, shapes: npt.ArrayLike) -> Floats:
        return self._store.grid.microns(self._store.table.describe(_numbers(shapes))[:, :4])

    def polygon(self, shapes: npt.ArrayLike) -> Geometries:
        import shapely

        return shapely.transform(self._store.outlines.of(_numbers(shapes)), self._store.grid.microns)

    def density(self, windows: Rows) -> Floats:
        corners = self._store.grid.on_grid(windows, WINDOW)
        densities = np.empty(len(corners))
        for row, (x1, y1, x2, y2) in enumerate(corners.tolist()):
            if not (size := abs((x2 - x1) * (y2 - y1))):
                refuse_row(self._store.grid.microns(corners), row, WINDOW, "has no area, so it has no density.")
            densities[row] = min(self._store.tiles.area(corners[row]) / size, 1)
        return densities

    def piece_of(self, shapes: npt.ArrayLike) -> Integers:
        """The piece of each shape, or -1 for a shape without area."""
        store, numbers = self._store, _numbers(shapes)
        points, rows = store.table.inner_points(numbers)
        pieces = np.full(len(numbers), NONE, np.int64)
        pieces[rows] = of_parts = store.tiles.pieces_at(points)
        if len(torn := rows[pieces[rows] != of_parts]):
            raise RequestError(
                f"shape {numbers[torn[0]]} is a polygon whose parts lie on different pieces, so it has no one piece. "
                "Draw the parts as separate polygons."
            )
        return pieces

    def shapes_at(self, points: Rows) -> tuple[Integers, Integers]:
        """The rows and the shapes. The shapes of one row are in no particular order."""
        return self._meeting(self._store.grid.anywhere(points, POINT), True)

    def piece_at(self, points: Rows) -> Integers:
        """The piece at each point, or -1 where there is none."""
        located = self._store.grid.anywhere(points, POINT)
        rows, shapes = self._meeting(located, True)
        order = np.lexsort((shapes, rows))
        rows, firsts = np.unique(rows[order], return_index=True)
        pieces = np.full(len(located.quarters), NONE, np.int64)
        pieces[rows] = self.piece_of(shapes[order[firsts]])
        return pieces

    def shapes_in(self, windows: Rows, *, touching: bool = True) -> tuple[Integers, Integers]:
        """The rows and the shapes. The shapes of one row are in no particular order."""
        located = self._store.grid.anywhere(windows, WINDOW)
        if not touching:  # a line has no area to share, which its quarter units do not show if it is off the grid
            located.quarters[(located.microns[:, :2] == located.microns[:, 2:]).any(axis=1)] = 0
        return self._meeting(located, touching)

    def count_in(self, windows: Rows) -> Integers:
        located = self._store.grid.anywhere(windows, WINDOW)
        counts = self._store.index.count(located.quarters)
        if self._store.table.slanted_count:
            counts += np.bincount(self._meeting_slanted(located, True)[0], minlength=len(counts))
        return counts

    def drawn_area_in(self, windows: Rows) -> Floats:
        corners = self._store.grid.on_grid(windows, WINDOW)
        areas = self._store.index.drawn_area(2 * corners)
        if self._store.table.slanted_count:
            rows, shapes = self._store.index.meeting(2 * corners, slanted=True)
            areas += np.bincount(rows, self._store.slanted.areas(rows, shapes, corners), len(areas))
        return self._store.grid.square_microns(areas)

    def crossings(self, lines: Rows) -> tuple[Integers, Integers, Floats]:
        """The rows, the shapes, and the edges as a (k, 4) array."""
        located = self._store.grid.anywhere(lines, LINE)
        is_upright, is_level = (located.quarters[:, :2] == located.quarters[:, 2:]).T
        if (faulty := is_upright == is_level).any():
            fault = "is neither horizontal nor vertical. Give two ends that differ in just one of x and y."
            refuse_row(located.microns, int(faulty.argmax()), LINE, fault)
        table = self._store.index.crossings(located.quarters)
        found = table[:, 0], table[:, 1], table[:, 2:] / 2
        rows, shapes, edges = found
        if self._store.table.slanted_count:
            rows, shapes = self._store.index.meeting(located.quarters, slanted=True)
            pairs, edges = self._store.slanted.crossings(rows, shapes, located.halves)
            rows, shapes, edges = _joined(found, (rows[pairs], shapes[pairs], edges))
        order = np.lexsort((*edges.T[::-1], shapes, _along(located.halves[rows], edges, is_upright[rows]), rows))
        return rows[order], shapes[order], self._store.grid.microns(edges[order])

    def ray(self, origins: Rows, direction: Direction) -> tuple[Integers, Floats]:
        """The shapes and the distances. They are -1 and infinity for a ray that hits nothing."""
        if not isinstance(direction, str) or direction not in HEADINGS:
            raise RequestError(f"direction must be 'left', 'right', 'down' or 'up', not {direction!r}.")
        axis, forwards = HEADINGS[direction][0], HEADINGS[direction][1] > 0
        store, located = self._store, self._store.grid.anywhere(origins, POINT, may_be_far=False)
        shapes, places = store.index.rays(located.quarters, axis, forwards)
        starts = located.quarters[:, axis]
        distances = np.where(places == starts, 0, np.abs(places / 2 - located.halves[:, axis]))
        distances[shapes == NONE] = np.inf
        if store.table.slanted_count:
            lines = np.hstack([located.microns, located.microns])
            reach = store.grid.microns(distances + 1)
            lines[:, 2 + axis] += reach if forwards else -reach
            rays = store.grid.anywhere(lines, LINE)
            rows, near = store.index.meeting(rays.quarters, slanted=True)
            hits = rows, near, store.slanted.distances(rows, near, rays.halves, axis, forwards)
            rows, shapes, distances = _joined((np.arange(len(shapes)), shapes, distances), hits)
            order = np.lexsort((shapes, distances, rows))
            nearest = order[np.unique(rows[order], return_index=True)[1]]
            shapes, distances = shapes[nearest], distances[nearest]
        return shapes, store.grid.microns(distances)

    def _meeting(self, queries: Located, touching: bool) -> tuple[Integers, Integers]:
        found = self._store.index.meeting(queries.quarters, touching)
        if not self._store.table.slanted_count:
            return found
        rows, shapes = _joined(found, self._meeting_slanted(queries, touching))
        order = np.argsort(rows, kind="stable")
        return rows[order], shapes[order]

    def _meeting_slanted(self, queries: Located, touching: bool) -> tuple[Integers, Integers]:
        rows, shapes = self._store.index.meeting(queries.quarters, slanted=True)
        met = self._store.slanted.meet(rows, shapes, queries.halves, touching)
        return rows[met], shapes[met]

    def _rings(self, row: int, polygon: PolygonLike) -> tuple[Integers, Integers]:
        """Its vertices in half units, and where each ring ends. Holes run the other way round than outer rings."""
        try:
            rings = [(self._store.grid.on_grid(ring, VERTEX), is_hole) for ring, is_hole in polygon_rings(polygon)]
        except (RequestError, LimitError) as error:
            raise type(error)(f"polygon {row} of the batch: {error}" if row else str(error)) from None
        turned = [ring[::-1] if len(rings) > 1 and _is_clockwise(ring) != is_hole else ring for ring, is_hole in rings]
        points = np.ascontiguousarray(np.concatenate([np.empty((0, 2), np.int64), *turned]))
        return points, np.cumsum([len(ring) for ring in turned], dtype=np.int64)


def _are_rectangles(shapes: Any) -> bool:
    """True for all but a list of polygons, so that faulty input gets the message about arrays."""
    if isinstance(shapes, np.ndarray) and shapes.dtype != object:
        return shapes.ndim < 3
    is_list = isinstance(shapes, Sequence) or getattr(shapes, "ndim", 0) == 1  # a column of shapely objects, say
    return not is_list or all(map(is_rectangle, shapes))


def _is_clockwise(ring: Integers) -> bool:
    x, y = (ring - ring[0]).astype(np.float64).T
    return bool(x[:-1] @ y[1:] < x[1:] @ y[:-1])


def _joined(first: Sequence[Any], second: Sequence[Any]) -> list[Any]:
    """The answers for axis-parallel shapes and for slanted ones, array by array."""
    return [np.concatenate(pair) for pair in zip(first, second, strict=True)]


def _along(lines: Floats, edges: Floats, is_upright: npt.NDArray[np.bool_]) -> Floats:
    """Where each edge crosses its line, as a coordinate that rises from the line's first end to its second."""
    swapped = [1, 0, 3, 2]
    (start, y, end, _), (x1, y1, x2, y2) = (
        np.where(is_upright[:, None], each[:, swapped], each).T for each in (lines, edges)
    )
    return np.asarray((x1 + (y - y1) * (x2 - x1) / (y2 - y1)) * np.sign(end - start))


def _numbers(shapes: npt.ArrayLike) -> Integers:
    try:
        numbers = np.asarray(shapes)
    except ValueError:
        numbers = np.asarray(None)
    if numbers.ndim != 1 or (len(numbers) and numbers.dtype.kind not in "iu"):
        raise RequestError("shapes are given by their numbers, as a flat array of integers.")
    return np.ascontiguousarray(numbers, np.int64)
