"""The base class of the rules on a distance between edges: width, space, enclosure, extension and overlap."""

from __future__ import annotations

from abc import abstractmethod
from fractions import Fraction
from typing import get_args

from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, EdgeCheck, Measures, limit_microns
from maskarea.checks.findings import Finding
from maskarea.spacing.measures import RIGHT_ANGLE, Measure, Metric
from maskarea.tiling.operands import LayerMask

DISTANCE_KEYS = ("layer", "min", "max", "metric", "may_abut", "angle_limit", *SCOPE_KEYS)
_LENIENT_ANGLE = Fraction(80)  # passes a square corner whose vertices were rounded


class DistanceCheck(EdgeCheck):
    """The wordings are given the words for `layer` and for the `other`, which is empty if the rule has one layer."""

    MIN_MAY_BE_ZERO = False
    too_much: str  # how a message for `max` begins, with {layer} and {other} in it; the limit follows

    def read(self, table: Table) -> None:
        super().read(table)
        table.require("layer", *(() if "max" in table else ("min",)))
        self.layer = table.required_text("layer")
        self.limit, self.most = self.length("min", self.MIN_MAY_BE_ZERO), self.length("max")
        if self.most and self.most < self.limit:
            raise table.fault("min is above max, so the rule could never pass.")
        self.metric: Metric = table.choice("metric", get_args(Metric)) or "euclidean"
        self.may_abut = table.flag("may_abut")
        self._angle_limit = table.number("angle_limit")
        if self._angle_limit is not None and not 0 < self._angle_limit <= RIGHT_ANGLE:
            raise table.wrong("angle_limit", "an angle in degrees above 0 and at most 90")

    def second_layer(self, key: str, advice: str) -> str:
        """Read the key that names it. `advice` is for a rule that names its own layer there."""
        if (second := self.table.required_text(key)) == self.layer:
            raise self.table.fault(f"{key} is the layer itself. {advice}")
        self.context = (second,)
        return second

    def required_sides(self, cell_check: CellCheck) -> list[LayerMask]:
        """The mask or the edges of the layer, and of the second if there is one. The cell must have both."""
        for layer in (self.layer, *self.context):
            cell_check.require(self, layer)
        return [self.side_mask(cell_check, layer) for layer in (self.layer, *self.context)]

    @abstractmethod
    def gap(self, cell_check: CellCheck) -> Measure:
        """Between which edges the distance lies. `max` holds for those of the first layer."""

    @abstractmethod
    def too_little(self, layer: str, other: str, distance: Fraction | None) -> str:
        """The message for a fault at this distance in µm, or with None for an overlap."""

    @abstractmethod
    def least_demand(self) -> str:
        """As `demand`, for `min`."""

    def limit_at(self, distance: Fraction | None) -> Fraction:
        """The limit that such a fault misses."""
        return self.limit

    def measures(self, cell_check: CellCheck) -> Measures:
        grid, gap = cell_check.request.grid, self.gap(cell_check)
        angle = self._angle_limit or self.default_angle_limit(cell_check)
        least = gap._replace(limit=self.limit / grid, metric=self.metric, may_abut=self.may_abut, angle_limit=angle)
        greatest = Measure(gap.first, gap.second, self.most / grid, gap.inverted, greatest=True)
        return [(self.layer, measure) for key, measure in (("min", least), ("max", greatest)) if key in self.table]

    def default_angle_limit(self, cell_check: CellCheck) -> Fraction:
        """Official decks take every corner under a right angle as a fault, so a technology's rules for them do too."""
        if self.from_technology and (tech := cell_check.tech):
            wiring = [level.layer for level in tech.levels] + [each.fill for each in tech.fill]
            keys = set(cell_check.catalog.resolve(self.layer).keys)
            if self.ids or any(keys.intersection(cell_check.catalog.resolve(each).keys) for each in wiring):
                return RIGHT_ANGLE
        return _LENIENT_ANGLE

    def demand(self) -> str:
        demands = (("min", self.least_demand()), ("max", f"over {limit_microns(self.most)}"))
        return ", or ".join(demand for key, demand in demands if key in self.table)

    def describe(self, cell_check: CellCheck, layer: str, measure: Measure, distance: Fraction | None) -> Finding:
        other = self.called(cell_check, self.context[0]) if self.context else ""
        if measure.greatest:
            start = self.too_much.format(layer=layer, other=other)
            message = f"{start} the maximum of {limit_microns(self.most)}: move an edge closer."
            return Finding(message=message, limit=float(self.most))
        distance = distance and distance * cell_check.request.grid
        message = self.too_little(layer, other, distance)
        return Finding(message=message, value=float(distance or 0), limit=float(self.limit_at(distance)))
