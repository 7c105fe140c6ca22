"""`width`: no part of a layer is narrower than this, in µm."""

from __future__ import annotations

from fractions import Fraction

from maskarea.checks.cell_check import CellCheck
from maskarea.checks.distance_rule import DISTANCE_KEYS, DistanceCheck
from maskarea.checks.edge_rule import limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure


class WidthCheck(DistanceCheck):
    KEYS = DISTANCE_KEYS
    too_much = "{layer} is wider than"

    def gap(self, cell_check: CellCheck) -> Measure:
        cell_check.require(self, self.layer)
        if self.most and not cell_check.catalog.gives_edges(self.layer):
            raise self.table.fault('max is for chosen edges, such as a gate\'s. For a layer, use kind = "max-width".')
        return Measure(self.side_mask(cell_check, self.layer), inverted=(True, True))

    def least_demand(self) -> str:
        return f"narrower than {limit_microns(self.limit)}"

    def too_little(self, layer: str, other: str, distance: Fraction | None) -> str:
        least = f"under the minimum of {limit_microns(self.limit)}"
        if not distance:
            return f"{layer} narrows to a point, {least}: blunt the tip, or overlap the corners that touch."
        return f"{layer} is {microns(distance)} wide, {least}: widen it by {shortfall(self.limit, distance)}."
