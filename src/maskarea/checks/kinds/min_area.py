"""`min-area`: no connected piece of a layer is smaller than this, in µm²."""

from fractions import Fraction

from maskarea.base.numbers import to_do
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.pieces import LeastArea
from maskarea.checks.rule import Judge


class MinAreaCheck(LeastArea):
    def start(self, cell_check: CellCheck) -> Judge:
        mask = cell_check.required_mask(self, self.layer)
        return self.judge_of(cell_check, mask, self.contact or cell_check.contact, "piece")

    def advice(self, area: Fraction) -> str:
        return f"{to_do(float(self.min - area), 0)} or remove it"
