"""Questions about measures. They share one run, and those on one layer share their tiles."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from maskarea.derived.clearing import cleared
from maskarea.request.queue import Question, Queue
from maskarea.request.request import Request
from maskarea.spacing.measures import Measure, MeasureSummary
from maskarea.spacing.spacing_job import SpacingJob
from maskarea.tiling.sizing.plan import reach_of

_HALO_STEP_UM = 2  # a leaf of wiring is some 40 µm wide


@dataclass(frozen=True)
class FaultsOf(Question[MeasureSummary]):
    measure: Measure
    listed: int

    @staticmethod
    def answer_all(queue: Queue, questions: Sequence[FaultsOf]) -> list[MeasureSummary]:
        request, measures = queue.request, dict.fromkeys(each.measure for each in questions)
        found = dict.fromkeys(cleared(request.contexts, measures) if request.contexts else (), MeasureSummary(0, []))
        cheaper = {each: _worked_out(request, each) for each in measures if each not in found}
        groups: dict[Hashable, list[Measure]] = {}
        for measure in dict.fromkeys(cheaper.values()):
            if measure.is_idle:
                found[measure] = MeasureSummary(0, [])
            else:
                groups.setdefault(_group_of(request, measure), []).append(measure)
        jobs = [SpacingJob(tuple(group), max(each.listed for each in questions)) for group in groups.values()]
        for job, summaries in zip(jobs, request.run(jobs), strict=True):
            found.update(zip(job.measures, summaries, strict=True))
        return [found[cheaper.get(each.measure, each.measure)] for each in questions]


def _worked_out(request: Request, measure: Measure) -> Measure:
    second, scope = (each and request.worked_out(each) for each in (measure.second, measure.scope))
    return measure._replace(first=request.worked_out(measure.first), second=second, scope=scope)


def _group_of(request: Request, measure: Measure) -> Hashable:
    """Its heaviest layer, so that this is flattened once. A wide halo would slow the others, so it goes apart."""
    operands = [operand for mask in measure.masks for operand in mask.operands]
    halo = max(map(reach_of, measure.masks)) / 2 + 2 * measure.limit + (measure.run or 0) + measure.length_reach
    return max(operands, key=request.tiler.weight), int(halo * request.grid // _HALO_STEP_UM).bit_length()


def ask_faults(queue: Queue, measure: Measure, listed: int) -> Callable[[int], MeasureSummary]:
    """The answer is given how many faults to describe. More than `listed` take another run."""
    first = queue.ask(FaultsOf(measure, listed))

    def answer(wanted: int) -> MeasureSummary:
        if len((known := first()).worst) < min(wanted, known.total):
            known = queue.ask(FaultsOf(measure, wanted))()
        return known._replace(worst=known.worst[:wanted])

    return answer
