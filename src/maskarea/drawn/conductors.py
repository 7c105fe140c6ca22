"""A cell's conductors and cuts as drawn shapes, with every contact between them. Lengths are in half units."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.names import meant
from maskarea.base.numbers import point_text
from maskarea.base.suggest import did_you_mean, listed
from maskarea.drawn._native import Network, Side
from maskarea.drawn.levels import parts_of_levels
from maskarea.tech.labels import labels_of

if TYPE_CHECKING:
    from maskarea.base.arrays import Floats
    from maskarea.base.contact import Contact
    from maskarea.drawn._native import ContactGraph
    from maskarea.drawn.drawn_cell import DrawnCell
    from maskarea.drawn.windows import Place
    from maskarea.tech.stack import ResolvedStack


class End(NamedTuple):
    """A label or a point that a trace starts or ends at."""

    name: str
    places: list[tuple[int, Place]]  # with the level of each
    is_label: bool


def find_end(drawn_cell: DrawnCell, stack: ResolvedStack, text: str) -> End:
    """Parse one end of a trace: a label, or else a point written as LAYER@X,Y."""
    if not isinstance(text, str):
        raise RequestError(f"an end of a trace is a label or a string such as 'met1@10,12.5', not {text!r}.")
    labels = labels_of(drawn_cell.cell, stack)
    names = {label.text for label in labels}
    if (name := meant(text, names)) in names:
        return End(name, [(each.level, (2 * each.x, 2 * each.y)) for each in labels if each.text == name], True)
    layer, _, point = text.rpartition("@")
    if not layer:
        raise _unknown_label(drawn_cell, text, names)
    if point.count(",") != 1:
        raise RequestError(f"a point is LAYER@X,Y in µm, such as 68/20@10,12.5, not {text!r}.")
    place = drawn_cell.place(point.split(","), text)
    return End(text, [(level, place) for level in _levels_meant(drawn_cell, stack, layer.strip())], False)


def _levels_meant(drawn_cell: DrawnCell, stack: ResolvedStack, layer: str) -> list[int]:
    names = [level.name for level in stack.levels]
    if layer in names:
        return [names.index(layer)]
    keys = set(drawn_cell.request.catalog.resolve(layer).keys)
    if levels := [level for level, choice in enumerate(stack.choices) if keys & set(choice.operands[0])]:
        return levels
    hint = did_you_mean(layer, names) or f" The stack has {listed(names, 30)}."
    raise RequestError(f"{drawn_cell.source}: no conductor or cut of the stack is drawn on {layer}.{hint}")


def _unknown_label(drawn_cell: DrawnCell, text: str, names: set[str]) -> RequestError:
    cell = drawn_cell.cell
    if layers := sorted({each.layer for each in cell.texts if each.string == text}):
        hint = f" That text is on {listed(layers)}, which names no conductor. Add --labels {layers[0]}=LAYER."
    elif names:
        hint = did_you_mean(text, sorted(names)) or f" Its labels are {listed(sorted(names))}."
    else:
        hint = " It has none on the stack's label layers, and those of the cells that it places do not count."
    return RequestError(
        f"{drawn_cell.source}: cell {cell.name} has no label {text}.{hint}\n"
        "A point can stand for a label, as in 68/20@10,12.5, and so can INSTANCE/PIN."
    )


class Conductors:
    """`drawn` has the shapes on the stack's layers, and `levels` the parts that each level's expression leaves."""

    def __init__(
        self, drawn_cell: DrawnCell, stack: ResolvedStack, contact: Contact, near: Floats | None = None
    ) -> None:
        """With `near`, rows of boxes, only the nets that lie within those boxes are sure to be whole and true."""
        self.drawn_cell, self.stack = drawn_cell, stack
        walker = drawn_cell.walker(key for choice in stack.choices for key in choice.keys)
        [self.drawn] = drawn_cell.run([walker.shapes if near is None else partial(walker.shapes_near, near)], (0, 0.15))
        self.levels = parts_of_levels(drawn_cell, self.drawn, stack.choices, near)
        self._contact = contact
        self.network = self._joined()
        self._cut_layers = {
            key
            for level, choice in zip(stack.levels, stack.choices, strict=True)
            for key in (choice.operands[0] if level.is_cut else ())
        }

    def narrow(self, parts: list[tuple[int, int]]) -> None:
        """Keep only the nets of some (level, part), so that searches are quicker. This numbers the parts anew."""
        sides = self.network.sides(parts, [])
        self.levels = [own.chosen(flags, Side.OF_START) for own, flags in zip(self.levels, sides, strict=True)]
        self.network = self._joined()

    def _joined(self) -> Network:
        present = [level for level, parts in enumerate(self.levels) if len(parts)]
        joins = [(level, level) for level in present] + [join for join in self.stack.joins if set(join) <= set(present)]
        joins.sort(key=lambda join: -sum(len(self.levels[level]) for level in set(join)))  # to keep threads even
        network = Network(self.levels, joins, self._contact == "corner")
        self.drawn_cell.run((partial(network.find_contacts, join) for join in range(len(joins))), (0.35, 0.85))
        return network

    def parts_at(self, end: End) -> tuple[list[tuple[int, int]], list[str]]:
        """Each (level, part) under an end, and a warning if some of its labels touch no conductor."""
        found, attached = [], 0
        for level, parts in enumerate(self.levels):
            under = parts.under([place for own, place in end.places if own == level])
            found += [(level, part) for _, part in under]
            attached += len({place for place, _ in under})
        if not found:
            raise self._on_nothing(end)
        if not end.is_label or attached == len(end.places):
            return found, []
        share = f"{len(end.places) - attached:,} of the {len(end.places):,} labels {end.name}"
        return found, [f"{self.drawn_cell.source}: nothing conducts under {share}. `maskarea nets` shows where."]

    def _on_nothing(self, end: End) -> RequestError:
        level, (x, y) = end.places[0]
        names = [each.name for each in self.stack.levels]
        others = [name for name, parts in zip(names, self.levels, strict=True) if parts.touching(x, y, x, y)]
        where = point_text((x, y), float(self.drawn_cell.cell.dbu) / 2)
        label = f", where the label {end.name} is" if end.is_label else ""
        advice = f"That point is on {listed(others)}." if others else "`maskarea query` shows what is near."
        return RequestError(f"{self.drawn_cell.source}: there is no {names[level]} at {where} µm{label}. {advice}")

    def costs(self, graph: ContactGraph, ends: Collection[int], shapes: Collection[int]) -> dict[int, int]:
        """How unlikely each shape is to be the fault, in sixteenths of a point.

        A shape gets 1 point for each doubling of its box's area, 4 for each level of cells above it up to eight, 4 if
        it is a cut or touches one as an intended wire does, 2 if it touches no deeper cell's shape on its own layer,
        and 100 if it lies under an end. Of several smallest sets, the one with the fewest points is given.
        """
        neighbours, costs = graph.neighbours(shapes), {}
        for shape in shapes:
            left, bottom, right, top = self.drawn.box(shape)
            layer, depth = self.drawn.layer(shape), self.drawn.depth(shape)
            touched = {(self.drawn.layer(other), self.drawn.depth(other) > depth) for other in neighbours[shape]}
            points = math.log2((right - left) * (top - bottom)) + 4 * min(depth, 8) + 100 * (shape in ends)
            points += 2 * ((layer, True) not in touched)
            points += 4 * (layer in self._cut_layers or any(other in self._cut_layers for other, _ in touched))
            costs[shape] = round(16 * points)
        return costs
