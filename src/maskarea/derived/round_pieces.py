"""Tells circles and octagons among pieces: one is such a shape if it lies within it and nearly fills it."""

import numpy as np
import shapely

from maskarea.base.arrays import Floats
from maskarea.tiling.summary.drawing import FlatDrawing

_OVER_A_CIRCLE = 1.02  # the corners of a polygon of 16 sides, whose box the circle fills
_LEAST_OF_A_CIRCLE = 0.97  # its area, if its corners are on the circle


def centres_of_round(drawing: FlatDrawing, are_octagons: bool, rounding: float) -> Floats:
    """An octagon is a square with four equal corners cut off. A vertex may be off by `rounding`."""
    low, high = drawing.piece_bounds[:, :2], drawing.piece_bounds[:, 2:]
    centres, sides = (low + high) / 2, (high - low).max(axis=1)
    points, polygons = shapely.get_coordinates(np.array(drawing.polygons, object), return_index=True)
    points = np.vstack([points, drawing.boxes[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2)])
    pieces = np.append(drawing.polygon_pieces[polygons], np.repeat(drawing.box_pieces, 4))
    reaches = np.zeros(len(sides))
    np.maximum.at(reaches, pieces, np.linalg.norm(points - centres[pieces], 1 if are_octagons else 2, axis=1))
    if are_octagons:
        cut = np.sqrt(np.maximum(sides**2 - drawing.piece_areas, 0) / 2)
        fits = (reaches <= sides - cut + rounding) & (rounding < cut) & (2 * cut < sides - rounding)
    else:
        fits = reaches <= _OVER_A_CIRCLE * sides / 2 + rounding
        fits &= drawing.piece_areas >= _LEAST_OF_A_CIRCLE * np.pi * sides**2 / 4
    is_slanted = np.isin(np.arange(len(sides)), drawing.polygon_pieces)
    chosen: Floats = centres[fits & is_slanted & ((high - low).min(axis=1) >= sides - rounding)]
    return chosen
