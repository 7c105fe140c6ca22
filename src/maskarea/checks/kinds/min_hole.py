"""`min-hole`: no gap that a layer encloses is smaller than this, in µm²."""

from __future__ import annotations

import math
from fractions import Fraction

from maskarea.analysis.boundary import box_mask, box_outline
from maskarea.analysis.wording import figure
from maskarea.checks.inspection import Inspection
from maskarea.checks.pieces import Pieces, read_least_area
from maskarea.checks.rule import Found, Judge, Rule, read_contact
from maskarea.suggest import counted
from maskarea.tiling.job import Contact, Operator
from maskarea.toml_tables import Table

# Where a layer joins in a point, it parts the gaps on either side of that point.
_CONTACT_OF_GAPS: dict[Contact, Contact] = {"corner": "edge", "edge": "corner"}


class Kind(Rule):
    KEYS = ("layer", "min", "contact")

    def read(self, table: Table) -> None:
        self.layer = table.required_text("layer")
        self.min = read_least_area(table)
        self.contact = read_contact(table)

    def start(self, inspection: Inspection) -> Judge:
        mask = inspection.required_mask(self, self.layer)
        # The gaps are the pieces of a surrounding box less the layer. The margin makes the outer one too large.
        margin = 1 + math.isqrt(math.ceil(self.min / inspection.survey.grid**2))
        left, bottom, right, top = inspection.survey.bounds(inspection.cell) or (Fraction(0),) * 4
        around = box_outline((left - margin, bottom - margin, right + margin, top + margin))
        contact = _CONTACT_OF_GAPS[self.contact or inspection.contact]
        small = Pieces(inspection, box_mask(around.bounds).joined(Operator.NOT, mask), contact, below_um2=self.min)

        def judge(wanted: int) -> Found:
            every = counted(small.count + small.summary().filtered_out - 1, "hole")
            findings = small.findings(small.largest(wanted), self.layer, self._message, self.min)
            return Found(f"{small.count:,} of {every} under {figure(self.min)} µm²", small.count, findings)

        return judge

    def _message(self, area: Fraction) -> str:
        return f"A hole of {figure(area)} µm² is under the minimum of {figure(self.min)} µm²: fill or widen it."
