"""The nets of a cell's labels: from the run's extraction, or else from a flat pass through the tiles."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import TYPE_CHECKING

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import scaled
from maskarea.connectivity.graph.plane_stack import NetRecord, NetSummary
from maskarea.connectivity.graph.planes import Planes
from maskarea.connectivity.plane_jobs import NetJob
from maskarea.tech.labels import labels_of

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extraction import Extractor
    from maskarea.request.request import Request


def nets_of_labels(request: Request, extractor: Extractor) -> NetSummary:
    """The marks are the cell's labels. The areas are 0 if the run's extraction gave the answer."""
    _, cell, stack, _, contact = extractor.setup
    planes = Planes(stack)
    if nets := _extracted(request, extractor, len(planes.levels)):
        return nets
    return request.run([NetJob(planes.plane_stack(request, cell, contact, labels_of(cell, stack)))])[0]


def _extracted(request: Request, extractor: Extractor, plane_count: int) -> NetSummary | None:
    """Only a flat pass places weak contacts, and counts nets without pins."""
    with suppress(LimitError, RequestError):
        if extractor.setup.contact != "corner" or (extraction := extractor.asked_for()) is None:
            return None
        if extraction.has_weak or not (inner := extraction.inner_net_count):
            return None
        marks, scale = defaultdict(list), extractor.setup.cell.dbu / request.grid
        for mark, (_, net) in enumerate(extraction.ports):
            if extraction.conducts(net):
                marks[net].append(mark)
        named = [
            NetRecord(own, [0] * plane_count, scaled(extraction.net_bbox(net), scale)) for net, own in marks.items()
        ]
        return NetSummary(len(named) + inner, named, 0, [], True, None)
    return None
