"""For the rules to which each piece of some mask is a finding."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from maskarea.base.suggest import counted
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, read_contact
from maskarea.request.request import piece_count
from maskarea.request.wording import figure
from maskarea.tiling.job import Contact, LayerMask, MaskJob, PieceFilter, PieceRecord, Wants

_SLANTED_NOISE = Fraction(1, 10**9)


class Pieces:
    """Counts in the shared run, and lists only on demand: listing is slower, and a sound layout needs none."""

    def __init__(
        self, inspection: CellCheck, mask: LayerMask, contact: Contact, below_um2: Fraction | None = None
    ) -> None:
        self._inspection = inspection
        keep = PieceFilter() if below_um2 is None else _below(below_um2 / inspection.request.grid**2)
        self._order = MaskJob(mask, Wants(contact=contact, keep=keep))
        self.summary = inspection.batch.summary(self._order)

    @property
    def count(self) -> int:
        return piece_count(self.summary())

    def largest(self, most: int) -> list[PieceRecord]:
        if not (listed := min(most, self.count)):
            return []
        order = self._order._replace(wants=self._order.wants._replace(listed=listed))
        return self._inspection.request.run([order])[0].largest

    def findings(
        self,
        pieces: list[PieceRecord],
        layer: str,
        message: Callable[[Fraction], str],
        limit: Fraction | None = None,
        context: tuple[str, ...] = (),
    ) -> list[Finding]:
        """`message` is given a piece's area in µm²."""
        units, square = self._inspection.units, self._inspection.request.grid**2
        worded = cache(lambda area: message(area * square))  # most areas repeat, and exact decimals are slow
        return [
            Finding(
                message=worded(piece.area),
                layer=layer,
                bbox=units.bbox(piece.bounds),
                value=units.area_um2(piece.area),
                limit=None if limit is None else float(limit),
                _context=context,
            )
            for piece in pieces
        ]


class LeastArea(Rule):
    """A rule that no piece of some mask is smaller than `min`, in µm²."""

    KEYS = ("layer", "min", "contact")

    def read(self, table: Table) -> None:
        table.require("layer", "min")
        self.layer = table.required_text("layer")
        self.min = table.size("min") or Fraction(0)
        self.contact = read_contact(table)
        if not self.min:
            raise table.wrong("min", "an area in µm² above 0")

    @abstractmethod
    def advice(self, area: Fraction) -> str:
        """What to do about one of this area."""

    def judge_of(
        self, inspection: CellCheck, mask: LayerMask, contact: Contact, noun: str, uncounted: int = 0
    ) -> Judge:
        small, least = Pieces(inspection, mask, contact, below_um2=self.min), f"{figure(self.min)} µm²"

        def message(area: Fraction) -> str:
            return f"A {noun} of {figure(area)} µm² is under the minimum of {least}: {self.advice(area)}."

        def judge(wanted: int) -> Found:
            every = small.count + small.summary().filtered_out - uncounted
            summary = f"{small.count:,} of {counted(every, noun)} under {least}" if every else f"no {noun}s"
            return Found(summary, small.count, small.findings(small.largest(wanted), self.layer, message, self.min))

        return judge


def _below(area: Fraction) -> PieceFilter:
    """Exact areas are whole quarters. A slanted piece that is short by rounding alone is on the limit."""
    return PieceFilter(max_area=max(Fraction(math.ceil(4 * area) - 1, 4), area * (1 - _SLANTED_NOISE)))
