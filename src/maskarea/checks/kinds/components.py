"""`components`: bounds on the number of a layer's connected pieces."""

from dataclasses import replace

from maskarea.base.numbers import counted, number_text
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pieces import Pieces
from maskarea.checks.rule import Found, Judge, Rule, limits_text, read_contact, read_limits

MOST_MEANT_SINGLY = 10  # up to this `max`, the largest pieces count as intended and each other one is a finding


class ComponentsCheck(Rule):
    KEYS = ("layer", "min", "max", "contact")

    def read(self, table: Table) -> None:
        self.layer = table.required_text("layer")
        self.min, self.max = read_limits(table, table.count)
        self.contact = read_contact(table)

    def start(self, cell_check: CellCheck) -> Judge:
        mask = cell_check.limited_mask(self, self.layer, self.max)
        pieces = Pieces(cell_check, mask, self.contact or cell_check.contact)
        return lambda wanted: self._judge(pieces, wanted)

    def _judge(self, pieces: Pieces, wanted: int) -> Found:
        count = pieces.count
        measured = f"{counted(count, 'piece')} ({limits_text(self.min, self.max)})"
        if self.min is not None and count < self.min:
            limit, advice = self.min, f"{self.min - count:,} too few. Look for pieces that touch or are missing"
        elif self.max is not None and count > self.max:
            limit, advice = self.max, f"{count - self.max:,} too many. Look for breaks and stray shapes"
        else:
            return Found(measured)
        if count < limit or limit > MOST_MEANT_SINGLY:
            message = f"{self.layer} has {counted(count, 'piece')} against a limit of {limit:,}: {advice}."
            return Found(measured, 1, [Finding(message=message, layer=self.layer, value=count, limit=limit)])
        strays = pieces.findings(
            pieces.largest(limit + wanted)[limit:],
            self.layer,
            lambda area: f"A piece of {number_text(area)} µm² is beyond the {limit} allowed: join or remove it.",
        )
        return Found(measured, count - limit, [replace(each, value=count, limit=limit) for each in strays])
