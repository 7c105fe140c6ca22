"""`array-space`: cuts in a large array keep a wider gap than others.

An array is where the cuts, with their gaps closed, hold a square that fewer rows could not span. So its rows need not
line up.
"""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.criteria import Criterion, Quantity
from maskarea.base.expression import Operator
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, Measures, limit_microns, microns, shortfall
from maskarea.checks.findings import Finding
from maskarea.spacing.measures import Measure
from maskarea.tiling.operands import LayerMask


class ArraySpaceCheck(EdgeCheck):
    KEYS = ("layer", "min", "size", "rows", "neighbours", "directions", *SCOPE_KEYS)

    def read(self, table: Table) -> None:
        super().read(table)
        table.require("layer", "min", "size", "rows")
        self.layer, self.limit, self.rows = table.required_text("layer"), self.length("min"), table.count("rows") or 0
        self.neighbours = self.length("neighbours") or self.limit
        self.one_is_enough = table.choice("directions", ("both", "one")) == "one"
        if self.rows < 2:
            raise table.wrong("rows", "a number from 2 up")
        if self.neighbours < self.limit:
            raise table.fault("neighbours is under min, so the rule would miss gaps between the two. Raise it.")
        self.size = self.length("size")
        self.span = (self.rows - 1) * self.size + (self.rows - 2) * self.neighbours
        self.lengths = (*self.lengths, self.span, self.span / 2, self.neighbours / 2, self.limit / 2)

    def measures(self, cell_check: CellCheck) -> Measures:
        cuts, grid = cell_check.required_mask(self, self.layer), cell_check.request.grid
        derived = cell_check.request.derived(cell_check.cell)
        choose = derived.chosen
        grown, side = cuts.sized(Operator.GROW, self.neighbours / 2 / grid), (self.span + self.neighbours) / grid
        clusters = choose(Criterion(Quantity.SHORT_SIDE, side + 1), grown)
        # A cut that is out of line leaves a slit in its array. A missing cut leaves more, and so does a ring of cuts.
        holes = derived.of(LayerMask(Operator.HOLES, (clusters,)), [clusters])
        clusters = clusters.joined(
            Operator.OR, choose(Criterion(Quantity.SHORT_SIDE, Fraction(0), self.size / 2 / grid), holes)
        )
        arrays = clusters.sized(Operator.SHRINK, side / 2).sized(Operator.GROW, self.span / 2 / grid)
        members = choose(Criterion(Quantity.OVERLAPPING), cuts, arrays)
        if self.one_is_enough:
            members = choose(Criterion(Quantity.TOUCHING), members, self._crossings(cell_check, members))
        return [(self.layer, Measure(members, limit=self.limit / grid))]

    def _crossings(self, cell_check: CellCheck, cuts: LayerMask) -> LayerMask:
        """Short gaps in one direction are separate rectangles. Where both directions have them, they join."""
        half = (self.limit / cell_check.request.grid - 1) / 2
        gaps = cuts.sized(Operator.GROW, half).sized(Operator.SHRINK, half).joined(Operator.NOT, cuts)
        return cell_check.request.derived(cell_check.cell).chosen(Criterion(Quantity.RECTANGLE, opposite=True), gaps)

    def demand(self) -> str:
        return f"closer than {limit_microns(self.limit)} in arrays of {self.rows} × {self.rows} or more"

    def describe(self, cell_check: CellCheck, layer: str, measure: Measure, distance: Fraction | None) -> Finding:
        gap, where = (distance or 0) * cell_check.request.grid, " in one direction" * self.one_is_enough
        message = (
            f"A gap in an array of {self.rows} × {self.rows} or more of {layer} is {microns(gap)}, "
            f"under the minimum of {limit_microns(self.limit)}: "
            f"widen the gaps{where} by {shortfall(self.limit, gap)}, or split the array."
        )
        return Finding(message=message, value=float(gap), limit=float(self.limit))
