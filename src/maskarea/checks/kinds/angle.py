"""`angle`: every edge of the merged layers runs at a multiple of a step, and no corner is too sharp. In degrees."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.numbers import number_text
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, Measures
from maskarea.checks.findings import Finding
from maskarea.checks.rule import read_layers
from maskarea.spacing.measures import RIGHT_ANGLE, Measure


class AngleCheck(EdgeCheck):
    KEYS = ("layer", "step", "min_corner", "max_bend", *SCOPE_KEYS)

    def read(self, table: Table) -> None:
        super().read(table)
        self.layers = read_layers(table)
        self.step, self.sharpest = table.size("step") or Fraction(0), table.size("min_corner") or Fraction(0)
        self.bend = table.size("max_bend")
        if not (self.step or self.sharpest or (self.bend is not None and self.bend < 2 * RIGHT_ANGLE)):
            raise table.fault("it could never fail. Give step, min_corner, or a max_bend under 180.")
        if self.bend is not None and (self.step or self.sharpest or len(self.layers) != 1):
            raise table.fault("max_bend is for the edges of one layer. Give it a rule of its own.")
        if self.step and RIGHT_ANGLE % self.step:
            raise table.wrong("step", "an angle in degrees that divides 90, such as 45")
        if self.sharpest > RIGHT_ANGLE:
            raise table.wrong("min_corner", "an angle in degrees of at most 90")

    def measures(self, cell_check: CellCheck) -> Measures:
        if self.bend is not None:
            cell_check.require(self, self.layers[0])
            return [(self.layers[0], Measure(self.side_mask(cell_check, self.layers[0]), bend=self.bend))]
        return [
            (layer, measure)
            for layer, mask in cell_check.required_masks(self, self.layers).items()
            if cell_check.drawn_step(mask) is None
            for measure in (Measure(mask, angle_step=self.step), Measure(mask, sharpest=self.sharpest))
            if measure.angle_step or measure.sharpest
        ]

    def demand(self) -> str:
        if self.bend is not None:
            return f"bent by over {number_text(self.bend)}°"
        edges = [f"at no multiple of {number_text(self.step)}°"] if self.step else []
        return ", or ".join(edges + [f"sharper than {number_text(self.sharpest)}°"] * bool(self.sharpest))

    def describe(self, cell_check: CellCheck, layer: str, measure: Measure, distance: Fraction | None) -> Finding:
        angle, limit = float(distance or 0), measure.angle_step or measure.sharpest
        if measure.bend is not None:
            limit, remedy = measure.bend, "ease the bend, or move it away" if measure.bend else "draw it straight"
            message = f"An edge of {layer} bends by {angle:.6g}°, over the maximum of {number_text(limit)}°: {remedy}."
        elif measure.angle_step:
            message = f"An edge of {layer} runs at {angle:.6g}°: redraw it at a multiple of {number_text(limit)}°."
        else:
            message = f"A corner of {layer} has {angle:.6g}°, under the minimum of {number_text(limit)}°: blunt it."
        return Finding(message=message, value=angle, limit=float(limit))
