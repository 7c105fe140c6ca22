"""`area`: bounds on the area that a layer covers, in µm²."""

from fractions import Fraction

from maskarea.base.numbers import number_text, to_do
from maskarea.base.tolerances import area_noise
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pieces import forbidden_pieces
from maskarea.checks.rule import Found, Judge, Rule, limits_text, read_limits
from maskarea.masks.mask_job import MaskJob
from maskarea.request.mask_questions import SummaryOf


class AreaCheck(Rule):
    KEYS = ("layer", "min", "max")

    def read(self, table: Table) -> None:
        self.layer = table.required_text("layer")
        self.min, self.max = read_limits(table, table.size)

    def start(self, cell_check: CellCheck) -> Judge:
        mask = cell_check.limited_mask(self, self.layer, self.max)
        if self.max == 0:
            return forbidden_pieces(cell_check, mask, self.layer)
        summary = cell_check.queue.ask(SummaryOf(MaskJob(mask)))

        def judge(wanted: int) -> Found:
            area = summary().area * cell_check.request.grid**2
            measured = f"{number_text(area)} µm² ({limits_text(self.min, self.max)})"
            limit = max(self.min or Fraction(0), area if self.max is None else min(area, self.max))
            if abs(limit - area) <= area_noise(area, summary().exact):
                return Found(measured)
            side, lack, excess = ("below", limit - area, 0) if area < limit else ("above", 0, area - limit)
            message = (
                f"{self.layer} covers {number_text(area)} µm², {side} the limit of {number_text(limit)} µm²: "
                f"{to_do(float(lack), float(excess))}."
            )
            return Found(
                measured, 1, [Finding(message=message, layer=self.layer, value=float(area), limit=float(limit))]
            )

        return judge
