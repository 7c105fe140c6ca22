"""The shapes of a mask's pieces, for the rules that go on in shapely."""

from __future__ import annotations

from maskarea.base.arrays import Geometries
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.checks.cell_check import CellCheck
from maskarea.masks._native import Polygons
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import MaskSummary, Wants
from maskarea.request.geometry import Geometry
from maskarea.request.outlines import MOST_MERGED, merged_pieces, merged_polygons
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.summary.drawing import FlatDrawing


def pieces_of(cell_check: CellCheck, mask: LayerMask, contact: Contact = "edge") -> Geometries:
    """In units of the request's grid, as are the others."""
    return shapes_of(cell_check, _drawn(cell_check, mask, contact))


def polygons_of(cell_check: CellCheck, mask: LayerMask) -> Polygons:
    return merged_polygons(_geometry(cell_check, _drawn(cell_check, mask, "edge")))


def fragments_in(cell_check: CellCheck, mask: LayerMask) -> FlatDrawing:
    """Unmerged, which is several times quicker."""
    return _geometry(cell_check, _drawn(cell_check, mask, "edge")).drawing.flatten()


def shapes_of(cell_check: CellCheck, summary: MaskSummary) -> Geometries:
    """The pieces of a summary with a drawing."""
    return merged_pieces(_geometry(cell_check, summary))


def _drawn(cell_check: CellCheck, mask: LayerMask, contact: Contact) -> MaskSummary:
    job = MaskJob(cell_check.request.worked_out(mask), Wants(contact=contact, drawing=True))
    return cell_check.request.run([job])[0]


def _geometry(cell_check: CellCheck, summary: MaskSummary) -> Geometry:
    assert summary.drawing is not None
    if summary.drawing.size > MOST_MERGED:
        raise RequestError(f"its layer has over {MOST_MERGED:,} rectangles. Check the blocks one by one, with --cell.")
    return Geometry(summary.drawing, cell_check.request.grid, None)
