"""`pad-frame`: a die has its pads and its marks where the shuttle's package expects them."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from maskarea.base.errors import RequestError
from maskarea.base.expression import Operator
from maskarea.base.numbers import box_text, counted
from maskarea.base.source_line import SourceLine
from maskarea.base.toml_tables import Table
from maskarea.base.units import Bounds, scaled
from maskarea.checks.block_lef import mask_of
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pieces import Pieces
from maskarea.checks.rule import Found, Judge, Rule, read_box
from maskarea.checks.slot_sizes import SlotSize, place_of, read_size, size_of, size_text
from maskarea.formats.process.lef_macros import box_shape
from maskarea.layout.instances import list_instances

_MOST_PADS = 10_000  # on one side


class PadFrameCheck(Rule):
    KEYS = ("layer", "pad", "inset", "slots", "cells")

    def read(self, table: Table) -> None:
        table.require("layer", "pad", "inset", "slots")
        self.layer, cells = table.required_text("layer"), table.table("cells")
        self.cells = {name: box for name in cells if (box := read_box(cells, name))}
        pad, inset = table.required_length("pad"), table.size("inset") or Fraction(0)
        self.pads = dict(_read_slot(slot, pad, inset) for slot in table.tables("slots"))
        self.lengths = list({abs(side) for boxes in self.pads.values() for box in boxes for side in box if side})

    def start(self, cell_check: CellCheck) -> Judge:
        grid = cell_check.request.grid
        size = size_of(scaled(cell_check.request.bounds(cell_check.cell) or (0, 0, 0, 0), grid))
        if (pads := self.pads.get(size)) is None:
            raise RequestError(f"the die is {size_text(size)}, and no slot of that size has a frame.")
        wanted_mask = mask_of([box_shape("", box, SourceLine(self.table.source, 1)) for box in pads], grid)
        closed = Pieces(cell_check, wanted_mask.joined(Operator.NOT, cell_check.mask(self.layer)), "corner")
        misplaced = list(self._misplaced(cell_check, size))

        def message(area: Fraction) -> str:
            return f"The package bonds here, but {self.layer} is not open: put the pad where the template has it."

        def judge(wanted: int) -> Found:
            findings = [*misplaced, *closed.findings(closed.largest(wanted), self.layer, message)]
            summary = f"{counted(len(pads), 'pad')} and {counted(len(self.cells), 'cell')} sought"
            return Found(summary, closed.count + len(misplaced), findings)

        return judge

    def _misplaced(self, cell_check: CellCheck, size: SlotSize) -> Iterator[Finding]:
        copies = list_instances(cell_check.cell, self.cells.__contains__)
        for name, sides in self.cells.items():
            left, bottom, right, top = (side + size[axis % 2] * (side < 0) for axis, side in enumerate(sides))
            place = place_of(cell_check, (left, bottom, right, top))
            found = [copies.bbox(each) for each in range(len(copies)) if copies.cell_names[copies.cells[each]] == name]
            if found != [place]:
                where = box_text(place, float(cell_check.cell.dbu))
                message = f"The cell {name} must be placed once, and fill {where} µm: place it as the template does."
                yield Finding(message=message, bbox=place, related=tuple(found[:10]))


def _read_slot(table: Table, pad: Fraction, inset: Fraction) -> tuple[SlotSize, list[Bounds]]:
    """`x` is the first pad's left side, the pitch and the count, along the top and the bottom. `y` is the like."""
    table.allow(("size", "x", "y"))
    table.require("size", "x", "y")
    size, starts = read_size(table, "size"), []
    for key in ("x", "y"):
        first, pitch, count = table.numbers(key, 3) or ()
        if count.denominator != 1 or not 0 < count <= _MOST_PADS:
            raise table.wrong(key, f"[first, pitch, count], with 1 to {_MOST_PADS:,} pads")
        starts.append([first + index * pitch for index in range(int(count))])
    far_x, far_y = (side - inset - pad for side in size)
    corners = (*product(starts[0], (inset, far_y)), *product((inset, far_x), starts[1]))
    return size, [(x, y, x + pad, y + pad) for x, y in corners]
