"""`width`: no part of a layer is narrower than this, in µm."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure


class WidthCheck(EdgeCheck):
    KEYS = ("layer", "min", "angle_limit", *SCOPE_KEYS)

    def read(self, table: Table) -> None:
        super().read(table)
        table.require("layer", "min")
        self.layer, self.limit = table.required_text("layer"), self.length("min")
        self.read_angle_limit()

    def measures(self, cell_check: CellCheck) -> dict[str, Measure]:
        mask = cell_check.required_mask(self, self.layer)
        limit, angle = self.limit / cell_check.request.grid, self.angle_limit(cell_check, self.layer)
        return {self.layer: Measure(mask, limit=limit, inverted=(True, True), angle_limit=angle)}

    def demand(self) -> str:
        return f"narrower than {limit_microns(self.limit)}"

    def message(self, layer: str, distance: Fraction | None) -> str:
        least = f"under the minimum of {limit_microns(self.limit)}"
        if not distance:
            return f"{layer} narrows to a point, {least}: blunt the tip, or overlap the corners that touch."
        return f"{layer} is {microns(distance)} wide, {least}: widen it by {shortfall(self.limit, distance)}."
