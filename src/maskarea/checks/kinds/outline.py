"""`outline`: the cell has the size, the origin and the database unit that its slot asks for."""

from maskarea.base.numbers import number_text
from maskarea.base.toml_tables import Table
from maskarea.base.units import Bounds, enclosing, scaled
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.checks.rule_header import AbsentError
from maskarea.checks.slot_sizes import (
    origin_findings,
    place_of,
    read_size,
    read_sizes,
    size_findings,
    size_of,
    size_text,
)

_WHAT = "cell's box"


class OutlineCheck(Rule):
    KEYS = ("sizes", "max_size", "at_origin", "dbu")

    def read(self, table: Table) -> None:
        self.sizes, self.max_size = read_sizes(table), read_size(table, "max_size") if "max_size" in table else None
        self.at_origin, self.dbu = table.flag("at_origin"), table.size("dbu")
        if not (self.sizes or self.max_size or self.at_origin or self.dbu):
            raise table.fault(f"it has none of {', '.join(self.KEYS)}, so it could never fail.")

    def start(self, cell_check: CellCheck) -> Judge:
        box, dbu = _box(cell_check), cell_check.cell.dbu
        findings, size = list(size_findings(cell_check, box, _WHAT, self.sizes)), size_of(box)
        if self.max_size and (size[0] > self.max_size[0] or size[1] > self.max_size[1]):
            message = f"The {_WHAT} is {size_text(size)}, and must fit in {size_text(self.max_size)}: shrink it."
            findings.append(Finding(message=message, bbox=place_of(cell_check, box)))
        if self.at_origin:
            findings += origin_findings(cell_check, box, _WHAT)
        if self.dbu and dbu != self.dbu:
            message = f"The database unit is {number_text(dbu)} µm: save the layout in {number_text(self.dbu)} µm."
            findings.append(Finding(message=message, value=float(dbu), limit=float(self.dbu)))
        name = next((f" ({name})" for name, each in self.sizes.items() if each == size), "")
        return lambda wanted: Found(size_text(size) + name, len(findings), findings)


def _box(cell_check: CellCheck) -> Bounds:
    """In µm. The cell's own texts count, as they do for the tools that place it."""
    cell = cell_check.cell
    if (shapes := cell_check.request.bounds(cell)) is None:
        raise AbsentError("the cell has no shapes.")
    points = ((text.x * cell.dbu, text.y * cell.dbu) for text in cell.texts)
    box = enclosing([scaled(shapes, cell_check.request.grid), *((x, y, x, y) for x, y in points)])
    assert box is not None
    return box
