"""`min-area`: no connected piece of a layer is smaller than this, in µm²."""

from __future__ import annotations

from fractions import Fraction

from maskarea.analysis.wording import to_do
from maskarea.checks.inspection import Inspection
from maskarea.checks.pieces import LeastArea
from maskarea.checks.rule import Judge


class Kind(LeastArea):
    def start(self, inspection: Inspection) -> Judge:
        mask = inspection.required_mask(self, self.layer)
        return self.judge_of(inspection, mask, self.contact or inspection.contact, "piece")

    def advice(self, area: Fraction) -> str:
        return f"{to_do(float(self.min - area), 0)} or remove it"
