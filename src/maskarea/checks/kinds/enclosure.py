"""`enclosure`: a layer covers an inner one, with this margin in µm all round, and more at two opposite sides."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.expression import Operator
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure


class EnclosureCheck(EdgeCheck):
    KEYS = ("layer", "inner", "min", "end_cap", "end_cap_beside", *SCOPE_KEYS)

    def read(self, table: Table) -> None:
        super().read(table)
        table.require("layer", "inner", "min")
        self.layer, self.inner = table.required_text("layer"), table.required_text("inner")
        self.limit, self.end_cap = self.length("min", may_be_zero=True), self.length("end_cap")
        self.beside = self.length("end_cap_beside") or self.end_cap
        self.context = (self.inner,)
        if self.inner == self.layer:
            raise table.fault(
                "inner is the layer itself. Name the outer as layer, and the one that it covers as inner."
            )
        if "end_cap" in table and self.end_cap <= self.limit:
            raise table.wrong("end_cap", "above min, so it would add nothing")
        if "end_cap_beside" in table and not self.limit < self.beside <= self.end_cap:
            raise table.wrong("end_cap_beside", "above min and at most end_cap")

    def measures(self, cell_check: CellCheck) -> dict[str, Measure]:
        """A cell that has the inner layer and lacks the outer fails."""
        outer, grid = self.side_mask(cell_check, self.layer), cell_check.request.grid
        measure = Measure(
            cell_check.required_mask(self, self.inner),
            outer,
            self.limit / grid,
            inverted=(False, True),
            overlap=Operator.NOT,
            end_cap=self.end_cap / grid,
            end_cap_beside=self.beside / grid,
        )
        return {self.layer: measure}

    def demand(self) -> str:
        caps = f", or short of {limit_microns(self.end_cap)} at the end caps" if self.end_cap else ""
        return (f"enclosed by under {limit_microns(self.limit)}" if self.limit else "uncovered") + caps

    def limit_at(self, distance: Fraction | None) -> Fraction:
        return self.limit if distance is None or distance < self.limit else self.end_cap

    def message(self, layer: str, distance: Fraction | None) -> str:
        if distance is None:
            margin = f" with {limit_microns(self.limit)} to spare" if self.limit else ""
            return f"Some of {self.inner} lies outside {layer}: cover it{margin}, or remove it."
        if distance < self.limit:
            return (
                f"{layer} encloses {self.inner} by {microns(distance)}, under the minimum of "
                f"{limit_microns(self.limit)}: extend it by {shortfall(self.limit, distance)}."
            )
        return (
            f"{layer} encloses {self.inner} by under {limit_microns(self.end_cap)} on both sides of a corner, and by "
            f"{microns(distance)} at the least: give two opposite sides the full end cap."
        )
