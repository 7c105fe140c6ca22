"""Gathers questions about masks, so that they share one run of the tiles."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import add, sub
from typing import Any

from maskarea.base.contact import Contact
from maskarea.base.errors import LimitError
from maskarea.base.units import Bounds
from maskarea.request.request import Request
from maskarea.tiling.job import LayerMask, Lines, MaskSummary, PieceFilter, Wants
from maskarea.tiling.run.jobs import Answer, Job, MaskJob

Span = tuple[Fraction, Fraction]

MOST_CELLS = 5_000_000  # between the lines on one mask


class AreaSums:
    """A mask's area in any box whose sides are among some lines, from prefix sums over the cells between them."""

    def __init__(self, lines: Lines, summary: MaskSummary) -> None:
        assert summary.cells is not None
        self.exact = summary.exact
        self.per_unit = summary.cells.per_unit
        self._columns, self._rows = ({line: index for index, line in enumerate(each)} for each in lines)
        counts, width = summary.cells.counts, len(self._columns) - 1
        self._sums = [[0] * (width + 1)]
        for start in range(0, len(counts), width):
            self._sums.append(list(map(add, self._sums[-1], accumulate(counts[start : start + width], initial=0))))

    def within(self, across: Sequence[Span], up: Sequence[Span]) -> list[int]:
        """The area in each box, row by row. `per_unit` of these make one square unit."""
        columns = [(self._columns[left], self._columns[right]) for left, right in across]
        areas: list[int] = []
        for bottom, top in up:
            strip = list(map(sub, self._sums[self._rows[top]], self._sums[self._rows[bottom]]))
            areas += [strip[right] - strip[left] for left, right in columns]
        return areas


class Batch:
    """Each question returns a function that gives its answer. The first such call runs all that are waiting."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._jobs: list[MaskJob] = []
        self._lines: dict[tuple[LayerMask, Bounds], tuple[set[Fraction], set[Fraction]]] = {}
        self._hole_counts: dict[tuple[LayerMask, Contact], int | None] = {}  # None while it waits
        self._summaries: dict[MaskJob, MaskSummary] = {}
        self._sums: dict[tuple[LayerMask, Bounds], AreaSums] = {}  # of the waiting questions, once they have run

    def summary(self, job: MaskJob) -> Callable[[], MaskSummary]:
        if job not in self._summaries and job not in self._jobs:
            self._jobs.append(job)

        def answer() -> MaskSummary:
            if job not in self._summaries:
                self.run()
            return self._summaries[job]

        return answer

    def holes(self, mask: LayerMask, contact: Contact) -> Callable[[], int]:
        """How many holes a mask has. Any waiting job on the same pieces counts them on its way."""
        self._hole_counts.setdefault((mask, contact), None)

        def answer() -> int:
            while (count := self._hole_counts[mask, contact]) is None:
                self.run()
            return count

        return answer

    def sums(
        self, mask: LayerMask, bounds: Bounds, across: Iterable[Span], up: Iterable[Span]
    ) -> Callable[[], AreaSums]:
        """All questions about one mask in one box share a grid, so the mask is swept once."""
        left, bottom, right, top = bounds
        xs, ys = self._lines.setdefault((mask, bounds), ({left, right}, {bottom, top}))
        xs.update(*across)
        ys.update(*up)
        if (cells := (len(xs) - 1) * (len(ys) - 1)) > MOST_CELLS:
            raise LimitError(
                f"the density windows of one layer cut it into {cells:,} cells, and the limit is {MOST_CELLS:,}. "
                "Use larger steps, or windows that are multiples of one step."
            )
        answers = self._sums

        def answer() -> AreaSums:
            if (mask, bounds) not in answers:
                self.run()
            return answers[mask, bounds]

        return answer

    def run(self, others: Sequence[Job[Answer]] = ()) -> list[Answer]:
        """Answer all the questions that are waiting, and return the answers to `others`, which share the threads."""
        grids = {key: (tuple(sorted(xs)), tuple(sorted(ys))) for key, (xs, ys) in self._lines.items()}
        gridded = [MaskJob(mask, Wants(lines=lines), bounds) for (mask, bounds), lines in grids.items()]
        counters = {key: self._job_on_pieces(*key) for key, count in self._hole_counts.items() if count is None}
        jobs = [_listing(job) if job in counters.values() else job for job in self._jobs]
        answers: list[Any] = self._request.run([*others, *gridded, *jobs])
        summaries = answers[len(others) :]
        self._sums.update(zip(grids, map(AreaSums, grids.values(), summaries), strict=True))
        self._summaries.update(zip(self._jobs, summaries[len(gridded) :], strict=True))
        self._hole_counts.update({key: self._summaries[job].holes for key, job in counters.items()})
        self._jobs, self._lines, self._sums = [], {}, {}
        return answers[: len(others)]

    def _job_on_pieces(self, mask: LayerMask, contact: Contact) -> MaskJob:
        for job in self._jobs:
            if (job.mask, job.wants.contact, job.region) == (mask, contact, None):
                return job
        self._jobs.append(MaskJob(mask, Wants(contact=contact, keep=PieceFilter(max_area=Fraction(0)))))
        return self._jobs[-1]


def _listing(job: MaskJob) -> MaskJob:
    """Holes are counted only if some piece is listed."""
    return job._replace(wants=job.wants._replace(listed=max(job.wants.listed, 1)))
