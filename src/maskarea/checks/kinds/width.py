"""`width`: no part of a layer is narrower than this, in µm."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure


class WidthCheck(EdgeCheck):
    KEYS = ("layer", "min", *SCOPE_KEYS)

    def read(self, table: Table) -> None:
        super().read(table)
        table.require("layer", "min")
        self.layer, self.limit = table.required_text("layer"), self.length("min")

    def measures(self, cell_check: CellCheck) -> dict[str, Measure]:
        mask = cell_check.required_mask(self, self.layer)
        return {self.layer: Measure(mask, limit=self.limit / cell_check.request.grid, inverted=(True, True))}

    def demand(self) -> str:
        return f"narrower than {limit_microns(self.limit)}"

    def message(self, layer: str, distance: Fraction | None) -> str:
        least = f"under the minimum of {limit_microns(self.limit)}"
        if not distance:
            return f"{layer} narrows to a point, {least}: blunt the tip, or overlap the corners that touch."
        return f"{layer} is {microns(distance)} wide, {least}: widen it by {shortfall(self.limit, distance)}."
