"""`extension`: where a layer lies on an edge of an inner one, it reaches this far beyond it, in µm."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.distance_rule import DISTANCE_KEYS, DistanceCheck
from maskarea.checks.edge_rule import limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure, edges_within


class ExtensionCheck(DistanceCheck):
    KEYS = (*DISTANCE_KEYS, "inner")

    def read(self, table: Table) -> None:
        super().read(table)
        self.inner = table.required_text("inner")
        self.context = (self.inner,)
        if self.inner == self.layer:
            raise table.fault("inner is the layer itself. Name as inner the layer that it reaches beyond.")

    def gap(self, cell_check: CellCheck) -> Measure:
        for layer in (self.layer, self.inner):
            cell_check.require(self, layer)
        outer, inner = self.side_mask(cell_check, self.layer), self.side_mask(cell_check, self.inner)
        return Measure(edges_within(inner, outer), outer, inverted=(False, True))

    def least_demand(self) -> str:
        return f"extended by under {limit_microns(self.limit)}"

    def too_little(self, cell_check: CellCheck, layer: str, distance: Fraction | None) -> str:
        distance = distance or Fraction(0)
        return (
            f"{layer} reaches {microns(distance)} beyond {self.called(cell_check, self.inner)}, under the minimum of "
            f"{limit_microns(self.limit)}: extend it by {shortfall(self.limit, distance)}."
        )

    def too_much(self, cell_check: CellCheck, layer: str) -> str:
        return f"{layer} reaches further beyond {self.called(cell_check, self.inner)} than"
