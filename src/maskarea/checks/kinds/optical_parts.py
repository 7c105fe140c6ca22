"""`optical-parts`: photonic parts do not overlap, and nothing but a part draws on the device layers."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import shapely

from maskarea.base.numbers import counted, number_text
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.optics.parts import OpticalParts, place_of_shape
from maskarea.checks.pieces import Pieces
from maskarea.checks.rule import Found, Judge, Rule

_SLIVER = 2  # in half units: slanted outlines that abut overlap by their rounding


class OpticalPartsCheck(Rule):
    KEYS = ("outline", "layer")

    def read(self, table: Table) -> None:
        self.outline, self.layers = table.required_text("outline"), table.texts("layer")

    def start(self, cell_check: CellCheck) -> Judge:
        circuit = OpticalParts(cell_check, self.outline)
        overlaps = list(self._overlaps(circuit))
        strays = {layer: Pieces(cell_check, circuit.outside_parts(layer), "corner") for layer in self.layers}

        def judge(wanted: int) -> Found:
            findings = overlaps + [
                finding
                for layer, pieces in strays.items()
                for finding in pieces.findings(pieces.largest(wanted), layer, partial(_stray_message, layer))
            ]
            total = len(overlaps) + sum(pieces.count for pieces in strays.values())
            return Found(counted(len(circuit.parts), "part"), total, findings)

        return judge

    def _overlaps(self, circuit: OpticalParts) -> Iterator[Finding]:
        outlines = shapely.make_valid([part.outline for part in circuit.parts])
        for first, second in sorted(zip(*shapely.STRtree(outlines).query(outlines, "intersects"), strict=True)):
            if first < second and (shared := outlines[first] & outlines[second]).area > _SLIVER * shared.length / 2:
                names = " and ".join(sorted(circuit.parts[each].name for each in (first, second)))
                message = f"The parts {names} overlap: move them apart, or remove one if it is placed twice."
                yield Finding(message=message, layer=self.outline, bbox=place_of_shape(shared))


def _stray_message(layer: str, area: Fraction) -> str:
    return f"{number_text(area)} µm² of {layer} is in no part: put it in a cell with an outline, or remove it."
