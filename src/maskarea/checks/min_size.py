"""Whether a rectangle of some size fits into a piece, which excuses the piece from `min-area`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import shapely

from maskarea.base.contact import Contact
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.probes import geometry_of
from maskarea.masks.wants import PieceRecord
from maskarea.request.outlines import merged_pieces
from maskarea.tiling.operands import LayerMask

Size = tuple[Fraction, Fraction]


def holding_none(
    cell_check: CellCheck, mask: LayerMask, contact: Contact, pieces: Sequence[PieceRecord], sizes: Sequence[Size]
) -> list[PieceRecord]:
    """The pieces into which none of the sizes, in µm, fits either way round."""
    grid = cell_check.request.grid
    both_ways = [(a / grid, b / grid) for size in sizes for a, b in (size, size[::-1])]

    def holds_one(piece: PieceRecord) -> bool:
        left, bottom, right, top = piece.bounds
        fitting = [(w, h) for w, h in both_ways if w <= right - left and h <= top - bottom and w * h <= piece.area]
        if not fitting or piece.area == (right - left) * (top - bottom):
            return bool(fitting)
        x1, y1, x2, y2 = map(Fraction, (math.floor(left), math.floor(bottom), math.ceil(right), math.ceil(top)))
        shapes = merged_pieces(geometry_of(cell_check, mask, contact, (x1, y1, x2, y2)))  # with parts of neighbours
        own = [
            shape
            for shape in shapes
            if np.allclose([*shape.bounds, shape.area], np.array([*piece.bounds, piece.area], float), 1e-9)
        ]
        return bool(own) and all(any(_fits(shape, float(w), float(h)) for w, h in fitting) for shape in own)

    return [piece for piece in pieces if not holds_one(piece)]


def _fits(shape: shapely.Geometry, width: float, height: float) -> bool:
    """Pushed left and down, a rectangle stops at the x of a vertex and the y of one. Slanted edges may hide a fit."""
    xs, ys = np.meshgrid(*map(np.unique, shapely.get_coordinates(shape).T))
    return bool(shapely.covers(shape, shapely.box(xs, ys, xs + width, ys + height)).any())
