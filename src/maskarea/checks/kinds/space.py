"""`space`: no gap in a layer, or between two, is shorter than this, in µm."""

from __future__ import annotations

from fractions import Fraction
from typing import ClassVar

from maskarea.base.criteria import Criterion, Quantity
from maskarea.base.edge_layers import is_edges
from maskarea.base.expression import Operator
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.distance_rule import DISTANCE_KEYS, DistanceCheck
from maskarea.checks.edge_rule import limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure


class SpaceCheck(DistanceCheck):
    KEYS: ClassVar[tuple[str, ...]] = (*DISTANCE_KEYS, "other", "may_overlap", "wider_than", "longer_than")

    def read(self, table: Table) -> None:
        super().read(table)
        self.other, self.may_overlap = table.text("other"), table.flag("may_overlap")
        self.wide, self.run = self.length("wider_than"), self.length("longer_than")
        self.lengths = (*self.lengths, self.wide / 2)
        self._gap = "A gap between {layer} and {other}" if self.other else "A gap in {layer}"
        self.too_much = f"{self._gap} is over"
        if self.other and self.wide:
            raise table.fault(
                "wider_than is for gaps within one layer. Between two, leave it out and write the wide part "
                'as the layer, as in "grow(shrink(met1, 1.5), 1.5)".'
            )
        if self.most and (self.wide or self.run):
            raise table.fault("max goes with neither wider_than nor longer_than. Give it a rule of its own.")
        if self.other:
            self.second_layer("other", "Leave it out to measure the gaps within a layer.")
        if self.may_overlap and not self.other:
            raise table.fault("may_overlap is for two layers, but the key 'other' is missing.")

    def gap(self, cell_check: CellCheck) -> Measure:
        (mask, *others), grid = self.required_sides(cell_check), cell_check.request.grid
        measure = Measure(mask, run=self.run / grid or None)
        if others:
            may_overlap = self.may_overlap or is_edges(mask) or is_edges(others[0])
            measure = measure._replace(second=others[0], overlap=None if may_overlap else Operator.AND)
        elif self.wide and is_edges(mask):
            raise self.table.fault("wider_than needs a layer with area, and layer gives edges.")
        elif self.wide:
            large = mask
            if cell_check.drawn_step(mask) is None:  # sizing slanted edges is a quarter of a sky130 SRAM's check
                large = cell_check.request.derived(cell_check.cell).chosen(
                    Criterion(Quantity.SHORT_SIDE, self.wide / grid), mask
                )
            wide = large.sized(Operator.SHRINK, self.wide / 2 / grid).sized(Operator.GROW, self.wide / 2 / grid)
            measure = measure._replace(first=wide, second=mask, exposed_only=True)
        return measure

    def least_demand(self) -> str:
        return f"closer than {limit_microns(self.limit)}{self._condition()}"

    def too_little(self, layer: str, other: str, distance: Fraction | None) -> str:
        least, gap = limit_microns(self.limit), self._gap.format(layer=layer, other=other)
        if distance is None:
            return f"{layer} overlaps {other}, and must stay {least} away: move one of them."
        if not distance:
            return f"{gap} closes to nothing, under the minimum of {least}{self._condition()}: widen or fill it."
        advice = f"widen it by {shortfall(self.limit, distance)}{'' if self.other else ', or fill it if it is a notch'}"
        return f"{gap} is {microns(distance)}, under the minimum of {least}{self._condition()}: {advice}."

    def _condition(self) -> str:
        wide = f" beside metal wider than {limit_microns(self.wide)}" if self.wide else ""
        return wide + (f" for more than {limit_microns(self.run)}" if self.run else "")
