"""`min-area`: no connected piece of a layer is smaller than this, in µm²."""

from fractions import Fraction

from maskarea.base.contact import Contact
from maskarea.base.criteria import Criterion, Quantity
from maskarea.base.errors import RequestError
from maskarea.base.numbers import counted, number_text, to_do
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.pieces import LeastArea, Pieces
from maskarea.checks.rule import Found, Judge
from maskarea.request.request import MOST_LISTED
from maskarea.tiling.operands import LayerMask


class MinAreaCheck(LeastArea):
    KEYS = (*LeastArea.KEYS, "exempt", "or_holds")

    def read(self, table: Table) -> None:
        super().read(table)
        self.exempt = table.text("exempt")
        given = table.values.get("or_holds", [])
        sides = table.numbers("or_holds", len(given) if isinstance(given, list) else 2) or ()
        if len(sides) % 2 or any(side <= 0 for side in sides):
            raise table.wrong("or_holds", "pairs of a width and a length in µm, such as [0.14, 0.3]")
        if sides and self.exempt:
            raise table.fault("it has both exempt and or_holds. Give one.")
        self.sizes, self.lengths = list(zip(sides[::2], sides[1::2], strict=True)), sides

    def start(self, cell_check: CellCheck) -> Judge:
        mask, contact = cell_check.required_mask(self, self.layer), self.contact or cell_check.contact
        if self.sizes:
            return self._judge_with_sizes(cell_check, mask, contact)
        judge = self.judge_of(cell_check, mask, contact, "piece")
        if self.exempt and (typo := cell_check.catalog.misspelling(self.exempt)):
            raise RequestError(f"in exempt, {typo}")
        if self.exempt is None or cell_check.catalog.resolve(self.exempt).is_empty:
            return judge
        marker = cell_check.mask(self.exempt)

        def judge_unmarked(wanted: int) -> Found:
            if not (every := judge(0)).total:
                return every
            untouched = Criterion(Quantity.TOUCHING, opposite=True, contact=contact)
            unmarked = cell_check.request.derived(cell_check.cell).chosen(untouched, mask, marker)
            small = Pieces(cell_check, unmarked, contact, self.min)
            summary = f"{every.summary}, of which {every.total - small.count:,} touch {self.exempt} and are exempt"
            return Found(summary, small.count, self.findings(small, small.largest(wanted), "piece"))

        return judge_unmarked

    def _judge_with_sizes(self, cell_check: CellCheck, mask: LayerMask, contact: Contact) -> Judge:
        from maskarea.checks.min_size import holding_none

        small = Pieces(cell_check, mask, contact, self.min)

        def judge(wanted: int) -> Found:
            if small.count > MOST_LISTED:
                raise RequestError(f"over {MOST_LISTED:,} pieces are small, which is too many to try or_holds on.")
            faulty = holding_none(cell_check, mask, contact, small.largest(MOST_LISTED), self.sizes)
            sizes = " or ".join(f"{number_text(width)} × {number_text(length)}" for width, length in self.sizes)
            summary = f"{counted(len(faulty), 'piece')} under {number_text(self.min)} µm² with no room for {sizes} µm"
            return Found(summary, len(faulty), self.findings(small, faulty[:wanted], "piece"))

        return judge

    def advice(self, area: Fraction) -> str:
        return f"{to_do(float(self.min - area), 0)} or remove it"
