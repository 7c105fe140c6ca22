"""The nets of a cell's labels, taken from the run's extraction to save a flat pass through the tiles."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import TYPE_CHECKING

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import scaled
from maskarea.connectivity.graph.plane_stack import NetRecord, NetSummary
from maskarea.connectivity.graph.planes import Planes

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extraction import Extractor
    from maskarea.request.request import Request


def nets_of_labels(request: Request, extractor: Extractor) -> NetSummary | None:
    """The marks are the cell's labels, and all areas are 0.

    None if it takes a flat pass: only that places weak contacts, and counts nets without pins.
    """
    with suppress(LimitError, RequestError):
        if extractor.setup.contact != "corner" or (extraction := extractor.asked_for()) is None:
            return None
        if extraction.has_weak or not (inner := extraction.inner_net_count):
            return None
        marks, scale = defaultdict(list), extractor.setup.cell.dbu / request.grid
        for mark, (_, net) in enumerate(extraction.ports):
            if extraction.conducts(net):
                marks[net].append(mark)
        width = len(Planes(extractor.setup.stack).levels)
        named = [NetRecord(own, [0] * width, scaled(extraction.net_bbox(net), scale)) for net, own in marks.items()]
        return NetSummary(len(named) + inner, named, 0, [], True, None)
    return None
