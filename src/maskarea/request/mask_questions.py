"""Questions about single masks. All that are waiting share one run of the tiles."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from operator import add, sub
from typing import Any, TypeVar

from maskarea.base.contact import Contact
from maskarea.base.errors import LimitError
from maskarea.base.units import Bounds
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Lines, MaskSummary, PieceFilter, Wants
from maskarea.request.queue import Question, Queue
from maskarea.tiling.operands import LayerMask

Span = tuple[Fraction, Fraction]
_Answer = TypeVar("_Answer")

MOST_CELLS = 5_000_000  # between the lines on one mask


class AreaSums:
    """A mask's area in any box whose sides are among some lines, from prefix sums over the cells between them."""

    def __init__(self, lines: Lines | None, summary: MaskSummary) -> None:
        assert lines is not None and summary.cells is not None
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


class MaskQuestion(Question[_Answer]):
    @property
    def group(self) -> Hashable:
        return "masks"

    @staticmethod
    def answer_all(queue: Queue, questions: Sequence[Any]) -> list[Any]:
        jobs: dict[Any, MaskJob] = {each: each.job for each in questions if isinstance(each, SummaryOf)}
        for each in (each for each in questions if isinstance(each, HolesOf)):
            host = next((other for other, job in jobs.items() if each.is_served_by(job)), each)
            job = jobs.get(host) or MaskJob(
                each.mask, Wants(contact=each.contact, keep=PieceFilter(max_area=Fraction(0)))
            )
            # Holes are counted only if some piece is listed.
            jobs[host] = jobs[each] = job._replace(wants=job.wants._replace(listed=max(job.wants.listed, 1)))
        grids = _grids([each for each in questions if isinstance(each, AreasOf)])
        distinct = list(dict.fromkeys([*grids.values(), *jobs.values()]))
        cheaper = [job._replace(mask=queue.request.worked_out(job.mask)) for job in distinct]
        summaries = dict(zip(distinct, queue.request.run(cheaper), strict=True))
        sums = {key: AreaSums(job.wants.lines, summaries[job]) for key, job in grids.items()}

        def answer(question: Any) -> Any:
            if isinstance(question, AreasOf):
                return sums[question.mask, question.bounds]
            summary = summaries[jobs[question]]
            return summary.holes if isinstance(question, HolesOf) else summary

        return list(map(answer, questions))


@dataclass(frozen=True)
class SummaryOf(MaskQuestion[MaskSummary]):
    job: MaskJob


@dataclass(frozen=True)
class HolesOf(MaskQuestion[int]):
    mask: LayerMask
    contact: Contact

    def is_served_by(self, job: MaskJob) -> bool:
        """A job on the same pieces counts the holes on its way."""
        return (job.mask, job.wants.contact, job.region) == (self.mask, self.contact, None)


@dataclass(frozen=True)
class AreasOf(MaskQuestion[AreaSums]):
    """For the boxes that these spans make."""

    mask: LayerMask
    bounds: Bounds
    across: tuple[Span, ...]
    up: tuple[Span, ...]


def _grids(questions: Sequence[AreasOf]) -> dict[tuple[LayerMask, Bounds], MaskJob]:
    """All questions about one mask in one box share a grid, so the mask is swept once."""
    lines: dict[tuple[LayerMask, Bounds], tuple[set[Fraction], set[Fraction]]] = {}
    for each in questions:
        xs, ys = lines.setdefault((each.mask, each.bounds), ({*each.bounds[::2]}, {*each.bounds[1::2]}))
        xs.update(*each.across)
        ys.update(*each.up)
        if (cells := (len(xs) - 1) * (len(ys) - 1)) > MOST_CELLS:
            raise LimitError(
                f"the density windows of one layer cut it into {cells:,} cells, and the limit is {MOST_CELLS:,}. "
                "Use larger steps, or windows that are multiples of one step."
            )
    return {
        (mask, bounds): MaskJob(mask, Wants(lines=(tuple(sorted(xs)), tuple(sorted(ys)))), bounds)
        for (mask, bounds), (xs, ys) in lines.items()
    }
