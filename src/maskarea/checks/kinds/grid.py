"""`grid`: every vertex of the merged layers lies on multiples of a step, in µm."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, Measures, limit_microns, microns
from maskarea.checks.findings import Finding
from maskarea.checks.rule import read_layers
from maskarea.spacing.measures import Measure


class GridCheck(EdgeCheck):
    KEYS = ("layer", "step", *SCOPE_KEYS)

    def read(self, table: Table) -> None:
        super().read(table)
        table.require("step")
        self.layers, self.limit = read_layers(table), self.length("step")

    def measures(self, cell_check: CellCheck) -> Measures:
        step = self.limit / cell_check.request.grid
        return [
            (layer, Measure(mask, grid=step))
            for layer, mask in cell_check.required_masks(self, self.layers).items()
            if (drawn := cell_check.drawn_step(mask)) is None or drawn % step
        ]

    def demand(self) -> str:
        return f"off the grid of {limit_microns(self.limit)}"

    def describe(self, cell_check: CellCheck, layer: str, measure: Measure, distance: Fraction | None) -> Finding:
        off = (distance or 0) * cell_check.request.grid
        message = f"The outline of {layer} is {microns(off)} {self.demand()}: move it onto the grid."
        return Finding(message=message, value=float(off), limit=float(self.limit))
