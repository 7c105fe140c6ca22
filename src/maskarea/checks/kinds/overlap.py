"""`overlap`: where two layers overlap, they do so by this much, in µm."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.distance_rule import DISTANCE_KEYS, DistanceCheck
from maskarea.checks.edge_rule import limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure, edges_within


class OverlapCheck(DistanceCheck):
    KEYS = (*DISTANCE_KEYS, "other")

    def read(self, table: Table) -> None:
        super().read(table)
        self.other = table.required_text("other")
        self.context = (self.other,)
        if self.other == self.layer:
            raise table.fault("other is the layer itself. Name the layer that it overlaps.")

    def gap(self, cell_check: CellCheck) -> Measure:
        for layer in (self.layer, self.other):
            cell_check.require(self, layer)
        first, second = self.side_mask(cell_check, self.layer), self.side_mask(cell_check, self.other)
        return Measure(edges_within(first, second), second, inverted=(True, True))

    def least_demand(self) -> str:
        return f"overlapped by under {limit_microns(self.limit)}"

    def too_little(self, cell_check: CellCheck, layer: str, distance: Fraction | None) -> str:
        distance = distance or Fraction(0)
        return (
            f"{layer} overlaps {self.called(cell_check, self.other)} by {microns(distance)}, under the minimum of "
            f"{limit_microns(self.limit)}: extend it by {shortfall(self.limit, distance)}."
        )

    def too_much(self, cell_check: CellCheck, layer: str) -> str:
        return f"{layer} overlaps {self.called(cell_check, self.other)} by more than"
