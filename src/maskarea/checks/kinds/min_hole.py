"""`min-hole`: no gap that a layer encloses is smaller than this, in µm²."""

import math
from fractions import Fraction

from maskarea.base.contact import Contact
from maskarea.base.expression import Operator
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.pieces import LeastArea
from maskarea.checks.rule import Found, Judge
from maskarea.request.boundary import box_outline
from maskarea.request.mask_questions import HolesOf
from maskarea.request.request import box_mask
from maskarea.tiling.operands import LayerMask

# If a corner joins two shapes, it separates the two gaps beside it, and the other way round.
_CONTACT_OF_GAPS: dict[Contact, Contact] = {"corner": "edge", "edge": "corner"}


class MinHoleCheck(LeastArea):
    def start(self, cell_check: CellCheck) -> Judge:
        mask, contact = cell_check.required_mask(self, self.layer), self.contact or cell_check.contact
        # Most layers have no hole, and counting holes takes a fraction of the time of measuring them.
        holes = cell_check.queue.ask(HolesOf(mask, contact))

        def judge(wanted: int) -> Found:
            return self._measured(cell_check, mask, contact)(wanted) if holes() else Found("no holes")

        return judge

    def _measured(self, cell_check: CellCheck, mask: LayerMask, contact: Contact) -> Judge:
        # Holes are pieces of a surrounding box minus the layer. The margin keeps the outside piece above the limit.
        margin = 1 + math.isqrt(math.ceil(self.min / cell_check.request.grid**2))
        left, bottom, right, top = cell_check.request.bounds(cell_check.cell) or (Fraction(0),) * 4
        around = box_outline((left - margin, bottom - margin, right + margin, top + margin))
        gaps = box_mask(around.bounds).joined(Operator.NOT, mask)
        return self.judge_of(cell_check, gaps, _CONTACT_OF_GAPS[contact], "hole", uncounted=1)

    def advice(self, area: Fraction) -> str:
        return "fill or widen it"
