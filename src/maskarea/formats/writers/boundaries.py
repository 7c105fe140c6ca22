"""Turns polygons into what layout formats can hold: single outlines, without holes and with few enough vertices."""

import math
from collections.abc import Iterator

import numpy as np
import numpy.typing as npt
import shapely

from maskarea.base.arrays import Geometries

Vertices = npt.NDArray[np.float64]

# A GDSII record holds 8,191 points, but some tools read its length as signed.
MOST_VERTICES = 4_094
_VERTICES_PER_CUT_LINE = 3


def boundaries(pieces: Geometries) -> tuple[Vertices, npt.NDArray[np.int64]]:
    """The vertices of all outlines, and how many each has. The first vertex is not repeated."""
    polygons = shapely.get_parts(pieces)
    sizes = shapely.get_num_coordinates(polygons).astype(np.int64)
    plain = (sizes <= MOST_VERTICES) & (shapely.get_num_interior_rings(polygons) == 0)
    points = np.delete(shapely.get_coordinates(polygons[plain]), np.cumsum(sizes[plain]) - 1, axis=0)
    others = [_without_holes(part) for polygon in polygons[~plain] for part in _small_parts(polygon)]
    return np.concatenate([points, *others]), np.concatenate((sizes[plain] - 1, np.fromiter(map(len, others), int)))


def _small_parts(polygon: shapely.Polygon) -> Iterator[shapely.Polygon]:
    """Halve a polygon until its parts fit. They abut, so they read back as one piece."""
    waiting = [polygon]
    while waiting:
        part = waiting.pop()
        holes = shapely.get_num_interior_rings(part)
        if shapely.get_num_coordinates(part) + _VERTICES_PER_CUT_LINE * holes <= MOST_VERTICES:
            yield part
            continue
        left, bottom, right, top = part.bounds
        if right - left > top - bottom:
            cut = _cut_between(left, right)
            halves = [shapely.box(left, bottom, cut, top), shapely.box(cut, bottom, right, top)]
        else:
            cut = _cut_between(bottom, top)
            halves = [shapely.box(left, bottom, right, cut), shapely.box(left, cut, right, top)]
        waiting += [each for each in shapely.get_parts(shapely.intersection(part, halves)) if each.area]


def _cut_between(low: float, high: float) -> float:
    middle = (low + high) / 2
    return math.floor(middle) if high - low > 4 else middle


def _without_holes(polygon: shapely.Polygon) -> Vertices:
    """Join each hole to the outline on its left by a cut line of no width.

    gdstk can do this too, but it moves slanted edges, by rounding the point where a cut line meets one.
    """
    outline, *holes = (shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.orient_polygons(polygon)))
    for hole in sorted(holes, key=lambda ring: float(ring[:, 0].min())):
        first = hole[:, 0].argmin()
        x, y = hole[first]
        # The outline runs anticlockwise, so the edges with the polygon on their right in x run downwards.
        tails, heads = outline[:-1], outline[1:]
        edges = np.flatnonzero((heads[:, 1] <= y) & (y <= tails[:, 1]) & (heads[:, 1] < tails[:, 1]))
        tails, heads = tails[edges], heads[edges]
        hits = tails[:, 0] + (heads[:, 0] - tails[:, 0]) * (y - tails[:, 1]) / (heads[:, 1] - tails[:, 1])
        nearest = np.where(hits <= x, x - hits, np.inf).argmin()
        tail, head = tails[nearest], heads[nearest]
        anchor = (tail[0], y) if tail[0] == head[0] else min(tail, head, key=lambda end: float(end[0]))
        split = edges[nearest] + 1
        outline = np.vstack((outline[:split], anchor, hole[first:-1], hole[: first + 1], anchor, outline[split:]))
    distinct: Vertices = outline[:-1][(outline[:-1] != outline[1:]).any(axis=1)]
    return distinct
