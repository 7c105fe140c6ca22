"""`area`: bounds on the area that a layer covers, in µm²."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, limits_text, read_limits
from maskarea.request.wording import figure, to_do
from maskarea.tiling.job import MaskJob


class AreaCheck(Rule):
    KEYS = ("layer", "min", "max")

    def read(self, table: Table) -> None:
        self.layer = table.required_text("layer")
        self.min, self.max = read_limits(table, table.size)

    def start(self, inspection: CellCheck) -> Judge:
        summary = inspection.batch.summary(MaskJob(inspection.required_mask(self, self.layer)))

        def judge(wanted: int) -> Found:
            area = summary().area * inspection.request.grid**2
            measured = f"{figure(area)} µm² ({limits_text(self.min, self.max)})"
            limit = max(
                self.min or Fraction(0), area if self.max is None else min(area, self.max)
            )  # the nearest allowed
            if abs(limit - area) <= (0 if summary().exact else area / 10**9):
                return Found(measured)
            side, lack, excess = ("below", limit - area, 0) if area < limit else ("above", 0, area - limit)
            message = (
                f"{self.layer} covers {figure(area)} µm², {side} the limit of {figure(limit)} µm²: "
                f"{to_do(float(lack), float(excess))}."
            )
            return Found(
                measured, 1, [Finding(message=message, layer=self.layer, value=float(area), limit=float(limit))]
            )

        return judge
