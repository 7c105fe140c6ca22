"""`antenna`: while a level is etched, no gate has too much of it for its area. docs/antenna.md has the formula."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.numbers import counted, number_text, point_text
from maskarea.base.suggest import listed
from maskarea.base.tolerances import RATIO_NOISE
from maskarea.base.toml_tables import Table
from maskarea.base.units import PointDbu
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.checks.rule_header import AbsentError
from maskarea.checks.wired import level_named, probe_of
from maskarea.connectivity.antenna.ratios import Antenna, AntennaResult, AntennaRule, Formula, RatiosOf
from maskarea.request.scene import Scene, SceneShapes
from maskarea.tech.stack import ResolvedStack, make_stack
from maskarea.tech.technology import Level

_RELIEF = ("max_with_diode", "max_per_diode_um2", "diode_factor")
_NEEDS = {
    **dict.fromkeys(_RELIEF, "diodes"),
    **dict.fromkeys(("min_diode", "diode_anywhere"), "max_with_diode"),
    "exempt": "exempt_on",
    "exempt_on": "exempt",
}


class AntennaCheck(Rule):
    KEYS = ("layer", "part", "gate", "gate_on", "thickness", "max", "strict", "cumulative", "diodes", *_NEEDS)

    def read(self, table: Table) -> None:
        table.require("layer", "gate", "max")
        self.levels, self.diodes = table.texts("layer"), table.texts("diodes")
        self.part, self.gate, self.exempt = table.text("part"), table.required_text("gate"), table.text("exempt")
        self.gate_on, self.exempt_on = table.text("gate_on"), table.text("exempt_on")
        if not self.levels or (self.part and len(self.levels) > 1):
            raise table.fault(f"layer must name {'one level, as part is given' if self.part else 'some levels'}.")
        self.formula = _read_formula(table)

    def start(self, cell_check: CellCheck) -> Judge:
        if self.from_technology and cell_check.settings.stack is not None:  # its rules are for its own levels
            stack_name, stack = "technology", make_stack(cell_check.tech).resolve_for_antennas(cell_check.layout)
        else:
            stack_name, stack = "settings", cell_check.antenna_stack
        levels = sorted({level_named(stack, "layer", name) for name in self.levels})
        absent = [stack.levels[level].name for level in levels if stack.choices[level].is_empty]
        if absent and (len(absent) == len(levels) or not self.optional):
            raise AbsentError(f"the layout has no {listed(absent)}.")
        if self.gate_on is None and all(level.name != self.gate for level in stack.levels):
            raise RequestError('gate_on is missing. Name the level that the gates are part of: gate_on = "poly".')
        gate_on = level_named(stack, "gate_on", self.gate_on or self.gate)
        for expression in filter(None, (self.gate, self.part)):
            cell_check.required_mask(self, expression)
        if self.exempt and (typo := cell_check.catalog.misspelling(self.exempt)):
            raise RequestError(typo)

        probe = partial(probe_of, cell_check, stack)
        rule = AntennaRule(
            conductors=tuple(probe(level, self.part) for level in levels),
            gate=probe(gate_on, self.gate),
            diodes=tuple({level_named(stack, "diodes", name) for name in self.diodes}),
            exempt=probe(level_named(stack, "exempt_on", self.exempt_on), self.exempt) if self.exempt_on else None,
            formula=self.formula,
        )
        answer = cell_check.queue.ask(RatiosOf(stack_name, rule, cell_check.cell, stack))
        return lambda wanted: self._found(cell_check, stack, answer(), wanted)

    def _found(self, cell_check: CellCheck, stack: ResolvedStack, antennas: AntennaResult, wanted: int) -> Found:
        if not antennas.judged:
            raise AbsentError(f"no net joins {listed(self.levels)} to a gate.")
        listed_ones = antennas.broken[:wanted]
        most = cell_check.settings.pictured if listed_ones else 0
        findings = [self._finding(cell_check, stack.levels[each.level], each) for each in listed_ones]
        for index, wire in enumerate(antennas.wires(listed_ones[:most]) if most else ()):
            if wire:
                level = stack.levels[listed_ones[index].level].name
                own = SceneShapes("highlight", wire[0], f"this net's {level}")
                lower = SceneShapes("highlight", wire[1], "its lower levels", 1)
                shapes = [each for each in (lower, own) if each.geometry.drawing.size]
                findings[index] = replace(findings[index], _scenes=(Scene(shapes=shapes),) if shapes else ())
        summary = f"{len(antennas.broken):,} of {counted(antennas.judged, 'net')} over, highest {antennas.highest:,.1f}"
        unrelieved = max([float(self.formula.max), *(each.ratio for each in antennas.broken)])
        if antennas.highest > unrelieved * (1 + RATIO_NOISE):
            summary += " on a net whose diode raises its limit"
        return Found(summary, len(antennas.broken), findings, (_formula_text(self.formula),))

    def _finding(self, cell_check: CellCheck, level: Level, antenna: Antenna) -> Finding:
        gate = number_text(round(antenna.gate_um2, 6))
        place = point_text(antenna.gate_point, float(cell_check.cell.dbu))
        what = f"The sum of the ratios up to {level.name}" if self.formula.cumulative else f"The ratio of {level.name}"
        diode = f"{number_text(round(antenna.diode_um2, 6))} µm² of diode" if antenna.diode_um2 else "no diode"
        cure = "use fewer cuts" if level.is_cut else "shorten the wire or bridge it on a higher metal near the gate"
        pin = _gate_owner(cell_check, self.gate_on or self.gate, antenna.gate_point)
        return Finding(
            message=f"{what} is {_beside(antenna.ratio, antenna.limit)} on {gate} µm² of "
            f"gate {f'of {pin} ' if pin else ''}at {place}, "
            f"and the limit with {diode} is {number_text(round(antenna.limit, 6))}: "
            f"{cure}{', or add a diode' if self.diodes else ''}.",
            layer=self.part or level.layer,
            bbox=antenna.bbox,
            related=(antenna.gate_point + antenna.gate_point,),
            nets=antenna.labels or ((pin,) if pin else ()),
            value=antenna.ratio,
            limit=antenna.limit,
            _context=(self.gate,),
        )


def _gate_owner(cell_check: CellCheck, level: str, point: PointDbu) -> str | None:
    """The pin or instance that a gate is part of."""
    names = [each.name for each in cell_check.process_stack.levels]
    with suppress(LimitError):
        if level in names and cell_check.extractor.library.innermost:
            return cell_check.ask_extraction()().owner_at(names.index(level), *point)
    return None


def _read_formula(table: Table) -> Formula:
    for key, needed in _NEEDS.items():
        if key in table and not table.values.get(needed):
            raise table.fault(f"{key} needs {needed}.")
    if "diodes" in table and not any(key in table for key in _RELIEF):
        raise table.fault(f"diodes has no effect without one of {', '.join(_RELIEF)}.")
    if table.flag("diode_anywhere") and "diode_factor" in table:
        raise table.fault("diode_anywhere cannot go with diode_factor.")
    for key in ("max", "thickness"):
        if table.size(key) == 0:
            raise table.wrong(key, "a number above 0")
    most = table.size("max") or Fraction(0)
    if (with_diode := table.size("max_with_diode")) is not None and with_diode < most:
        raise table.fault("max_with_diode is below max. It is the whole limit, not what a diode adds.")
    return Formula(
        max=most,
        max_with_diode=with_diode or most,
        max_per_diode_um2=table.size("max_per_diode_um2") or Fraction(0),
        min_diode=table.size("min_diode") or Fraction(0),
        diode_factor=table.size("diode_factor") or Fraction(0),
        thickness=table.size("thickness"),
        cumulative=table.flag("cumulative"),
        strict=table.flag("strict"),
        diode_anywhere=table.flag("diode_anywhere"),
    )


def _formula_text(formula: Formula) -> str:
    measure = f"perimeter × {number_text(formula.thickness)} µm" if formula.thickness else "area"
    gate = f"(gate + {number_text(formula.diode_factor)} × diode)" if formula.diode_factor else "gate"
    text = f"{'Sum of' if formula.cumulative else 'Ratio:'} {measure} / {gate}, "
    text += f"{'below' if formula.strict else 'max'} {number_text(formula.max)}"
    if formula.max_with_diode > formula.max or formula.max_per_diode_um2:
        more = f" + {number_text(formula.max_per_diode_um2)} per µm²" if formula.max_per_diode_um2 else ""
        text += f"; with a diode {number_text(formula.max_with_diode)}{more}"
    return text


def _beside(ratio: float, limit: float) -> str:
    """A ratio, with enough places to show that it differs from its limit."""
    places = next((places for places in range(1, 9) if round(ratio, places) != round(limit, places)), 1)
    return number_text(round(ratio, places))
