"""The questions that take a flat pass through the tiles: antenna ratios, and the nets of a cell's labels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from maskarea.base.errors import LimitError
from maskarea.base.units import scaled
from maskarea.connectivity.antenna.ratios import AntennaPlan, AntennaResult, AntennaRule
from maskarea.connectivity.graph.plane_stack import NetRecord, NetSummary
from maskarea.connectivity.graph.planes import Planes
from maskarea.connectivity.plane_jobs import AntennaJob, JointJob, NetJob
from maskarea.request.queue import Question, Queue
from maskarea.tech.labels import labels_of

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extraction import Extractor
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class FlatQuestion(Question[_Answer]):
    stack_name: Hashable  # the same for all questions on the same levels

    @property
    def group(self) -> Hashable:
        return FlatQuestion, self.stack_name

    @staticmethod
    def answer_all(queue: Queue, questions: Sequence[Any]) -> list[Any]:
        request, ratios = queue.request, [each for each in questions if isinstance(each, RatiosOf)]
        plan = ratios and AntennaPlan(request, ratios[0].cell, ratios[0].stack, [each.rule for each in ratios])
        nets = exposures = None
        for labelled in (each for each in questions if isinstance(each, LabelledNets)):
            _, cell, stack, _, contact = labelled.extractor.setup
            planes = Planes(stack)
            if (nets := _extracted(queue, labelled.extractor, len(planes.levels))) is None:
                plane_stack = planes.plane_stack(request, cell, contact, labels_of(cell, stack))
                if plan and contact == "corner" and (antennas := plan.question())[2]:
                    [(nets, exposures)] = request.run([JointJob(plane_stack, planes.levels, *antennas)])
                else:
                    [nets] = request.run([NetJob(plane_stack)])
        if not plan:
            return [nets]
        exposures = exposures or request.run([AntennaJob(*plan.question())])[0]
        return [plan.result(ratios.index(each), exposures) if each in ratios else nets for each in questions]


@dataclass(frozen=True)
class RatiosOf(FlatQuestion[AntennaResult]):
    rule: AntennaRule
    cell: Selection = field(compare=False)
    stack: ResolvedStack = field(compare=False)


@dataclass(frozen=True)
class LabelledNets(FlatQuestion[NetSummary]):
    """The marks are the cell's labels. The areas are 0 if the run's extraction gave the answer."""

    extractor: Extractor


def _extracted(queue: Queue, extractor: Extractor, plane_count: int) -> NetSummary | None:
    """From the run's extraction, if it has one. Only a flat pass places weak contacts, and counts nets without pins."""
    with suppress(LimitError):
        if extractor.setup.contact != "corner" or (extraction := extractor.asked_for()) is None:
            return None
        if extraction.has_weak or not (inner := extraction.inner_net_count):
            return None
        marks, scale = defaultdict(list), extractor.setup.cell.dbu / queue.request.grid
        for mark, (_, net) in enumerate(extraction.ports):
            if extraction.conducts(net):
                marks[net].append(mark)
        named = [
            NetRecord(own, [0] * plane_count, scaled(extraction.net_bbox(net), scale)) for net, own in marks.items()
        ]
        return NetSummary(len(named) + inner, named, 0, [], True, None)
    return None
