"""`pins`: the layout is what its LEF tells the parent: its size, and each pin's name, layer and metal."""

from __future__ import annotations

from maskarea.base.errors import RequestError
from maskarea.base.numbers import box_text, counted, number_text
from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.base.units import Bounds, common_unit, scaled
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pin_faults import PinFaults
from maskarea.checks.rule import Found, Judge, Rule, read_boundary
from maskarea.checks.wired import within_limits
from maskarea.formats.process.lef import read_lef
from maskarea.formats.process.lef_macros import LefMacro
from maskarea.formats.process.lines import text_of


class PinsCheck(Rule):
    KEYS = ("lef", "macro", "boundary")

    def read(self, table: Table) -> None:
        table.require("lef")
        self.inputs = table.paths("lef")
        self.macro_name, self.boundary = table.text("macro"), read_boundary(table)
        self.macros: list[LefMacro] = []
        for path in self.inputs:
            if not (macros := read_lef(text_of(path), str(path)).macros):
                raise SourceLine(str(path), 1).fault("this LEF has no MACRO. Give the block's LEF, not the process's.")
            self.macros += macros
        points = (point for macro in self.macros for pin in macro.pins for each in pin.shapes for point in each.outline)
        sides = {*(side for point in points for side in point), *(s for each in self.macros for s in each.box or ())}
        sides.update(self.boundary if isinstance(self.boundary, tuple) else ())
        self.lengths = [common_unit(sides)] if any(sides) else []

    def start(self, cell_check: CellCheck) -> Judge:
        macro = self._macro(cell_check)
        faults = PinFaults(cell_check, macro)

        def judge(wanted: int) -> Found:
            size, notes = self._size_findings(cell_check, macro)
            findings = faults.findings()
            wrong = len({finding.nets[0] for finding in findings})
            summary = f"{wrong:,} of {counted(len(macro.pins), 'pin')} wrong, size {'wrong' if size else 'right'}"
            return Found(summary, len(size + findings), size + findings, notes, not_checked=tuple(faults.not_checked))

        return within_limits(judge)

    def _macro(self, cell_check: CellCheck) -> LefMacro:
        name = self.macro_name or cell_check.cell.name
        named = [each for each in self.macros if name in (each.name, each.cell)]
        if not named:
            raise RequestError(
                f"{listed(list(map(str, self.inputs)))} has no macro {name}, only "
                f"{listed([each.name for each in self.macros], 5)}. The parent finds the layout by that name: "
                "rename the cell, or give the rule a macro key."
            )
        if named[1:]:
            raise named[1].line.fault(f"the macro {name} is defined at {named[0].line} already.")
        if named[0].box is None:
            raise named[0].line.fault(f"the macro {name} has no SIZE.")
        return named[0]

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
