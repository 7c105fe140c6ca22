"""Gathers measures, so that they share one run, and those on one layer share their tiles."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from maskarea.base.errors import LimitError
from maskarea.request.request import Request
from maskarea.spacing.jobs import SpacingJob
from maskarea.spacing.measures import Measure, MeasureSummary

Answer = Callable[[int], MeasureSummary]  # given how many faults to describe


class SpacingBatch:
    def __init__(self, request: Request, listed: int) -> None:
        self._request, self._listed = request, listed
        self._waiting: dict[Hashable, list[Measure]] = {}
        self._summaries: dict[Measure, MeasureSummary] = {}

    def ask(self, measure: Measure, layer: Hashable) -> Answer:
        """The first answer that is wanted runs all that are waiting."""
        # A sized mask needs a wide halo, which would slow the others.
        self._waiting.setdefault(measure if measure.exposed_only else layer, []).append(measure)

        def answer(listed: int) -> MeasureSummary:
            self._run_waiting()
            known = self._summaries.get(measure)
            if known is None or len(known.worst) < min(listed, known.total):
                [[known]] = self._request.run([SpacingJob((measure,), listed)])
            return known._replace(worst=known.worst[:listed])

        return answer

    def _run_waiting(self) -> None:
        jobs = [SpacingJob(tuple(dict.fromkeys(measures)), self._listed) for measures in self._waiting.values()]
        self._waiting = {}
        try:
            for job, summaries in zip(jobs, self._request.run(jobs) if jobs else (), strict=True):
                self._summaries.update(zip(job.measures, summaries, strict=True))
        except LimitError:
            pass  # each then runs alone, so that only the one past the limit is refused
