"""`obstructions`: all metal is under an obstruction or a pin of the LEF, since the parent's router uses the rest."""

from collections.abc import Sequence
from fractions import Fraction

from maskarea.base.expression import Operator
from maskarea.base.numbers import counted
from maskarea.base.toml_tables import Table
from maskarea.checks.block_lef import BlockLef, mask_of, unit_of
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.pieces import stray_pieces
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.checks.rule_header import UnjudgedError
from maskarea.formats.process.lef_macros import PinShape, box_shape

_FAULT = "is under no obstruction or pin of the LEF, so the parent may route through it: write the LEF again."


class ObstructionsCheck(Rule):
    KEYS = ("layer", "pin_margin", "lef", "macro")
    SUBJECT = "Metal outside the LEF's obstructions"

    def read(self, table: Table) -> None:
        table.require("layer")
        self.layers, self.margin = table.texts("layer"), table.size("pin_margin") or Fraction(0)
        if not self.layers:
            raise table.fault("layer is an empty list, so the rule could never fail.")
        self.lef = BlockLef(table)
        self.inputs = self.lef.paths
        self.obstructions = {macro.name: macro.obstructions() for macro in self.lef.macros}
        shapes = (shape for own in self.obstructions.values() for shape in own)
        self.lengths = [*self.lef.lengths, *unit_of(shapes), *filter(None, [self.margin])]

    def start(self, cell_check: CellCheck) -> Judge:
        if not self.lef:
            raise UnjudgedError("give --lef.")
        macro = self.lef.macro(cell_check)
        if not (obstructions := self.obstructions[macro.name]):
            raise UnjudgedError(f"{macro.line.file} has no OBS, so the parent must keep its own wires off the block.")
        covers = [*obstructions, *(self._with_margin(shape) for pin in macro.pins for shape in pin.shapes)]
        bare = {
            layer: mask.joined(Operator.NOT, mask_of(_on(layer, covers), cell_check.request.grid))
            for layer, mask in cell_check.required_masks(self, self.layers).items()
        }
        strays = stray_pieces(cell_check, bare, cell_check.contact, _FAULT)

        def judge(wanted: int) -> Found:
            total, findings = strays(wanted)
            findings.sort(key=lambda finding: -(finding.value or 0))
            return Found(f"{counted(total, 'piece')} bare, on {counted(len(bare), 'layer')} checked", total, findings)

        return judge

    def _with_margin(self, shape: PinShape) -> PinShape:
        """Tools cut the obstructions back around a pin, and its wire runs through that gap."""
        left, bottom, right, top = shape.bounds
        box = left - self.margin, bottom - self.margin, right + self.margin, top + self.margin
        return box_shape(shape.layer, box, shape.line) if self.margin else shape


def _on(layer: str, shapes: Sequence[PinShape]) -> list[PinShape]:
    return [shape for shape in shapes if shape.layer.casefold() == layer.casefold()]
