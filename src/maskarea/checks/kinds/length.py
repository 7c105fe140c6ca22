"""`length`: bounds on the length of each edge of a layer, or of an edge layer, in µm."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.edge_layers import EdgeCriterion
from maskarea.base.expression import Operator
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, Measures, limit_microns, microns, shortfall
from maskarea.checks.findings import Finding
from maskarea.checks.rule import limits_text, read_limits
from maskarea.spacing.measures import Measure, edges_of
from maskarea.tiling.operands import LayerMask


class LengthCheck(EdgeCheck):
    KEYS = ("layer", "min", "max", *SCOPE_KEYS)

    def read(self, table: Table) -> None:
        super().read(table)
        self.layer = table.required_text("layer")
        self.limits = read_limits(table, table.size)
        self.least, self.most = self.length("min", may_be_zero=True), self.length("max")

    def measures(self, cell_check: CellCheck) -> Measures:
        cell_check.require(self, self.layer)
        edges, grid = edges_of(self.side_mask(cell_check, self.layer)), cell_check.request.grid
        beyond = EdgeCriterion("length", self.least / grid, self.most / grid or None, opposite=True)
        faulty = LayerMask(Operator.SELECT_EDGES, (edges,), argument=beyond)
        return [(self.layer, Measure(faulty, limit=beyond.least, marks=(Fraction(0), Fraction(0))))]

    def demand(self) -> str:
        return f"with an edge of another length ({limits_text(*self.limits)})"

    def describe(self, cell_check: CellCheck, layer: str, measure: Measure, distance: Fraction | None) -> Finding:
        length = (distance or 0) * cell_check.request.grid
        if length >= self.least:
            message = f"An edge of {layer} is longer than the maximum of {limit_microns(self.most)}: shorten it."
            return Finding(message=message, limit=float(self.most))
        return Finding(
            message=f"An edge of {layer} is {microns(length)} long, under the minimum of {limit_microns(self.least)}: "
            f"lengthen it by {shortfall(self.least, length)}.",
            value=float(length),
            limit=float(self.least),
        )
