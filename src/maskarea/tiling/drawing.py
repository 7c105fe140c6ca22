"""The geometry of a mask's pieces, for pictures and export."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    import numpy.typing as npt
    from shapely import Polygon


class FlatDrawing(NamedTuple):
    """The kept pieces as fragments, in database units. A piece is the union of its fragments, which may overlap.

    Pieces are numbered from 0 by descending area, then by bounds.
    """

    boxes: npt.NDArray[np.float64]  # (n, 4): left, bottom, right, top
    box_pieces: npt.NDArray[np.int64]
    polygons: list[Polygon]  # fragments from tiles with slanted edges
    polygon_pieces: npt.NDArray[np.int64]
    piece_areas: npt.NDArray[np.float64]
    piece_bounds: npt.NDArray[np.float64]  # (pieces, 4)
