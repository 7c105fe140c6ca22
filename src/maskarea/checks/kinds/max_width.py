"""`max-width`: no upright square with a side over `max`, in µm, fits into a layer."""

from fractions import Fraction

from maskarea.base.expression import Operator
from maskarea.base.numbers import counted, number_text
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pieces import Pieces
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.masks.wants import PieceRecord


class MaxWidthCheck(Rule):
    KEYS = ("layer", "max")

    def read(self, table: Table) -> None:
        self.layer, self.max = table.required_text("layer"), table.required_length("max")
        self.lengths = (self.max / 2,)

    def start(self, cell_check: CellCheck) -> Judge:
        mask, side = cell_check.required_mask(self, self.layer), self.max / cell_check.request.grid
        centres = Pieces(cell_check, mask.sized(Operator.SHRINK, side / 2), "corner")

        def judge(wanted: int) -> Found:
            findings = [self._finding(cell_check, each) for each in centres.largest(wanted)]
            places = counted(centres.count, "place") if centres.count else "nowhere"
            return Found(f"{places} wider than {number_text(self.max)} µm", centres.count, findings)

        return judge

    def _finding(self, cell_check: CellCheck, centres: PieceRecord) -> Finding:
        """`centres` are those of the squares that are too large. Unless they form a box, they do not tell the width."""
        grid, (left, bottom, right, top) = cell_check.request.grid, centres.bounds
        is_box = centres.area == (right - left) * (top - bottom)
        width = self.max + Fraction(min(right - left, top - bottom)) * grid
        most, half = f"{number_text(self.max)} µm", self.max / grid / 2
        fault = f"{number_text(width)} µm wide, over the maximum of {most}" if is_box else f"wider than {most}"
        return Finding(
            message=f"A part of {self.called(cell_check, self.layer)} is {fault}: narrow it, or cut slots into it.",
            layer=self.layer,
            bbox=cell_check.units.bbox((left - half, bottom - half, right + half, top + half)),
            value=float(width) if is_box else None,
            limit=float(self.max),
        )
