"""`cell-names`: the file has one top cell, and its cells have names that the shuttle's tools accept."""

from maskarea.base.names import matches
from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule


class CellNamesCheck(Rule):
    KEYS = ("top", "one_top", "forbid")

    def read(self, table: Table) -> None:
        self.top, self.one_top, self.forbid = table.text("top"), table.flag("one_top"), table.texts("forbid")
        if not (self.top or self.one_top or self.forbid):
            raise table.fault(f"it has none of {', '.join(self.KEYS)}, so it could never fail.")

    def start(self, cell_check: CellCheck) -> Judge:
        layout, name, messages = cell_check.layout, cell_check.cell.name, []
        if self.top and not matches(self.top, name):
            messages.append(f"The top cell is named {name}, which does not match {self.top}: rename it.")
        if self.one_top and (others := [each for each in layout.top_cells if each != name]):
            messages.append(f"{name} must be the only top cell, but the file has {listed(others, 5)}: remove them.")
        messages += (
            f"The cell name {cell} matches {pattern}, which is not allowed: rename the cell."
            for cell in layout.cells
            if (pattern := next((each for each in self.forbid if matches(each, cell)), None))
        )
        findings = [Finding(message=message) for message in messages]
        return lambda wanted: Found(f"{counted(len(layout.cells), 'cell')} in the file", len(findings), findings)
