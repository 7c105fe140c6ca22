"""`reach`: each piece of a layer, or all of it, lies within `max` µm of another, such as a transistor of a tap."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from maskarea.base.criteria import Criterion, Quantity
from maskarea.base.expression import Operator
from maskarea.base.numbers import counted, number_text
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pieces import Pieces
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.derived.box import boxes_mask
from maskarea.tiling.operands import LayerMask, is_void

if TYPE_CHECKING:
    from maskarea.checks.reaching import Unreached


class ReachCheck(Rule):
    KEYS = ("layer", "other", "max", "whole", "through", "metric")

    def read(self, table: Table) -> None:
        self.layer, self.other = table.required_text("layer"), table.required_text("other")
        self.max, self.whole, self.through = table.required_length("max"), table.flag("whole"), table.text("through")
        self.is_square = table.choice("metric", ("euclidean", "square")) == "square"
        self.lengths = (self.max,)
        if self.other == self.layer:
            raise table.fault("other is the layer itself, so the rule could never fail.")

    def start(self, cell_check: CellCheck) -> Judge:
        for layer in filter(None, (self.other, self.through)):
            self.side_layer(cell_check, layer)
        if is_void(mask := cell_check.required_mask(self, self.layer)):
            return lambda wanted: self._found(cell_check, [], wanted)
        sources, ways = cell_check.mask(self.other), cell_check.mask(self.through) if self.through else None
        faults = cell_check.queue.call(self._faults, cell_check, mask, sources, ways)
        return lambda wanted: self._found(cell_check, faults(), wanted)

    def _faults(
        self, cell_check: CellCheck, mask: LayerMask, sources: LayerMask, ways: LayerMask | None
    ) -> list[Unreached]:
        """The tiles drop all that is surely within reach. Only the rest is measured shape by shape."""
        from maskarea.checks.probes import geometry_of, pieces_of
        from maskarea.checks.surely_reached import Radius, surely_reached
        from maskarea.request.outlines import merged_polygons

        radius = Radius(float(self.max / cell_check.request.grid), self.is_square)
        if ways:
            sources = sources.joined(Operator.AND, ways)
        rooms = merged_polygons(geometry_of(cell_check, ways)) if ways else None
        for boxes in surely_reached(geometry_of(cell_check, sources).drawing.flatten(), rooms, radius):
            doubtful = self._beyond(cell_check, mask, ways, boxes_mask(2 * boxes)) if len(boxes) else mask
            if not Pieces(cell_check, doubtful, "corner").count:
                return []
        from maskarea.checks.reaching import unreached

        shapes = pieces_of(cell_check, doubtful, "corner"), pieces_of(cell_check, sources)
        return unreached(*shapes, pieces_of(cell_check, ways) if ways else None, radius, self.whole)

    def _beyond(self, cell_check: CellCheck, mask: LayerMask, ways: LayerMask | None, reached: LayerMask) -> LayerMask:
        """The pieces of the mask that `reached` does not touch; with `whole`, the parts that it does not cover."""
        derived = cell_check.request.derived(cell_check.cell)
        if not self.whole:
            return derived.chosen(Criterion(Quantity.TOUCHING, opposite=True), mask, reached)
        # Most tiles have none of the rest, and are then skipped.
        rest = derived.stored((ways or derived.box_around(mask)).joined(Operator.NOT, reached))
        beyond = mask.joined(Operator.AND, rest)
        lies_on_ways = mask.operator == Operator.AND and ways in mask.children
        return beyond.joined(Operator.OR, mask.joined(Operator.NOT, ways)) if ways and not lies_on_ways else beyond

    def _found(self, cell_check: CellCheck, faults: list[Unreached], wanted: int) -> Found:
        places = counted(len(faults), "place") if faults else "nowhere"
        summary = f"{places} over {number_text(self.max)} µm from {self.called(cell_check, self.other)}"
        return Found(summary, len(faults), [self._finding(cell_check, each) for each in faults[:wanted]])

    def _finding(self, cell_check: CellCheck, fault: Unreached) -> Finding:
        layer, other = self.called(cell_check, self.layer), self.called(cell_check, self.other)
        way = f" by way of {self.called(cell_check, self.through)}" if self.through else ""
        most = f"{number_text(self.max)} µm"
        distance = fault.distance and float(Fraction(fault.distance) * cell_check.request.grid)
        far = f"over {most} from {other}{way}"
        if distance:
            about = "at least " if way or self.whole else ""
            far = f"{about}{distance:.6g} µm from {other}{way}, over the maximum of {most}"
        return Finding(
            message=f"A {'part' if self.whole else 'piece'} of {layer} is {far}: add one nearer to it.",
            layer=self.layer,
            bbox=cell_check.units.bbox(fault.bounds),
            value=distance,
            limit=float(self.max),
            _context=(self.other, *filter(None, [self.through])),
        )
