"""`optical-pins`: each pin of a photonic part meets one pin of another, of the same width and in line with it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import shapely

from maskarea.base.numbers import counted, number_text
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.optics.parts import OpticalParts, OpticalPin, place_of_shape
from maskarea.checks.rule import Found, Judge, Rule

_ROUNDING = 4  # in half units, of a slanted pin's side


class OpticalPinsCheck(Rule):
    KEYS = ("outline", "pins")

    def read(self, table: Table) -> None:
        self.outline, self.pins = table.required_text("outline"), table.required_text("pins")

    def start(self, cell_check: CellCheck) -> Judge:
        circuit = OpticalParts(cell_check, self.outline, self.pins)
        findings = [
            Finding(message=message, layer=self.pins, bbox=place_of_shape(pins[0].bar), _context=(self.outline,))
            for pins in circuit.joints
            if (message := _fault(circuit, pins, float(cell_check.cell.dbu) / 2))
        ]
        summary = f"{len(findings):,} of {counted(len(circuit.joints), 'joint')} wrong"
        return lambda wanted: Found(summary, len(findings), findings)


def _fault(circuit: OpticalParts, pins: Sequence[OpticalPin], half_unit: float) -> str | None:
    first, *others = {pin.part: pin for pin in reversed(pins)}.values()
    part = circuit.parts[first.part]
    if not others:
        if shapely.make_valid(part.outline).covers(first.bar):  # it is between two pieces of the one part
            return None
        return f"A pin of {part.name} meets no other pin: lead a waveguide to it, or end it with a terminator."
    names = " and ".join(sorted(circuit.parts[pin.part].name for pin in (first, *others)))
    if others[1:]:
        return f"The pins of {names} all meet here: leave two of them."
    (x1, y1), (x2, y2) = first.across, others[0].across
    narrow, wide = sorted((math.hypot(x1, y1), math.hypot(x2, y2)))
    if wide - narrow > (_ROUNDING if x1 and y1 else 0):
        widths = " and ".join(number_text(round(width * half_unit, 4)) for width in (narrow, wide))
        return f"The pins of {names} are {widths} µm wide: match them, or put a taper between."
    if abs(x1 * y2 - y1 * x2) > _ROUNDING * wide:
        return f"The pins of {names} meet at an angle: turn one, or put a bend between."
    return None
