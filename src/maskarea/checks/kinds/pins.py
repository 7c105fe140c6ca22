"""`pins`: the layout is what its LEF tells the parent: its size, and each pin's name, layer and metal."""

from __future__ import annotations

from maskarea.base.numbers import box_text, counted, number_text
from maskarea.base.toml_tables import Table
from maskarea.base.units import Bounds, scaled
from maskarea.checks.block_lef import BlockLef
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pin_faults import PinFaults
from maskarea.checks.rule import Found, Judge, Rule, read_boundary, within_limits
from maskarea.formats.process.lef_macros import LefMacro


class PinsCheck(Rule):
    KEYS = ("lef", "macro", "boundary")

    def read(self, table: Table) -> None:
        table.require("lef")
        self.lef, self.boundary = BlockLef(table), read_boundary(table)
        self.inputs = self.lef.paths
        self.lengths = [*self.lef.lengths, *(self.boundary if isinstance(self.boundary, tuple) else ())]

    def start(self, cell_check: CellCheck) -> Judge:
        macro = self.lef.macro(cell_check)
        faults = PinFaults(cell_check, macro, "LEF")

        def judge(wanted: int) -> Found:
            size, notes = self._size_findings(cell_check, macro)
            findings = faults.findings()
            cell_check.warnings += faults.stray_warnings(findings)
            wrong = len({finding.nets[0] for finding in findings})
            summary = f"{wrong:,} of {counted(len(macro.pins), 'pin')} wrong, size {'wrong' if size else 'right'}"
            return Found(summary, len(size + findings), size + findings, notes, not_checked=tuple(faults.not_checked))

        return within_limits(judge)

    def _size_findings(self, cell_check: CellCheck, macro: LefMacro) -> tuple[list[Finding], tuple[str, ...]]:
        assert macro.box is not None
        candidates = cell_check.tech.boundary if cell_check.tech else ()
        if cell_check.tech and "cell_outline" in cell_check.tech.layers:
            candidates = (*candidates, "cell_outline")
        outline = (
            cell_check.outlines.first_drawn(candidates)
            if self.boundary is None
            else cell_check.outline(self, self.boundary)
        )
        grid, units = cell_check.request.grid, cell_check.units
        stated = scaled(macro.box, 1 / grid)
        drawn = outline.bounds if outline else cell_check.request.bounds(cell_check.cell) or stated
        what = f"boundary {outline.layer or 'given'}" if outline else "cell's box"
        notes = (f"LEF: {macro.line.file}, against the {what}",)
        if drawn == stated:
            return [], notes

        def worded(box: Bounds) -> str:
            width, height = (number_text((box[axis + 2] - box[axis]) * grid) for axis in (0, 1))
            return f"{width} × {height} µm, {box_text(units.bbox(box), float(units.dbu))}"

        message = f"The LEF's size is {worded(stated)}, but the {what} is {worded(drawn)}: write the LEF again."
        layer = outline.layer if outline else None
        return [Finding(message=message, layer=layer, bbox=units.bbox(drawn), related=(units.bbox(stated),))], notes
