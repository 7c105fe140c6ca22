"""`optical-parts`: photonic parts do not overlap, and nothing but a part draws on the device layers."""

from __future__ import annotations

from collections.abc import Iterator

import shapely

from maskarea.base.numbers import counted
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.optics.parts import OpticalParts, place_of_shape
from maskarea.checks.pieces import stray_pieces
from maskarea.checks.rule import Found, Judge, Rule

_FAULT = "is in no part: put it in a cell with an outline, or remove it."
_SLIVER = 2  # in half units: slanted outlines that abut overlap by their rounding


class OpticalPartsCheck(Rule):
    KEYS = ("outline", "layer")

    def read(self, table: Table) -> None:
        self.outline, self.layers = table.required_text("outline"), table.texts("layer")

    def start(self, cell_check: CellCheck) -> Judge:
        circuit = OpticalParts(cell_check, self.outline)
        overlaps = list(self._overlaps(circuit))
        outside = {layer: circuit.outside_parts(layer) for layer in self.layers}
        strays = stray_pieces(cell_check, outside, "corner", _FAULT)

        def judge(wanted: int) -> Found:
            total, findings = strays(wanted)
            return Found(counted(len(circuit.parts), "part"), len(overlaps) + total, overlaps + findings)

        return judge

    def _overlaps(self, circuit: OpticalParts) -> Iterator[Finding]:
        outlines = shapely.make_valid([part.outline for part in circuit.parts])
        for first, second in sorted(zip(*shapely.STRtree(outlines).query(outlines, "intersects"), strict=True)):
            if first < second and (shared := outlines[first] & outlines[second]).area > _SLIVER * shared.length / 2:
                names = " and ".join(sorted(circuit.parts[each].name for each in (first, second)))
                message = f"The parts {names} overlap: move them apart, or remove one if it is placed twice."
                yield Finding(message=message, layer=self.outline, bbox=place_of_shape(shared))
