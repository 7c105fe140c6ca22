"""`density`: bounds on the share of the boundary, or of each window in it, that a layer covers."""

from maskarea.base.errors import RequestError
from maskarea.base.expression import Operator
from maskarea.base.numbers import counted, limit_text, number_text, range_text, share_beside, to_do
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pieces import forbidden_pieces
from maskarea.checks.rule import Found, Judge, Rule, read_boundary
from maskarea.checks.rule_header import InapplicableError
from maskarea.request.boundary import boundary_text
from maskarea.request.request import box_mask
from maskarea.request.scene import heat_scene
from maskarea.request.windows import EDGE_RULES, DensityMeter, Window, Windowing, window_lengths, worst_first
from maskarea.tech import density_rules


class DensityCheck(Rule):
    KEYS = density_rules.KEYS

    def read(self, table: Table) -> None:
        self.boundary = read_boundary(table)
        values = {key: value for key, value in table.values.items() if key != "boundary"}
        self.rule = density_rules.read_density_rule(Table({**values, "name": self.name}, table.source, table.place))
        self.limits = self.rule.limits
        self.lengths = [*window_lengths([self.rule]), *(self.boundary if isinstance(self.boundary, tuple) else ())]

    def start(self, cell_check: CellCheck) -> Judge:
        rule, tech = self.rule, cell_check.tech
        # A process's lower limit holds for a layer that is not drawn: the finding says how much of it to add.
        must_be_drawn = self.optional or not (self.from_technology and rule.min)
        mask = cell_check.limited_mask(self, rule.layer, rule.max) if must_be_drawn else cell_check.mask(rule.layer)
        if isinstance(self.boundary, tuple) and not cell_check.reaches(self.boundary):
            raise RequestError("the boundary lies outside the cell, so nothing is measured. Give it in µm.")
        outline = cell_check.outline(self, self.boundary) if self.boundary else cell_check.outlines.for_density(None)
        if rule.max == 0 and rule.window is None:
            return forbidden_pieces(
                cell_check, mask.joined(Operator.AND, outline.mask or box_mask(outline.bounds)), rule.layer
            )
        meter = DensityMeter(cell_check.queue, cell_check.units, mask, outline)
        windowing = Windowing.of(rule, tech.density_edge if tech else "shift")
        readings = meter.windows(windowing, rule.min, rule.max, rule.strict)
        squares = meter.map(None) if cell_check.settings.pictured else None
        box = "the box given" if self.boundary else "the cell's box"
        notes = [f"Boundary: {boundary_text(outline.public(cell_check.units), float(cell_check.cell.dbu), box)}"]
        if windowing:
            size, step, edge, _ = windowing
            notes += [
                f"Windows: {number_text(size)} µm, in steps of {number_text(step)} µm",
                f"Edge: {edge} ({EDGE_RULES[edge]})",
            ]

        if rule.strict:
            notes.append("A density on a limit fails.")

        def judge(wanted: int) -> Found:
            if not (windows := readings().windows):
                if rule.whole_windows:
                    raise InapplicableError(f"the boundary is narrower than a window of {number_text(size)} µm.")
                raise RequestError('no whole window fits in the boundary. Use a smaller one, or edge = "shift".')
            misses = worst_first(windows, *self.limits)
            findings = [self._finding(window) for window in misses[:wanted]]
            scenes = (heat_scene(squares(), misses if windowing else ()),) if squares else ()
            return Found(self._summary(windows), len(misses), findings, tuple(notes), scenes)

        return judge

    def _summary(self, windows: tuple[Window, ...]) -> str:
        densities = [window.density for window in windows]
        low, high = (share_beside(density, *self.limits) for density in (min(densities), max(densities)))
        where = f" in {counted(len(windows), 'window')}" if self.rule.window else ""
        return f"{low if low == high else f'{low} to {high}'}{where} ({range_text(*self.limits)})"

    def _finding(self, window: Window) -> Finding:
        side, limit = ("below", self.limits[0]) if window.add_um2 else ("above", self.limits[1])
        if self.rule.strict and window.density == limit:
            side = "which is not " + ("above" if window.add_um2 else "below")
        message = (
            f"{self.rule.layer} covers {share_beside(window.density, limit)} of the "
            f"{'window' if self.rule.window else 'boundary'}, {side} the limit of {limit_text(limit or 0)}: "
            f"{to_do(window.add_um2, window.remove_um2)}."
        )
        return Finding(message=message, layer=self.rule.layer, bbox=window.bbox, value=window.density, limit=limit)
