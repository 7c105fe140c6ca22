"""The shapes of a mask's pieces, for the rules that go on in shapely."""

from __future__ import annotations

from maskarea.base.arrays import Geometries
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.base.units import Bounds
from maskarea.checks.cell_check import CellCheck
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.request.geometry import Geometry
from maskarea.request.outlines import MOST_MERGED, merged_pieces
from maskarea.tiling.operands import LayerMask


def geometry_of(
    cell_check: CellCheck, mask: LayerMask, contact: Contact = "edge", region: Bounds | None = None
) -> Geometry:
    """In units of the request's grid."""
    if region is None:
        mask = cell_check.request.worked_out(mask)
    [summary] = cell_check.request.run([MaskJob(mask, Wants(contact=contact, drawing=True), region)])
    assert summary.drawing is not None
    if summary.drawing.size > MOST_MERGED:
        raise RequestError(f"its layer has over {MOST_MERGED:,} rectangles. Check the blocks one by one, with --cell.")
    return Geometry(summary.drawing, cell_check.request.grid, None)


def pieces_of(cell_check: CellCheck, mask: LayerMask, contact: Contact = "edge") -> Geometries:
    return merged_pieces(geometry_of(cell_check, mask, contact))
