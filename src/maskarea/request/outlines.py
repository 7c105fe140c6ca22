"""Merges the fragments that the tiles give into one shapely geometry for each piece."""

import numpy as np
import numpy.typing as npt
import shapely

from maskarea.base.arrays import Geometries
from maskarea.base.tolerances import VERTEX_NOISE
from maskarea.tiling.summary.drawing import FlatDrawing

MOST_MERGED = 3_000_000  # fragments in one call


def as_polygons(flat: FlatDrawing) -> tuple[Geometries, npt.NDArray[np.int64]]:
    """Every fragment, and the piece of each."""
    boxes = np.asarray(shapely.box(*flat.boxes.T))
    return np.append(boxes, np.array(flat.polygons, object)), np.append(flat.box_pieces, flat.polygon_pieces)


def merged_pieces(flat: FlatDrawing) -> Geometries:
    """Each piece as a Polygon, or as a MultiPolygon if its parts touch only in points. The unit is the drawing's."""
    fragments, owners = as_polygons(flat)
    fragments = fragments[np.argsort(owners, kind="stable")]
    counts = np.bincount(owners, minlength=len(flat.piece_areas))
    starts = np.cumsum(counts) - counts
    pieces: Geometries = fragments[starts]
    for count in np.unique(counts[counts > 1]):
        chosen = np.flatnonzero(counts == count)
        pieces[chosen] = shapely.union_all(fragments[starts[chosen, None] + np.arange(count)], axis=1)
    rough = counts > 1
    rough[flat.polygon_pieces] = True
    # A slanted edge gains a vertex where it crosses a seam.
    pieces[rough] = shapely.simplify(pieces[rough], VERTEX_NOISE)
    return pieces
