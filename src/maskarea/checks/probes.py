"""The shapes of a mask's pieces, and the nets at points: for the rules that go on in shapely."""

from __future__ import annotations

from collections.abc import Sequence

from maskarea.base.arrays import Geometries
from maskarea.base.errors import RequestError
from maskarea.checks.cell_check import CellCheck
from maskarea.connectivity.graph.plane_stack import NetRecord
from maskarea.connectivity.graph.planes import Planes
from maskarea.connectivity.jobs import NetJob
from maskarea.request.geometry import Geometry
from maskarea.request.outlines import MOST_MERGED, merged_pieces
from maskarea.tech.labels import Label
from maskarea.tiling.job import MaskSummary


def shapes_of(cell_check: CellCheck, summary: MaskSummary) -> Geometries:
    """The pieces of a summary with a drawing, in units of the request's grid."""
    assert summary.drawing is not None
    if summary.drawing.size > MOST_MERGED:
        raise RequestError(f"its layer has over {MOST_MERGED:,} rectangles. Check the blocks one by one, with --cell.")
    return merged_pieces(Geometry(summary.drawing, cell_check.request.grid, None))


def nets_at(cell_check: CellCheck, planes: Planes, points: Sequence[Label]) -> dict[int, NetRecord]:
    """By the index of each point that lies on metal. A net's marks are those indices too."""
    circuit = planes.circuit(cell_check.request, cell_check.cell, cell_check.contact, points)
    [summary] = cell_check.request.run([NetJob(circuit)])
    return {mark: net for net in summary.named for mark in net.marks}
