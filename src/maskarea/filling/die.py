"""The cell to fill: its boundary, its seal ring, and what the fill of each layer must keep away from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from maskarea.base.edge_layers import is_edges
from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.base.units import Bounds, Real, Units, as_region, scaled
from maskarea.filling.filler import LayerFiller, PlacedRule
from maskarea.filling.obstacles import KeepOut, SealRing, bands_of, outside_of, seal_ring
from maskarea.filling.targets import FillTarget, fill_targets
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.request.boundary import BoundaryFinder, GridBoundary, box_outline
from maskarea.request.queue import Queue
from maskarea.request.request import Request, Scope, as_expressions, box_mask
from maskarea.request.windows import Windowing, window_lengths
from maskarea.tech.expression import sizing_lengths
from maskarea.tech.layers import LayerCatalog, spelt_out
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import misfit_warnings
from maskarea.tech.technology import DensityRule, Technology
from maskarea.tech.variants import as_variant, fitting_variants
from maskarea.tiling.operands import LayerMask


class OwnRule(NamedTuple):
    """A density rule of the project's settings."""

    rule: DensityRule
    boundary: str | Bounds | None  # a layer, or a box in µm


class Die:
    def __init__(
        self,
        layout: Layout,
        cell: Selection,
        scope: Scope,
        given: str | Iterable[Real | str] | None,
        own_rules: Sequence[OwnRule] = (),
    ) -> None:
        """`given` is the user's boundary: a layer, or a box in µm. Own rules replace their namesakes."""
        tech = as_technology(scope.tech)
        self._asked = as_expressions(scope.layers)
        layers = {*cell.layers, *(spelt_out(self._asked, tech) or [()])[0]}
        if tech and (variants := fitting_variants(tech, layers)):
            tech = as_variant(tech, variants[0])
        # A rule on a part of the die is only measured, since fill stays within the boundaries of all its rules.
        self._partial_rules = [] if self._asked else [each for each in own_rules if each.boundary]
        if tech and own_rules:
            names = {rule.name for rule, _ in own_rules}
            kept = (rule for rule in tech.density_rules if rule.name not in names)
            tech = tech._replace(density_rules=(*kept, *(rule for rule, boundary in own_rules if not boundary)))
        self.targets = fill_targets(tech, self._asked)
        assert tech is not None
        self.tech: Technology = tech
        self.cell, self._where = cell, f"{layout.source}: cell {cell.name}"
        if misfit := misfit_warnings(layout, tech):
            raise RequestError(misfit[0])
        box = None if given is None or isinstance(given, str) else as_region(given)
        lengths = [*window_lengths([*tech.density_rules, *(rule for rule, _ in own_rules)]), *(box or ())]
        lengths += (side for _, boundary in own_rules if isinstance(boundary, tuple) for side in boundary)
        lengths += sizing_lengths([given, own_rules, *(target.layer for target in self.targets)])
        self.request = Request([layout], [cell], scope._replace(layers=None, tech=tech), lengths)
        self.units, self.queue = Units(cell.dbu, self.request.grid), Queue(self.request)
        self.finder = BoundaryFinder(self.request, layout, cell)
        keys = [*layout.layers, *(target.layer_key for target in self.targets)]
        self._filled_layers = LayerCatalog(layout.source, keys, layout.layer_names, tech)
        self.warnings: list[str] = []
        self._is_given = given is not None
        self._rings = self._seal_rings()
        if box:
            self.boundary = box_outline(scaled(box, 1 / self.request.grid))
        else:
            self.boundary = self.finder.drawn(given) if isinstance(given, str) else self._own_boundary()

    def filler(self, target: FillTarget, drawing: bool) -> LayerFiller | None:
        """None for a layer that the process need not have, and that the cell does not draw."""
        rules = [rule for rule in target.rules if self._asked or not rule.optional or self._mask(rule.layer)]
        if not rules:
            self.warnings.append(
                f"{self._where} has no {target.key}, so that is not filled. Name it with --layer if the chip has it."
            )
            return None
        return LayerFiller(target, list(map(self._placed, rules)), self.queue, self.units, drawing)

    def unfilled_rules(self) -> list[PlacedRule]:
        """The density rules that no target serves. None if the user chose layers."""
        served = {rule for target in self.targets for rule in target.rules}
        rules = [OwnRule(rule, None) for rule in self.tech.density_rules if not (self._asked or rule in served)]
        return [
            self._placed(*each)
            for each in (*rules, *self._partial_rules)
            if not each.rule.optional or self._mask(each.rule.layer)
        ]

    def stages(self, fillers: Sequence[LayerFiller]) -> Iterator[list[LayerFiller]]:
        """A layer waits for the fill that decides where its own may go. If all wait for each other, the first goes."""
        waiting = {filler: self._layers_around(filler.target) for filler in fillers}
        while waiting:
            pending = {filler.target.layer_key for filler in waiting}
            stage = [filler for filler, keys in waiting.items() if not keys & pending] or [next(iter(waiting))]
            yield stage
            waiting = {filler: keys for filler, keys in waiting.items() if filler not in stage}

    def keep_outs(self, filler: LayerFiller, added: Mapping[str, LayerMask]) -> list[KeepOut]:
        """`added` is the fill of the earlier stages."""
        layer, frame = filler.target.layer, self.frame(filler)
        reach = max(max(shape.space, shape.clearance) for shape in layer.shapes)
        avoided = [
            (layer.layer, None, False),
            (layer.fill, max(shape.space for shape in layer.shapes), False),
            *((text, gap, True) for text, gap in layer.keep_out),
        ]
        keep_outs = []
        for text, gap, is_marker in avoided:
            if mask := self._area(text, added):
                operands = self.finder.catalog.resolve(text).operands
                shapes = sum(self.request.census(self.cell, keys).shapes for keys in operands)
                bands = bands_of(frame, max(reach, gap or 0) / self.request.grid, shapes)
                keep_outs.append(KeepOut(f"under {text}" if is_marker else text, mask, gap, is_marker, bands=bands))
        if layer.within:
            rest = box_mask(frame)
            if mask := self._area(layer.within, added):
                rest = rest.joined(Operator.NOT, mask)
            keep_outs.append(KeepOut(f"outside {layer.within}", rest, Fraction(0), may_touch=True))
        return [
            *keep_outs,
            *self._uncounted(filler),
            *outside_of(self._boundaries(filler)),
            *(each for ring in self._rings for each in ring.keep_outs),
        ]

    def frame(self, filler: LayerFiller) -> Bounds:
        """The box that all boundaries and seal rings share."""
        boxes = [*(each.bounds for each in self._boundaries(filler)), *(ring.bounds for ring in self._rings)]
        lefts, bottoms, rights, tops = zip(*boxes, strict=True)
        return max(lefts), max(bottoms), min(rights), min(tops)

    def _placed(self, rule: DensityRule, boundary: str | Bounds | None = None) -> PlacedRule:
        if isinstance(boundary, tuple):
            outline = box_outline(scaled(boundary, 1 / self.request.grid))
        elif boundary:
            outline = self.finder.drawn(boundary)
        else:
            outline = self.boundary if self._is_given else self.finder.for_density(rule.boundary)
        mask = partial(self.request.mask, self.cell, self._filled_layers.resolve(rule.layer))
        return PlacedRule(rule, mask, outline, Windowing.of(rule, self.tech.density_edge))

    def _uncounted(self, filler: LayerFiller) -> list[KeepOut]:
        """Where a lower limit would not count fill, as in a slit."""
        frame = box_mask(self.frame(filler))
        rules = {each.rule.layer: each for each in filler.rules if each.rule.min}
        return [
            KeepOut(
                f"left out of {name}", frame.joined(Operator.NOT, each.mask({filler.target.layer_key: frame})), None
            )
            for name, each in rules.items()
            if not self._filled_layers.resolve(name).expression.is_leaf
        ]

    def _boundaries(self, filler: LayerFiller) -> Sequence[GridBoundary]:
        return list(dict.fromkeys([self.boundary, *(rule.boundary for rule in filler.rules)]))

    def _mask(self, expression: str) -> LayerMask | None:
        choice = self.finder.catalog.resolve(expression)
        return None if choice.is_empty else self.request.mask(self.cell, choice)

    def _layers_around(self, target: FillTarget) -> set[str]:
        """The keys of the other layers that decide where its fill may go."""
        texts = filter(None, (target.layer.within, *(text for text, _ in target.layer.keep_out)))
        return {key for text in texts for key in self._filled_layers.resolve(text).keys} - {target.layer_key}

    def _area(self, expression: str, added: Mapping[str, LayerMask]) -> LayerMask | None:
        """With the new fill. Edges become the thinnest strip along them."""
        choice = self._filled_layers.resolve(expression)
        if is_edges(choice.expression):
            choice = choice._replace(expression=Expression(Operator.STRIP, (choice.expression,), 0, self.request.grid))
        if added.keys() & choice.keys:
            return self.request.mask(self.cell, choice, added)
        return self.request.mask(self.cell, choice) if not self.finder.catalog.resolve(expression).is_empty else None

    def _own_boundary(self) -> GridBoundary:
        if boundary := self.finder.die(self.tech.density_boundary) or self.finder.die(self.tech.boundary):
            return boundary
        candidates = dict.fromkeys((*self.tech.density_boundary, *self.tech.boundary))
        cause = f"has no {' or '.join(candidates)} of its own" if candidates else f"has no boundary in {self.tech.name}"
        raise RequestError(
            f"{self._where} {cause}, so there is no outline to fill. Draw one, or give --boundary with a layer or "
            "with left,bottom,right,top in µm."
        )

    def _seal_rings(self) -> list[SealRing]:
        rings, whole = [], self.request.bounds(self.cell)
        for name in self.tech.seal_ring:
            if whole and (mask := self._mask(name)) and (ring := seal_ring(self.request, name, mask, whole)):
                rings.append(ring)
                if not ring.enclosed:
                    self.warnings.append(
                        f"{self._where}: the seal ring {name} is not closed, so fill stays within its box."
                    )
        return rings
