"""The shapes of a mask's pieces, for the rules that go on in shapely."""

from __future__ import annotations

from maskarea.base.arrays import Geometries
from maskarea.base.errors import RequestError
from maskarea.checks.cell_check import CellCheck
from maskarea.masks.wants import MaskSummary
from maskarea.request.geometry import Geometry
from maskarea.request.outlines import MOST_MERGED, merged_pieces


def shapes_of(cell_check: CellCheck, summary: MaskSummary) -> Geometries:
    """The pieces of a summary with a drawing, in units of the request's grid."""
    assert summary.drawing is not None
    if summary.drawing.size > MOST_MERGED:
        raise RequestError(f"its layer has over {MOST_MERGED:,} rectangles. Check the blocks one by one, with --cell.")
    return merged_pieces(Geometry(summary.drawing, cell_check.request.grid, None))
