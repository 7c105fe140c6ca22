"""A technology's models as they apply to one layout: without those that it lacks the layers for."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.expression import Expression, Operator
from maskarea.base.names import matches
from maskarea.layout._native import bottom_up, own_texts
from maskarea.tech.devices.loading import devices_of
from maskarea.tech.layers import LayerCatalog, LayerExpression, simplified

if TYPE_CHECKING:
    from maskarea.base.criteria import TextChoice
    from maskarea.layout.layout import Layout
    from maskarea.layout.selection import Selection
    from maskarea.tech.devices.models import DeviceModel
    from maskarea.tech.technology import Technology


class Recipe(NamedTuple):
    index: int  # type: ignore[assignment]  # among the technology's models
    model: DeviceModel
    body: LayerExpression
    frame: LayerExpression | None
    ends: dict[LayerExpression, list[int]]  # the terminals that abut the body, by what they are made of
    parts: dict[LayerExpression, list[int]]  # the layers that are sought in the frame, each with its terminals
    measured: list[LayerExpression | None]  # for each parameter, the part that it is taken of
    wells: list[LayerExpression]  # those that its terminals may be on


class Recipes:
    """Attributes:
    shape: The most terminals and the most parameters of any model.
    keys: All the layers that recognition reads.
    lengths: Those in µm that must lie on the tiles' grid.
    label_levels: The wells that a text may name, by the key of its layer.
    """

    def __init__(self, tech: Technology, layout: Layout, cell: Selection) -> None:
        self._cell = cell
        self.devices = devices = devices_of(tech)
        tech = tech._replace(layers=devices.layers)
        self._catalog = LayerCatalog(layout.source, cell.layers, layout.layer_names, tech)
        self._levels = {each.name: each.layer for each in tech.levels}
        self._levels |= {each.name: each.layer for each in tech.wells if each.layer}
        bodies = [self._resolved(model.body) for model in devices.models]
        self.models = [self._recipe(at, body) for at, body in enumerate(bodies) if _is_drawn(body)]
        markers = ((each.name, self._resolved(each.layer)) for each in devices.markers)
        self.markers = [(name, layer) for name, layer in markers if _is_drawn(layer)]
        sizes = [(len(model.terminals), len(model.parameters)) for model in devices.models]
        self.shape = max((each[0] for each in sizes), default=0), max((each[1] for each in sizes), default=0)
        nodes = Expression(Operator.OR, self._expressions()).nodes()
        self.keys = {key for node in nodes if node.is_leaf for key in node.argument}
        self.lengths = {Fraction(node.length) for node in nodes if node.length}
        self.reads_texts = any(node.operator == Operator.TEXTS for node in nodes)
        texts = LayerCatalog(layout.source, cell.store.layer_keys, layout.layer_names, tech)
        self.label_levels = {key: own for layer, own in devices.labels.items() for key in texts.resolve(layer).keys}

    def _expressions(self) -> list[LayerExpression]:
        of_models = ((each.body, each.frame, *each.ends, *each.parts) for each in self.models)
        return [*(layer for _, layer in self.markers), *(layer for each in of_models for layer in each if layer)]

    def _resolved(self, expression: str) -> LayerExpression:
        """A text that the layout lacks drops out as an absent layer does, and so may a model with all its guards."""

        def of_node(node: LayerExpression, *children: LayerExpression) -> LayerExpression:
            if node.operator == Operator.TEXTS and not self._has_text(node.argument):
                return Expression.of(())
            return simplified(node, *children)

        return self._catalog.resolve(expression).expression.evaluate(Expression.of, of_node)

    def _has_text(self, choice: TextChoice) -> bool:
        keys = (key for key in self._texts if key in choice.keys or key.partition("/")[0] in choice.keys)
        return any(matches(pattern, text) for key in keys for text in self._texts[key] for pattern in choice.patterns)

    @cached_property
    def _texts(self) -> dict[str, set[str]]:
        """By layer."""
        store, texts = self._cell.store, defaultdict(set)
        for cell in bottom_up(store, [self._cell.cell]):
            for text, key, _, _ in own_texts(store, cell):
                texts[key].add(text)
        return texts

    def _recipe(self, index: int, body: LayerExpression) -> Recipe:
        model = self.devices.models[index]
        ends: dict[LayerExpression, list[int]] = {}
        parts: dict[LayerExpression, list[int]] = {}
        for at, terminal in enumerate(model.terminals):
            if terminal.is_end:
                ends.setdefault(self._resolved(terminal.layer or self._levels[terminal.level]), []).append(at)
            elif terminal.layer:
                parts.setdefault(self._resolved(terminal.layer), []).append(at)
        measured = [self._resolved(each.layer) if each.layer else None for each in model.parameters]
        parts = {layer: [] for layer in measured if layer} | parts
        names = dict.fromkeys(name for each in model.terminals if each.is_well for name in each.levels)
        wells = [self._resolved(self._levels[name]) for name in names if name in self._levels]
        frame = self._resolved(model.frame) if model.frame else None
        return Recipe(index, model, body, frame, ends, parts, measured, wells)


def _is_drawn(expression: LayerExpression) -> bool:
    return any(expression.operands)
