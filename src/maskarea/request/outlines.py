"""Merged pieces as compiled polygons, as arrays and as shapely geometries. Only the last need shapely."""

import numpy as np

from maskarea.base.arrays import Floats, Geometries, Integers
from maskarea.base.tolerances import VERTEX_NOISE
from maskarea.masks._native import MergedMask, Polygons, piece_polygons
from maskarea.request.geometry import Geometry
from maskarea.tiling._native import Drawing
from maskarea.tiling.summary.drawing import FlatDrawing, as_shapely

MOST_MERGED = 3_000_000  # fragments in one call


def merged_polygons(geometry: Geometry) -> Polygons:
    if isinstance(geometry.drawing, Drawing):
        return piece_polygons(MergedMask(geometry.drawing, "simple"))[0]
    return from_shapely(_united(geometry.drawing.flatten()))


def merged_pieces(geometry: Geometry) -> Geometries:
    """Each piece of a mask as a Polygon, or as a MultiPolygon if its parts touch only in points."""
    import shapely

    polygons, rows = piece_polygons(MergedMask(geometry.drawing, "simple"))
    parts, starts = as_shapely(*as_arrays(polygons)), np.frombuffer(rows, np.int64)
    pieces: Geometries = parts[starts[:-1]]
    for piece in np.flatnonzero(np.diff(starts) > 1):
        pieces[piece] = shapely.multipolygons(parts[starts[piece] : starts[piece + 1]])
    return pieces


def as_arrays(polygons: Polygons) -> tuple[Floats, Integers, Integers]:
    """The points in whole units; and where each ring and each polygon starts, and the last one ends."""
    points, rings, starts = polygons.rows()
    return np.frombuffer(points).reshape(-1, 2) / 2, np.frombuffer(rings, np.int64), np.frombuffer(starts, np.int64)


def from_shapely(geometries: Geometries) -> Polygons:
    """Of polygons and their collections, in whole units."""
    import shapely

    parts = shapely.get_parts(geometries)
    if not len(parts := parts[~shapely.is_empty(parts)]):
        return Polygons()
    _, points, (rings, starts) = shapely.to_ragged_array(shapely.orient_polygons(parts))
    halves = 2 * np.delete(points, rings[1:] - 1, axis=0).ravel()
    return Polygons(halves, rings - np.arange(len(rings)), starts.astype(np.int64))


def fragments_of(flat: FlatDrawing) -> tuple[Geometries, Integers]:
    """Every fragment as a shapely polygon, and the piece of each."""
    import shapely

    boxes = np.asarray(shapely.box(*flat.boxes.T))
    return np.append(boxes, np.array(flat.polygons, object)), np.append(flat.box_pieces, flat.polygon_pieces)


def _united(flat: FlatDrawing) -> Geometries:
    """For nets, whose tiles keep loose fragments and no rings to stitch."""
    import shapely

    fragments, owners = fragments_of(flat)
    groups = np.split(fragments[np.argsort(owners, kind="stable")], np.bincount(owners).cumsum()[:-1])
    # A slanted edge gains a vertex wherever it passes to the next fragment.
    return np.asarray(shapely.simplify([shapely.union_all(group) for group in groups], VERTEX_NOISE))
