"""`min-area`: no connected piece of a layer is smaller than this, in µm²."""

from __future__ import annotations

from fractions import Fraction

from maskarea.checks.cell_check import CellCheck
from maskarea.checks.pieces import LeastArea
from maskarea.checks.rule import Judge
from maskarea.request.wording import to_do


class MinAreaCheck(LeastArea):
    def start(self, inspection: CellCheck) -> Judge:
        mask = inspection.required_mask(self, self.layer)
        return self.judge_of(inspection, mask, self.contact or inspection.contact, "piece")

    def advice(self, area: Fraction) -> str:
        return f"{to_do(float(self.min - area), 0)} or remove it"
