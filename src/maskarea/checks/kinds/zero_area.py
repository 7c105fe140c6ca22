"""`zero-area`: every drawn shape has an area, and every path a length. The mask shop's tools may stop at others."""

from maskarea.base.numbers import counted, point_text
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.checks.rule_header import InapplicableError
from maskarea.layout.linking import EmptyShapes


class ZeroAreaCheck(Rule):
    def start(self, cell_check: CellCheck) -> Judge:
        if cell_check.layout.format == "CSV":
            raise InapplicableError("a CSV's rows without area get a warning as it is read.")
        cells = set(cell_check.cell.cells)
        found = sorted(each for each in cell_check.layout._empty_shapes if each.cell in cells)
        summary = f"{counted(sum(each.records for each in found), 'shape')} without area"
        return lambda wanted: Found(summary, len(found), [_finding(cell_check, each) for each in found[:wanted]])


def _finding(cell_check: CellCheck, shapes: EmptyShapes) -> Finding:
    """Only a shape of the cell itself has one place."""
    is_own, point = shapes.cell == cell_check.cell.name, (shapes.x, shapes.y)
    where = "" if is_own else f", the first at {point_text(point, float(cell_check.cell.dbu))} in that cell"
    return Finding(
        message=f"Cell {shapes.cell} has {counted(shapes.records, 'shape')} on {shapes.layer} without area or "
        f"length{where}: remove {'it' if shapes.records == 1 else 'them'}.",
        layer=shapes.layer,
        bbox=(*point, *point) if is_own else None,
    )
