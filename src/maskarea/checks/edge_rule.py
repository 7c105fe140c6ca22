"""The base class of the rules that measure edges: width, space, enclosure and grid."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.expression import Operator
from maskarea.base.numbers import counted, number_text
from maskarea.base.toml_tables import Table
from maskarea.base.units import without_noise
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.request.request import COORDINATE_LIMIT
from maskarea.spacing.measures import RIGHT_ANGLE, FaultRecord, Measure
from maskarea.spacing.questions import ask_faults
from maskarea.tiling.operands import LayerMask

SCOPE_KEYS = ("except", "within")
_LENIENT_ANGLE = Fraction(80)  # passes a square corner whose vertices were rounded
_DIGITS = 6  # of a distance that is no whole number of units


class EdgeCheck(Rule):
    """A subclass reads its lengths with `length`, builds a `Measure`, and words a fault."""

    context: tuple[str, ...] = ()  # its other layers
    limit: Fraction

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

    def read_angle_limit(self) -> None:
        self._angle_limit = self.table.number("angle_limit")
        if self._angle_limit is not None and not 0 < self._angle_limit <= RIGHT_ANGLE:
            raise self.table.wrong("angle_limit", "an angle in degrees above 0 and at most 90")

    def angle_limit(self, cell_check: CellCheck, layer: str) -> Fraction:
        """Decks for wiring take every corner under a right angle as a fault, so a technology's rules for it do too."""
        if self._angle_limit is not None:
            return self._angle_limit
        if self.from_technology and (tech := cell_check.tech):
            wiring = [level.layer for level in tech.levels] + [each.fill for each in tech.fill]
            keys = set(cell_check.catalog.resolve(layer).keys)
            if any(keys.intersection(cell_check.catalog.resolve(each).keys) for each in wiring):
                return RIGHT_ANGLE
        return _LENIENT_ANGLE

    @abstractmethod
    def measures(self, cell_check: CellCheck) -> dict[str, Measure]:
        """By layer."""

    @abstractmethod
    def message(self, layer: str, distance: Fraction | None) -> str:
        """For a fault at this distance in µm, or with None for an overlap."""

    @abstractmethod
    def demand(self) -> str:
        """What a fault is, to follow a count of them."""

    def limit_at(self, distance: Fraction | None) -> Fraction:
        """The limit that such a fault misses."""
        return self.limit

    def start(self, cell_check: CellCheck) -> Judge:
        if max(self.lengths) / cell_check.request.grid > COORDINATE_LIMIT / 64:
            raise RequestError("one of its lengths passes the coordinate limit. Lengths are in µm.")
        measures, scope = self.measures(cell_check), self._scope(cell_check)
        # Vertices are rounded to database units, so a slanted edge cannot be drawn right on a limit.
        slack = cell_check.cell.dbu / cell_check.request.grid / 2
        operator = Operator.AND if self.within else Operator.NOT
        answers = {}
        for layer, measure in measures.items():
            scoped = measure._replace(slack=slack, scope=scope, scope_operator=operator)
            answers[layer] = ask_faults(cell_check.queue, scoped, layer, cell_check.settings.listed)

        def judge(wanted: int) -> Found:
            try:
                summaries = {layer: answer(wanted) for layer, answer in answers.items()}
            except LimitError as error:
                raise RequestError(str(error)) from None
            faults = [(layer, fault) for layer, summary in summaries.items() for fault in summary.worst]
            findings = [self._finding(cell_check, layer, fault) for layer, fault in faults]
            total = sum(summary.total for summary in summaries.values())
            summary = f"{counted(total, 'place') if total else 'nowhere'} {self.demand()}"
            return Found(summary, total, findings, self._notes(scope), not_checked=self._left_out(cell_check))

        return judge

    def side_mask(self, cell_check: CellCheck, expression: str) -> LayerMask:
        """The mask of a layer that the cell may lack, but whose name must mean something."""
        try:
            mask = cell_check.mask(expression)
        except RequestError as error:
            raise self.table.fault(str(error)) from None
        if (typo := cell_check.catalog.misspelling(expression)) and not cell_check.catalog.has_own_names:
            raise RequestError(typo)
        return mask

    def _scope(self, cell_check: CellCheck) -> LayerMask | None:
        if self.within:
            return cell_check.required_mask(self, self.within)
        mask = self.side_mask(cell_check, self.exempt) if self.exempt else None
        return mask if mask and any(operand.layers for operand in mask.operands) else None

    def _notes(self, scope: LayerMask | None) -> tuple[str, ...]:
        if scope is None:
            return ()
        return (f"Only within {self.within}" if self.within else f"Not within {self.exempt}",)

    def _left_out(self, cell_check: CellCheck) -> tuple[str, ...]:
        if not (self.from_technology and self.group and cell_check.tech):
            return ()
        return (f"Sign-off: the group {self.group} is a quick gate for the wiring, so run the foundry's deck too.",)

    def _finding(self, cell_check: CellCheck, layer: str, fault: FaultRecord) -> Finding:
        units = cell_check.units
        distance = None if fault.distance is None else Fraction(fault.distance) * units.grid
        return Finding(
            message=self.message(layer, distance),
            layer=layer,
            bbox=units.bbox(_on_half_units(fault.bounds)),
            edges=tuple(units.bbox(_on_half_units(edge)) for edge in fault.edges),
            value=float(distance or 0),
            limit=float(self.limit_at(distance)),
            _context=self.context,
        )


def _on_half_units(coordinates: Iterable[Fraction | float]) -> list[float]:
    """Only a place on a slanted edge lies between them."""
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
