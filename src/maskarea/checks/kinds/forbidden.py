"""`forbidden`: an expression must be empty. The rule's own message says what is wrong with each piece."""

from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.pieces import forbidden_pieces
from maskarea.checks.rule import Judge, Rule


class ForbiddenCheck(Rule):
    KEYS = ("layer", "message")

    def read(self, table: Table) -> None:
        self.layer, self.message = table.required_text("layer"), table.text("message")

    def start(self, cell_check: CellCheck) -> Judge:
        mask = cell_check.limited_mask(self, self.layer, Fraction(0))
        return forbidden_pieces(cell_check, mask, self.layer, self.message, self.called(cell_check, self.layer))
