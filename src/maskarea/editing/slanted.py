"""What slanted shapes add to each query. The trees find them by their bounds, and shapely looks at those found.

Lengths are half units.
"""

import numpy as np
import shapely

from maskarea.base.arrays import Floats, Geometries, Integers
from maskarea.editing._native import Index
from maskarea.editing.grid import Located
from maskarea.editing.outlines import ShapelyShapes


class Slanted:
    def __init__(self, index: Index, outlines: ShapelyShapes) -> None:
        self._index = index
        self._outlines = outlines

    def meeting(self, queries: Located, with_sides: bool) -> tuple[Integers, Integers]:
        rows, shapes, geometries = self._near(queries.quarters)
        windows = _windows(queries.halves[rows], geometries)
        meets = shapely.intersects(geometries, windows)
        if not with_sides:
            meets &= (shapely.area(windows) > 0) & ~shapely.touches(geometries, windows)
        return rows[meets], shapes[meets]

    def drawn_area(self, windows: Integers) -> Floats:
        rows, _, geometries = self._near(2 * windows)
        inside = shapely.intersection(geometries, _windows(windows[rows].astype(np.float64), geometries))
        return np.bincount(rows, shapely.area(inside), len(windows)).astype(np.float64)

    def crossings(self, lines: Located) -> tuple[Integers, Integers, Floats]:
        """The row, the shape and the two ends of each edge that a line meets and is not parallel to."""
        rows, shapes, geometries = self._near(lines.quarters)
        parts, pair_of_part = shapely.get_parts(geometries, return_index=True)
        rings, part_of_ring = shapely.get_rings(parts, return_index=True)
        points, ring_of_point = shapely.get_coordinates(rings, return_index=True)
        tails = np.flatnonzero(ring_of_point[1:] == ring_of_point[:-1])
        pairs = pair_of_part[part_of_ring[ring_of_point[tails]]]
        edges = np.hstack([points[tails], points[tails + 1]])
        is_upright = (lines.quarters[:, 0] == lines.quarters[:, 2])[rows[pairs]]
        is_across = np.where(is_upright, edges[:, 0] != edges[:, 2], edges[:, 1] != edges[:, 3])
        segments = _windows(lines.halves[rows], geometries)[pairs]
        kept = is_across & shapely.intersects(shapely.linestrings(edges.reshape(-1, 2, 2)), segments)
        edges = edges[kept]
        is_backwards = np.where(edges[:, 0] == edges[:, 2], edges[:, 1] > edges[:, 3], edges[:, 0] > edges[:, 2])
        edges[is_backwards] = np.roll(edges[is_backwards], 2, axis=1)
        return rows[pairs[kept]], shapes[pairs[kept]], edges

    def hits(self, rays: Located, axis: int, forwards: bool) -> tuple[Integers, Integers, Floats]:
        """For rays as lines from their origins: the row, the shape and the distance of each entry into a shape."""
        rows, shapes, geometries = self._near(rays.quarters)
        inside = shapely.intersection(geometries, _windows(rays.halves[rows], geometries))
        stretches, pairs = shapely.get_parts(inside, return_index=True)
        ends = shapely.bounds(stretches)[:, [axis, axis + 2]] - rays.halves[rows[pairs], axis, None]
        near, far = ends.T if forwards else -ends.T[::-1]
        return rows[pairs[far > 0]], shapes[pairs[far > 0]], near[far > 0]

    def inner_points(self, shapes: Integers) -> tuple[Integers, Floats]:
        """A point inside each part of each shape, and the index of its shape."""
        parts, indices = shapely.get_parts(self._outlines.of(shapes), return_index=True)
        return indices, shapely.get_coordinates(shapely.point_on_surface(parts))

    def _near(self, quarters: Integers) -> tuple[Integers, Integers, Geometries]:
        rows, shapes = self._index.meeting(quarters, slanted=True)
        distinct, inverse = np.unique(shapes, return_inverse=True)
        return rows, shapes, self._outlines.of(distinct)[inverse]


def _windows(corners: Floats, near: Geometries) -> Geometries:
    """Each row as a point, a line or a box. It is cut off a little past a shape, as it may reach to infinity."""
    bounds = shapely.bounds(near)
    ends = np.clip(
        corners.reshape(len(corners), corners.shape[1] // 2, 2), bounds[:, None, :2] - 1, bounds[:, None, 2:] + 1
    )
    lows, highs = ends.min(axis=1), ends.max(axis=1)
    flat = (lows == highs).sum(axis=1)
    windows = np.asarray(shapely.points(lows))
    windows[flat == 1] = shapely.linestrings(np.stack([lows, highs], axis=1)[flat == 1])
    windows[flat == 0] = shapely.box(*np.hstack([lows, highs])[flat == 0].T)
    return windows
