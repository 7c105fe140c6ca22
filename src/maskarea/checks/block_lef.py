"""The LEF of the checked block, for the rules that hold its layout or a template to it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from maskarea.base.errors import RequestError
from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.base.units import common_unit
from maskarea.checks.cell_check import CellCheck
from maskarea.formats.process.lef import read_lef
from maskarea.formats.process.lef_macros import LefMacro, PinShape
from maskarea.formats.process.lines import text_of
from maskarea.layout._native import Role, Store, add_outlines
from maskarea.tiling.operands import LayerMask, Operand


class BlockLef:
    """A rule's keys `lef` and `macro`. It is false if the rule has no file."""

    def __init__(self, table: Table) -> None:
        self.paths, self._name = table.paths("lef"), table.text("macro")
        self.macros = [macro for path in self.paths for macro in _macros(text_of(path), str(path))]
        self.lengths = [
            *unit_of(shape for macro in self.macros for pin in macro.pins for shape in pin.shapes),
            *(abs(side) for macro in self.macros for side in macro.box or () if side),
        ]

    def __bool__(self) -> bool:
        return bool(self.paths)

    def macro(self, cell_check: CellCheck) -> LefMacro:
        name = self._name or cell_check.cell.name
        named = [each for each in self.macros if name in (each.name, each.cell)]
        if not named:
            raise RequestError(
                f"{listed(list(map(str, self.paths)))} has no macro {name}, only "
                f"{listed([each.name for each in self.macros], 5)}. The parent finds the layout by that name: "
                "rename the cell, or give the rule a macro key."
            )
        if named[1:]:
            raise named[1].line.fault(f"the macro {name} is defined at {named[0].line} already.")
        if named[0].box is None:
            raise named[0].line.fault(f"the macro {name} has no SIZE.")
        return named[0]


def unit_of(shapes: Iterable[PinShape]) -> list[Fraction]:
    """What a rule's `lengths` need for these shapes to lie on the tiles' grid."""
    sides = {side for shape in shapes for point in shape.outline for side in point}
    return [common_unit(sides)] if any(sides) else []


def mask_of(shapes: Sequence[PinShape], grid: Fraction) -> LayerMask:
    store = Store()
    cell, layer = store.new_cell("", Role.DEFINED), store.layer_index("lef")
    points = np.array([[float(2 * side / grid) for side in point] for shape in shapes for point in shape.outline])
    add_outlines(store, cell, layer, points.reshape(-1, 2), [len(shape.outline) for shape in shapes])
    return LayerMask.of(Operand(store, cell, (layer,)))


@lru_cache(maxsize=8)  # several rules read the same file
def _macros(text: str, source: str) -> Sequence[LefMacro]:
    if not (macros := read_lef(text, source).macros):
        raise SourceLine(source, 1).fault("this LEF has no MACRO. Give the block's LEF, not the process's.")
    return macros
