"""`min-area`: no connected piece of a layer is smaller than this, in µm²."""

from __future__ import annotations

from fractions import Fraction

from maskarea.analysis.wording import figure, to_do
from maskarea.checks.inspection import Inspection
from maskarea.checks.pieces import Pieces, read_least_area
from maskarea.checks.rule import Found, Judge, Rule, read_contact
from maskarea.suggest import counted
from maskarea.toml_tables import Table


class Kind(Rule):
    KEYS = ("layer", "min", "contact")

    def read(self, table: Table) -> None:
        self.layer = table.required_text("layer")
        self.min = read_least_area(table)
        self.contact = read_contact(table)

    def start(self, inspection: Inspection) -> Judge:
        mask = inspection.required_mask(self, self.layer)
        small = Pieces(inspection, mask, self.contact or inspection.contact, below_um2=self.min)

        def judge(wanted: int) -> Found:
            every = counted(small.count + small.summary().filtered_out, "piece")
            findings = small.findings(small.largest(wanted), self.layer, self._message, self.min)
            return Found(f"{small.count:,} of {every} under {figure(self.min)} µm²", small.count, findings)

        return judge

    def _message(self, area: Fraction) -> str:
        return (
            f"A piece of {figure(area)} µm² is under the minimum of {figure(self.min)} µm²: "
            f"{to_do(float(self.min - area), 0)} or remove it."
        )
