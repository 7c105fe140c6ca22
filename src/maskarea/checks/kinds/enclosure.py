"""`enclosure`: a layer covers an inner one, with this margin in µm all round, and more at two opposite sides."""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.expression import Operator
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.distance_rule import DISTANCE_KEYS, DistanceCheck
from maskarea.checks.edge_rule import limit_microns, microns, shortfall
from maskarea.spacing.measures import RIGHT_ANGLE, Measure


class EnclosureCheck(DistanceCheck):
    KEYS = (*DISTANCE_KEYS, "inner", "end_cap", "end_cap_beside", "whole_sides")
    MIN_MAY_BE_ZERO = True
    too_much = "{layer} encloses {other} by more than"

    def read(self, table: Table) -> None:
        super().read(table)
        table.require("inner", *["min"] * ("end_cap" in table))
        self.inner = self.second_layer("inner", "Name the outer as layer, and the one that it covers as inner.")
        self.end_cap, self.whole_sides = self.length("end_cap"), table.flag("whole_sides")
        self.beside = self.length("end_cap_beside") or self.end_cap
        if self.whole_sides and not self.end_cap:
            raise table.fault("whole_sides is for end caps, but the key 'end_cap' is missing.")
        if "end_cap" in table and self.end_cap <= self.limit:
            raise table.wrong("end_cap", "above min, so it would add nothing")
        if "end_cap_beside" in table and not self.limit < self.beside <= self.end_cap:
            raise table.wrong("end_cap_beside", "above min and at most end_cap")

    def gap(self, cell_check: CellCheck) -> Measure:
        """A cell that has the inner layer and lacks the outer fails. Edges cover nothing, and need no cover."""
        cell_check.require(self, self.inner)
        inner, outer = self.side_mask(cell_check, self.inner), self.side_mask(cell_check, self.layer)
        gap, grid = Measure(inner, outer, inverted=(False, True)), cell_check.request.grid
        if not any(map(cell_check.catalog.gives_edges, (self.inner, self.layer))):
            gap = gap._replace(overlap=Operator.NOT, whole_sides=self.whole_sides)
            return gap._replace(end_cap=self.end_cap / grid, end_cap_beside=self.beside / grid)
        if self.end_cap or not (self.limit or self.most):
            raise self.table.fault("edges have no corners and need no cover, so give a min above 0 and no end_cap.")
        return gap

    def default_angle_limit(self, cell_check: CellCheck) -> Fraction:
        return RIGHT_ANGLE

    def least_demand(self) -> str:
        caps = f", or short of {limit_microns(self.end_cap)} at the end caps" if self.end_cap else ""
        return (f"enclosed by under {limit_microns(self.limit)}" if self.limit else "uncovered") + caps

    def limit_at(self, distance: Fraction | None) -> Fraction:
        return self.limit if distance is None or distance < self.limit else self.end_cap

    def too_little(self, layer: str, other: str, distance: Fraction | None) -> str:
        if distance is None:
            margin = f" with {limit_microns(self.limit)} to spare" if self.limit else ""
            return f"Some of {other} lies outside {layer}: cover it{margin}, or remove it."
        if distance < self.limit:
            return (
                f"{layer} encloses {other} by {microns(distance)}, under the minimum of "
                f"{limit_microns(self.limit)}: extend it by {shortfall(self.limit, distance)}."
            )
        return (
            f"{layer} encloses {other} by under {limit_microns(self.end_cap)} on both sides of a corner, and by "
            f"{microns(distance)} at the least: give two opposite sides the full end cap."
        )
