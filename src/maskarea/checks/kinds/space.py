"""`space`: no gap in a layer, or between two, is shorter than this, in µm."""

from __future__ import annotations

from fractions import Fraction
from typing import ClassVar

from maskarea.base.expression import Operator
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure


class SpaceCheck(EdgeCheck):
    KEYS: ClassVar[tuple[str, ...]] = (
        "layer",
        "min",
        "other",
        "may_overlap",
        "wider_than",
        "longer_than",
        "angle_limit",
        *SCOPE_KEYS,
    )

    def read(self, table: Table) -> None:
        super().read(table)
        table.require("layer", "min")
        self.layer, self.limit = table.required_text("layer"), self.length("min")
        self.read_angle_limit()
        self.other, self.may_overlap = table.text("other"), table.flag("may_overlap")
        self.wide, self.run = self.length("wider_than"), self.length("longer_than")
        self.lengths = (*self.lengths, self.wide / 2)
        self.context = (self.other,) if self.other else ()
        if self.other and self.wide:
            raise table.fault(
                "wider_than is for gaps within one layer. Between two, leave it out and write the wide part "
                'as the layer, as in "grow(shrink(met1, 1.5), 1.5)".'
            )
        if self.other == self.layer:
            raise table.fault("other is the layer itself. Leave it out to measure the gaps within a layer.")
        if self.may_overlap and not self.other:
            raise table.fault("may_overlap is for two layers, but the key 'other' is missing.")

    def measures(self, cell_check: CellCheck) -> dict[str, Measure]:
        mask, grid = cell_check.required_mask(self, self.layer), cell_check.request.grid
        angle = self.angle_limit(cell_check, self.layer)
        measure = Measure(mask, limit=self.limit / grid, angle_limit=angle, run=self.run / grid or None)
        if self.other:
            other = cell_check.required_mask(self, self.other)
            measure = measure._replace(second=other, overlap=None if self.may_overlap else Operator.AND)
        elif self.wide:
            wide = mask.sized(Operator.SHRINK, self.wide / 2 / grid).sized(Operator.GROW, self.wide / 2 / grid)
            measure = measure._replace(first=wide, second=mask, exposed_only=True)
        return {self.layer: measure}

    def demand(self) -> str:
        return f"closer than {limit_microns(self.limit)}{self._condition()}"

    def message(self, layer: str, distance: Fraction | None) -> str:
        least = limit_microns(self.limit)
        if distance is None:
            return f"{layer} overlaps {self.other}, and must stay {least} away: move one of them."
        gap = f"between {layer} and {self.other}" if self.other else f"in {layer}"
        if not distance:
            return f"A gap {gap} closes to nothing, under the minimum of {least}{self._condition()}: widen or fill it."
        advice = f"widen it by {shortfall(self.limit, distance)}{'' if self.other else ', or fill it if it is a notch'}"
        return f"A gap {gap} is {microns(distance)}, under the minimum of {least}{self._condition()}: {advice}."

    def _condition(self) -> str:
        wide = f" beside metal wider than {limit_microns(self.wide)}" if self.wide else ""
        return wide + (f" for more than {limit_microns(self.run)}" if self.run else "")
