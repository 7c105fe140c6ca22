"""`unchanged`: the layout has the same area and labels as a golden one."""

from pathlib import Path

from maskarea.analysis.diff import Change, diff_of_cells, is_same_file
from maskarea.analysis.label_changes import LabelChange
from maskarea.base.errors import RequestError
from maskarea.base.numbers import counted, number_text
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, read_box, read_layers
from maskarea.checks.rule_header import AbsentError
from maskarea.formats.read import read
from maskarea.layout.layout import Layout
from maskarea.tech.layers import LayerCatalog

_MOST_CHANGES = 10_000  # listed for each layer; a diff lists at most a million in all


class UnchangedCheck(Rule):
    KEYS = ("golden", "golden_cell", "layer", "except", "region", "tolerance", "labels")

    def read(self, table: Table) -> None:
        table.require("golden")
        self.golden = table.path("golden") or Path()
        self.inputs = (self.golden,)
        self.golden_cell = table.text("golden_cell")
        self.layers = read_layers(table)
        self.excepted = table.texts("except")
        self.labels = table.flag("labels", True)
        self.region = read_box(table, "region")
        self.tolerance = table.size("tolerance") or 0

    def start(self, cell_check: CellCheck) -> Judge:
        golden = read(self.golden, libs=cell_check.settings.libs, allow_missing=cell_check.layout._allows_missing)
        cell = self.golden_cell or (cell_check.cell.name if cell_check.cell.name in golden.cells else None)
        if is_same_file(golden, cell_check.layout) and cell == cell_check.cell.name:
            raise RequestError("golden is the very layout under check, so nothing could differ. Name a saved copy.")
        by_name, layout = cell_check.settings.all_cells and not self.golden_cell, cell_check.layout
        if cell is None and (by_name or len(golden.top_cells) > 1):
            advice = "Renew the golden layout." if by_name else "Name one with golden_cell."
            raise RequestError(f"{self.golden} has no cell {cell_check.cell.name}. {advice}")
        is_first = by_name and cell_check.cell.name == layout.top_cells[0]  # report lost cells only once
        if is_first and (lost := [name for name in golden.top_cells if name not in layout.cells]):
            raise RequestError(f"only {self.golden} has {listed(lost)}. Undo that, or renew the golden layout.")
        layers = self._present_layers(cell_check, golden)
        return lambda wanted: self._judge(cell_check, golden, cell, layers, wanted)

    def _present_layers(self, cell_check: CellCheck, golden: Layout) -> list[str] | None:
        """A layer that only the golden layout has is a change, not a faulty rule."""
        theirs = LayerCatalog(golden.source, golden.layers, cell_check.layout.layer_names, cell_check.tech)
        only_theirs = [
            layer
            for layer in self.layers
            if cell_check.catalog.resolve(layer).is_empty and not theirs.resolve(layer).is_empty
        ]
        others = [layer for layer in self.layers if layer not in only_theirs]
        try:
            return [*only_theirs, *(cell_check.required_masks(self, others) if others else ())] or None
        except AbsentError:
            if self.optional and only_theirs:
                return only_theirs
            raise

    def _judge(
        self, cell_check: CellCheck, golden: Layout, cell: str | None, layers: list[str] | None, wanted: int
    ) -> Found:
        result = diff_of_cells(
            golden,
            cell_check.layout,
            [(cell, cell_check.cell.name)],
            cell_check.scope._replace(layers=layers, region=self.region),
            contact=cell_check.contact,
            tolerance=self.tolerance,
            largest=min(wanted, _MOST_CHANGES),
            labels=self.labels,
            except_layers=self.excepted or None,
        )[0]
        if self.region and not (result.differs or cell_check.reaches(self.region)):
            raise RequestError("the region lies outside the cell, so nothing is compared. Give it in µm.")
        cell_check.warnings += result.warnings
        steps = round(float(cell_check.cell.dbu) / result.dbu_um)
        findings = [_finding(key, change, steps) for key, layer in result.layers.items() for change in layer.changes]
        findings.sort(key=lambda finding: -(finding.value or 0))
        total = sum(layer.added_pieces + layer.removed_pieces for layer in result.layers.values())
        summary = f"{counted(total, 'change')} on {counted(len(result.changed), 'layer')}" if total else "no changes"
        if result.labels:
            findings += [_label_finding(change, steps) for change in result.labels[:wanted]]
            summary = f"{summary if total else 'the same area'}, and {counted(len(result.labels), 'label change')}"
            total += len(result.labels)
        if slivers := sum(layer.ignored_pieces for layer in result.layers.values()):
            summary += f", and {counted(slivers, 'sliver')} within the tolerance"
        notes = [f"Golden: {golden.source}, cell {result.old_top}"]
        if result.excepted:
            notes.append(f"Not compared: {', '.join(result.excepted)}")
        return Found(summary, total, findings, tuple(notes))


def _label_finding(change: LabelChange, steps: int) -> Finding:
    x, y = (at if steps == 1 else at / steps for at in change.point)
    where = "added to" if change.kind == "added" else "removed from"
    message = f"The label {change.label} was {where} {change.layer}: undo that, or renew the golden layout."
    return Finding(message=message, layer=change.layer, bbox=(x, y, x, y), nets=(change.label,))


def _finding(layer: str, change: Change, steps: int) -> Finding:
    """`steps` is the layout's database unit divided by the diff's."""
    left, bottom, right, top = (side if steps == 1 else side / steps for side in change.bbox)
    where = "added to" if change.kind == "added" else "removed from"
    message = f"{number_text(change.area_um2)} µm² was {where} {layer}: undo that, or renew the golden layout."
    return Finding(message=message, layer=layer, bbox=(left, bottom, right, top), value=change.area_um2)
