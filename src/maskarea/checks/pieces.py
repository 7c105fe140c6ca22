"""Helpers for the rules that report each piece of some mask as a finding."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, partial
from typing import ClassVar

from maskarea.base.contact import Contact
from maskarea.base.numbers import counted, number_text
from maskarea.base.tolerances import area_noise
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, read_contact
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import PieceFilter, PieceRecord, Wants
from maskarea.request.mask_questions import SummaryOf
from maskarea.tiling.operands import LayerMask


class Pieces:
    """A mask's pieces. They are counted in the shared run, and listed in a slower one only if a rule fails."""

    def __init__(
        self, cell_check: CellCheck, mask: LayerMask, contact: Contact, below_um2: Fraction | None = None
    ) -> None:
        self._cell_check = cell_check
        keep = PieceFilter() if below_um2 is None else _below(below_um2 / cell_check.request.grid**2)
        self._job = MaskJob(mask, Wants(contact=contact, keep=keep))
        self.summary = cell_check.queue.ask(SummaryOf(self._job))

    @property
    def count(self) -> int:
        return self.summary().pieces.kept

    def largest(self, most: int) -> list[PieceRecord]:
        if not (listed := min(most, self.count)):
            return []
        job = self._job._replace(wants=self._job.wants._replace(listed=listed))
        return self._cell_check.request.run([job])[0].largest

    def findings(
        self,
        pieces: list[PieceRecord],
        layer: str,
        message: Callable[[Fraction], str],
        limit: Fraction | None = None,
        context: tuple[str, ...] = (),
    ) -> list[Finding]:
        """`message` is given a piece's area in µm²."""
        units, square = self._cell_check.units, self._cell_check.request.grid**2
        least = None if limit is None else float(limit)

        @cache  # most areas repeat, and exact decimals are slow
        def described(numerator: int, denominator: int) -> tuple[str, float]:
            area = Fraction(numerator, denominator)
            return message(area * square), units.area_um2(area)

        findings = []
        for piece in pieces:
            text, value = described(*piece.area.as_integer_ratio())
            bbox = units.bbox(piece.bounds)
            findings.append(Finding(message=text, layer=layer, bbox=bbox, value=value, limit=least, _context=context))
        return findings


def stray_pieces(
    cell_check: CellCheck, masks: Mapping[str, LayerMask], contact: Contact, fault: str, context: tuple[str, ...] = ()
) -> Callable[[int], tuple[int, list[Finding]]]:
    """Ask for the pieces of some layers that must have none. The answer is their number and each layer's largest."""
    asked = {layer: Pieces(cell_check, mask, contact) for layer, mask in masks.items()}

    def message(layer: str, area: Fraction) -> str:
        return f"{number_text(area)} µm² of {layer} {fault}"

    def answer(wanted: int) -> tuple[int, list[Finding]]:
        findings = []
        for layer, pieces in asked.items():
            findings += pieces.findings(pieces.largest(wanted), layer, partial(message, layer), context=context)
        return sum(pieces.count for pieces in asked.values()), findings

    return answer


def forbidden_pieces(
    cell_check: CellCheck, mask: LayerMask, layer: str, fault: str | None = None, words: str | None = None
) -> Judge:
    """For a rule with an upper limit of 0: each piece of the mask is a finding, with `fault` as its message."""
    pieces = Pieces(cell_check, mask, cell_check.contact)

    def message(area: Fraction) -> str:
        return fault or f"{number_text(area)} µm² of {words or layer} is drawn where none is allowed: remove it."

    def judge(wanted: int) -> Found:
        area = number_text(pieces.summary().area * cell_check.request.grid**2)
        findings = pieces.findings(pieces.largest(wanted), layer, message, Fraction(0))
        return Found(f"{area} µm² in {counted(pieces.count, 'piece')} (max 0)", pieces.count, findings)

    return judge


class LeastArea(Rule):
    """A rule that no piece of some mask is smaller than `min`, in µm²."""

    KEYS: ClassVar[tuple[str, ...]] = ("layer", "min", "contact")

    def read(self, table: Table) -> None:
        table.require("layer", "min")
        self.layer = table.required_text("layer")
        self.min = table.size("min") or Fraction(0)
        self.contact = read_contact(table)
        if not self.min:
            raise table.wrong("min", "an area in µm² above 0")

    @abstractmethod
    def advice(self, area: Fraction) -> str:
        """What the user should do about a piece of this area."""

    def judge_of(
        self, cell_check: CellCheck, mask: LayerMask, contact: Contact, noun: str, uncounted: int = 0
    ) -> Judge:
        small, least = Pieces(cell_check, mask, contact, below_um2=self.min), f"{number_text(self.min)} µm²"

        def judge(wanted: int) -> Found:
            every = small.count + small.summary().pieces.filtered_out - uncounted
            summary = f"{small.count:,} of {counted(every, noun)} under {least}" if every else f"no {noun}s"
            return Found(summary, small.count, self.findings(small, small.largest(wanted), noun))

        return judge

    def findings(self, small: Pieces, pieces: list[PieceRecord], noun: str) -> list[Finding]:
        def message(area: Fraction) -> str:
            least = number_text(self.min)
            return f"A {noun} of {number_text(area)} µm² is under the minimum of {least} µm²: {self.advice(area)}."

        return small.findings(pieces, self.layer, message, self.min)


def _below(area: Fraction) -> PieceFilter:
    """Keep the pieces strictly below an area. Exact areas are multiples of 1/4; slanted ones may be off by noise."""
    return PieceFilter(max_area=max(Fraction(math.ceil(4 * area) - 1, 4), area - area_noise(area, exact=False)))
