"""The base class of the rules that measure edges: distances, lengths, angles and the grid."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import cache

from maskarea.base.errors import RequestError
from maskarea.base.expression import Operator
from maskarea.base.numbers import counted, number_text
from maskarea.base.toml_tables import Table
from maskarea.base.units import without_noise
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, within_limits
from maskarea.request.request import COORDINATE_LIMIT
from maskarea.request.spacing_questions import ask_faults
from maskarea.spacing.measures import FaultRecord, Measure, MeasureSummary
from maskarea.tiling.operands import LayerMask, is_void

SCOPE_KEYS = ("except", "within")
# An article in a technology's words for a layer gets a capital at the start of a message. A layer named `a` does not.
_ARTICLE = re.compile(r"^(an?|the) (?!is |overlaps |encloses |reaches |narrows )")
_DIGITS = 6  # of a distance that is no whole number of units

Measures = list[tuple[str, Measure]]  # each with the layer that its findings are on


class EdgeCheck(Rule):
    """A subclass reads its lengths with `length`, builds measures, and words a fault."""

    context: tuple[str, ...] = ()  # its other layers

    def read(self, table: Table) -> None:
        self.exempt, self.within = map(table.text, SCOPE_KEYS)
        if self.exempt and self.within:
            raise table.fault('it has both except and within. Write one, as in within = "a - b".')

    def length(self, key: str, may_be_zero: bool = False) -> Fraction:
        """An absent key gives 0."""
        value = self.table.size(key)
        if value == 0 and not may_be_zero:
            raise self.table.wrong(key, "a length in µm above 0")
        self.lengths = (*self.lengths, value or Fraction(0))
        return value or Fraction(0)

    @abstractmethod
    def measures(self, cell_check: CellCheck) -> Measures:
        """Raises AbsentError if the cell lacks what the rule is about."""

    @abstractmethod
    def describe(self, cell_check: CellCheck, layer: str, measure: Measure, distance: Fraction | None) -> Finding:
        """The message, value and limit for a fault at this distance on the grid, or with None for an overlap."""

    @abstractmethod
    def demand(self) -> str:
        """What is wrong with the faults, as in "3 places closer than 1 µm", without the count."""

    def start(self, cell_check: CellCheck) -> Judge:
        if max(self.lengths, default=0) / cell_check.request.grid > COORDINATE_LIMIT / 64:
            raise RequestError("one of its lengths passes the coordinate limit. Lengths are in µm.")
        if self.within:
            cell_check.require(self, self.within)
        elif self.exempt:
            self.side_layer(cell_check, self.exempt)
        # Vertices are rounded to database units, so a slanted edge cannot be drawn right on a limit.
        slack = cell_check.cell.dbu / cell_check.request.grid / 2
        asked = [
            (layer, measure, self._ask(cell_check, measure._replace(slack=slack)))
            for layer, measure in self.measures(cell_check)
            if not measure.is_idle
        ]

        def judge(wanted: int) -> Found:
            summaries = [(layer, measure, answer(wanted)) for layer, measure, answer in asked]
            findings = [
                self._finding(cell_check, layer, measure, fault)
                for layer, measure, summary in summaries
                for fault in summary.worst
            ]
            total = sum(summary.total for _, _, summary in summaries)
            summary = f"{counted(total, 'place') if total else 'nowhere'} {self.demand()}"
            return Found(summary, total, findings, self._notes(cell_check), not_checked=self._left_out(cell_check))

        return within_limits(judge)

    def side_mask(self, cell_check: CellCheck, expression: str) -> LayerMask:
        """The mask or the edges of a layer that the cell may lack."""
        return cell_check.request.mask_or_edges(cell_check.cell, self.side_layer(cell_check, expression))

    def _ask(self, cell_check: CellCheck, measure: Measure) -> Callable[[int], MeasureSummary]:
        """The mask of `except` may take more work than the rule, so it is made only if there is a fault to excuse."""
        queue, listed, scope = cell_check.queue, cell_check.settings.listed, self.within or self.exempt
        if scope is None:
            return ask_faults(queue, measure, listed)

        @cache
        def scoped() -> Callable[[int], MeasureSummary]:
            mask, operator = cell_check.mask(scope), Operator.AND if self.within else Operator.NOT
            is_idle = is_void(mask) and not self.within
            return ask_faults(
                queue, measure if is_idle else measure._replace(scope=mask, scope_operator=operator), listed
            )

        if self.within or all(node.is_local for node in cell_check.catalog.resolve(scope).expression.nodes()):
            return scoped()
        everywhere = ask_faults(queue, measure, listed)
        return lambda wanted: scoped()(wanted) if everywhere(0).total else everywhere(0)

    def _notes(self, cell_check: CellCheck) -> tuple[str, ...]:
        if self.within:
            return (f"Only within {self.within}",)
        is_drawn = self.exempt and not cell_check.catalog.resolve(self.exempt).is_empty
        return (f"Not within {self.exempt}",) if is_drawn else ()

    def _left_out(self, cell_check: CellCheck) -> tuple[str, ...]:
        if not (self.from_technology and self.group and cell_check.tech):
            return ()
        return ("Sign-off: the foundry's own run of its deck is the one that counts.",)

    def _finding(self, cell_check: CellCheck, layer: str, measure: Measure, fault: FaultRecord) -> Finding:
        units, distance = cell_check.units, None if fault.distance is None else Fraction(fault.distance)
        finding = self.describe(cell_check, self.called(cell_check, layer), measure, distance)
        return replace(
            finding,
            message=_ARTICLE.sub(lambda match: match[0].title(), finding.message),
            layer=layer,
            bbox=units.bbox(_on_half_units(fault.bounds)),
            edges=tuple(units.bbox(_on_half_units(edge)) for edge in fault.edges),
            _context=self.context,
        )


def _on_half_units(coordinates: Iterable[Fraction | float]) -> list[float]:
    """Round to half units of the grid. Only a place on a slanted edge is moved by that."""
    return [round(2 * float(coordinate)) / 2 for coordinate in coordinates]


def microns(length: Fraction, rounding: str = ROUND_FLOOR) -> str:
    """Rounded down, so that a fault never seems to be on its limit."""
    rounded: Decimal = Context(prec=_DIGITS, rounding=rounding).plus(without_noise(length))
    return f"{rounded.normalize():,f} µm"


def shortfall(limit: Fraction, distance: Fraction) -> str:
    """Rounded up, so that following the advice is enough."""
    return microns(limit - distance, ROUND_CEILING)


def limit_microns(limit: Fraction) -> str:
    return f"{number_text(limit)} µm"
