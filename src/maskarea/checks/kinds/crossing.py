"""The rules on two layers that cross. Both measure from the edges of one that lie within the other, in µm."""

from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.distance_rule import DISTANCE_KEYS, DistanceCheck
from maskarea.checks.edge_rule import limit_microns, microns, shortfall
from maskarea.spacing.measures import Measure, edges_within


class _CrossingCheck(DistanceCheck):
    verb: str  # as in "extended by under 1 µm"
    measured: str  # how a message for `min` begins

    def least_demand(self) -> str:
        return f"{self.verb} by under {limit_microns(self.limit)}"

    def too_little(self, layer: str, other: str, distance: Fraction | None) -> str:
        distance = distance or Fraction(0)
        return (
            f"{self.measured.format(layer=layer, other=other, distance=microns(distance))}, under the minimum of "
            f"{limit_microns(self.limit)}: extend it by {shortfall(self.limit, distance)}."
        )


class ExtensionCheck(_CrossingCheck):
    """`extension`: where a layer lies on an edge of an inner one, it reaches this far beyond it."""

    KEYS = (*DISTANCE_KEYS, "inner")
    verb = "extended"
    measured = "{layer} reaches {distance} beyond {other}"
    too_much = "{layer} reaches further beyond {other} than"

    def read(self, table: Table) -> None:
        super().read(table)
        self.second_layer("inner", "Name as inner the layer that it reaches beyond.")

    def gap(self, cell_check: CellCheck) -> Measure:
        outer, inner = self.required_sides(cell_check)
        return Measure(edges_within(inner, outer), outer, inverted=(False, True))


class OverlapCheck(_CrossingCheck):
    """`overlap`: where two layers overlap, they do so by this much."""

    KEYS = (*DISTANCE_KEYS, "other")
    verb = "overlapped"
    measured = "{layer} overlaps {other} by {distance}"
    too_much = "{layer} overlaps {other} by more than"

    def read(self, table: Table) -> None:
        super().read(table)
        self.second_layer("other", "Name the layer that it overlaps.")

    def gap(self, cell_check: CellCheck) -> Measure:
        first, second = self.required_sides(cell_check)
        return Measure(edges_within(first, second), second, inverted=(True, True))
