"""Questions about measures. They share one run, and those on one layer share their tiles."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from maskarea.request.queue import Question, Queue
from maskarea.spacing.measures import Measure, MeasureSummary
from maskarea.spacing.spacing_job import SpacingJob


@dataclass(frozen=True)
class FaultsOf(Question[MeasureSummary]):
    measure: Measure
    listed: int

    @staticmethod
    def answer_all(queue: Queue, questions: Sequence[FaultsOf]) -> list[MeasureSummary]:
        groups: dict[Hashable, dict[Measure, None]] = {}
        for each in questions:
            groups.setdefault(_group_of(each.measure), {})[each.measure] = None
        jobs = [SpacingJob(tuple(measures), max(each.listed for each in questions)) for measures in groups.values()]
        answers = zip(jobs, queue.request.run(jobs), strict=True)
        found = {measure: own for job, all_own in answers for measure, own in zip(job.measures, all_own, strict=True)}
        return [found[each.measure] for each in questions]


def _group_of(measure: Measure) -> Hashable:
    """A sized mask needs a wide halo, which would slow the others."""
    return measure if measure.exposed_only else measure.first


def ask_faults(queue: Queue, measure: Measure, listed: int) -> Callable[[int], MeasureSummary]:
    """The answer is given how many faults to describe. More than `listed` take another run."""
    first = queue.ask(FaultsOf(measure, listed))

    def answer(wanted: int) -> MeasureSummary:
        if len((known := first()).worst) < min(wanted, known.total):
            known = queue.ask(FaultsOf(measure, wanted))()
        return known._replace(worst=known.worst[:wanted])

    return answer
