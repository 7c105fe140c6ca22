"""`min-hole`: no gap that a layer encloses is smaller than this, in µm²."""

from __future__ import annotations

import math
from fractions import Fraction

from maskarea.checks.cell_check import CellCheck
from maskarea.checks.pieces import LeastArea
from maskarea.checks.rule import Judge
from maskarea.request.boundary import box_mask, box_outline
from maskarea.tiling.job import Contact, Operator

# Where a layer joins in a point, it parts the gaps on either side of that point.
_CONTACT_OF_GAPS: dict[Contact, Contact] = {"corner": "edge", "edge": "corner"}


class MinHoleCheck(LeastArea):
    def start(self, inspection: CellCheck) -> Judge:
        mask = inspection.required_mask(self, self.layer)
        # The gaps are the pieces of a surrounding box less the layer. The margin makes the outer one too large.
        margin = 1 + math.isqrt(math.ceil(self.min / inspection.request.grid**2))
        left, bottom, right, top = inspection.request.bounds(inspection.cell) or (Fraction(0),) * 4
        around = box_outline((left - margin, bottom - margin, right + margin, top + margin))
        contact = _CONTACT_OF_GAPS[self.contact or inspection.contact]
        gaps = box_mask(around.bounds).joined(Operator.NOT, mask)
        return self.judge_of(inspection, gaps, contact, "hole", uncounted=1)

    def advice(self, area: Fraction) -> str:
        return "fill or widen it"
