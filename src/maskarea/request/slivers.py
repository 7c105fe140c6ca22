"""Separates the slivers of a difference from its real changes."""

import numpy as np
import numpy.typing as npt

from maskarea.base.tolerances import VERTEX_NOISE
from maskarea.tiling.summary.drawing import FlatDrawing

MOST_FRAGMENTS = 20_000_000  # about 1 GB


def wider_than(flat: FlatDrawing, width: float) -> npt.NDArray[np.bool_]:
    """For each piece, whether a square wider than `width` fits in it."""
    wide = np.zeros(len(flat.piece_areas), dtype=np.bool_)
    wide[flat.box_pieces[_thickness(flat.boxes) > width]] = True
    # A piece may be wide though each fragment is thin, and thin (an L, a frame) though its bounds are wide.
    unsettled = np.flatnonzero(~wide & (_thickness(flat.piece_bounds) > width) & (flat.piece_areas > width * width))
    if len(unsettled):
        wide[unsettled] = _survive_shrinking(flat, unsettled, width)
    return wide


def _thickness(boxes: npt.NDArray[np.float64]) -> npt.NDArray[np.float64]:
    return np.minimum(boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1])


def _survive_shrinking(flat: FlatDrawing, pieces: npt.NDArray[np.intp], width: float) -> list[bool]:
    import shapely

    fragments: dict[int, list[shapely.Polygon]] = {piece: [] for piece in pieces.tolist()}
    chosen = np.isin(flat.box_pieces, pieces)
    boxes = np.asarray(shapely.box(*flat.boxes[chosen].T))
    for piece, box in zip(flat.box_pieces[chosen].tolist(), boxes, strict=True):
        fragments[piece].append(box)
    for piece, polygon in zip(flat.polygon_pieces.tolist(), flat.polygons, strict=True):
        if piece in fragments:
            fragments[piece].append(polygon)
    return [
        shapely.union_all(parts).buffer(-width / 2 - VERTEX_NOISE, join_style="mitre").area > 0
        for parts in fragments.values()
    ]
