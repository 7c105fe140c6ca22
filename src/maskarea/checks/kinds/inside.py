"""`inside`: nothing lies beyond the boundary."""

from maskarea.base.errors import RequestError
from maskarea.base.expression import Operator
from maskarea.base.numbers import counted
from maskarea.base.toml_tables import Table
from maskarea.base.units import enclosing
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.pieces import stray_pieces
from maskarea.checks.rule import Found, Judge, Rule, read_boundary, read_layers
from maskarea.request.boundary import GridBoundary, boundary_text
from maskarea.request.request import box_mask

_FAULT = "lies beyond the boundary: move it in, or widen the boundary."


class InsideCheck(Rule):
    KEYS = ("layer", "boundary")

    def read(self, table: Table) -> None:
        self.layers = read_layers(table)
        self.boundary = read_boundary(table)
        self.lengths = self.boundary if isinstance(self.boundary, tuple) else ()

    def start(self, cell_check: CellCheck) -> Judge:
        outline, masks = self._outline(cell_check), cell_check.required_masks(self, self.layers)
        fence = outline.mask or box_mask(outline.bounds)
        is_plainly_inside = (
            outline.mask is None
            and enclosing([outline.bounds, cell_check.request.bounds(cell_check.cell)]) == outline.bounds
        )
        beyond = {} if is_plainly_inside else {layer: mask.joined(Operator.NOT, fence) for layer, mask in masks.items()}
        strays = stray_pieces(cell_check, beyond, cell_check.contact, _FAULT, (outline.layer,) if outline.layer else ())
        boundary = boundary_text(outline.public(cell_check.units), float(cell_check.cell.dbu), "the box given")

        def judge(wanted: int) -> Found:
            total, findings = strays(wanted)
            findings.sort(key=lambda finding: -(finding.value or 0))
            summary = f"{counted(total, 'piece')} outside, on {counted(len(masks), 'layer')} checked"
            return Found(summary, total, findings, (f"Boundary: {boundary}",))

        return judge

    def _outline(self, cell_check: CellCheck) -> GridBoundary:
        if self.boundary is not None:
            return cell_check.outline(self, self.boundary)
        candidates = cell_check.tech.boundary if cell_check.tech else ()
        if outline := cell_check.outlines.first_drawn(candidates):
            return outline
        cause = f"the cell has no {' or '.join(candidates)}" if candidates else "no boundary is named"
        raise RequestError(f'{cause}. Give the rule one, as in boundary = "235/4" or boundary = [0, 0, 160, 110].')
