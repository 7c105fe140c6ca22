"""Finds the shapes to blame for shorts, and what close-ups show. Only the shapes near the faulty nets are listed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING

from maskarea.drawn._native import ContactGraph, Side
from maskarea.drawn.cuts import parting_shapes, smallest_cut
from maskarea.drawn.scene import Frame, close_up, outline_of

if TYPE_CHECKING:
    from maskarea.drawn.conductors import Conductors
    from maskarea.drawn.windows import Place
    from maskarea.request.scene import MarkKind, Scene
    from maskarea.tech.labels import Label

Pins = Sequence["Label"]  # the places of one net's terminals
_PinParts = list[list[tuple[int, int]]]  # for each terminal, the (level, part) under it

MOST_SUSPECTS = 10
_MOST_NETS = 16  # of one short, that are parted from the rest one by one
_MOST_TESTED = 20  # suspects, for whether their removal breaks a net
# Parts that the searches of one listing may visit. Past the first, a short gets one suspect; past the second, none.
_THOROUGH_VISITS, _MOST_VISITS = 200_000_000, 500_000_000
_GRAPH_COST = 10  # in searches
_BOTH = Side.OF_START | Side.OF_END


class NearShapes:
    def __init__(self, conductors: Conductors, places: Iterable[Label]) -> None:
        self.conductors = conductors
        self._visits = 0
        self._find_pins(places)

    def _sides(
        self, start: list[tuple[int, int]], end: list[tuple[int, int]], removed: Collection[int] = (), cost: int = 1
    ) -> list[bytes]:
        self._visits += cost * sum(map(len, self.conductors.levels))
        return self.conductors.network.sides(start, end, removed)

    def narrow(self) -> None:
        """Forget the other nets, which only close-ups show."""
        self.conductors.narrow(_flat(list(self._under.values())))
        self._find_pins(self._under)

    def _find_pins(self, places: Iterable[Label]) -> None:
        self._under: dict[Label, list[tuple[int, int]]] = {place: [] for place in places}
        for level, parts in enumerate(self.conductors.levels):
            if own := [place for place in self._under if place.level == level]:
                for index, part in parts.under([(2 * place.x, 2 * place.y) for place in own]):
                    self._under[own[index]].append((level, part))

    def _parts(self, pins: Pins) -> _PinParts:
        return [parts for pin in pins if (parts := self._under[pin])]

    def suspects(self, nets: Sequence[Pins]) -> tuple[list[int], int]:
        """The shapes, and how many of the first must go to part all nets; 0 if that is not known to be enough."""
        if self._visits > _MOST_VISITS:
            return [], 0
        parts = [own for pins in nets if (own := self._parts(pins))]
        if len(parts) == len(nets) == 2 and (singles := self._clean_cuts(nets)):
            return singles[:MOST_SUSPECTS], 1
        bridges: list[int] = []
        others: list[int] = []
        is_complete = len(parts) == len(nets) <= _MOST_NETS
        for own, other in combinations(parts[:_MOST_NETS], 2):
            if bridges and (len(nets) > _MOST_NETS or self._visits > _THOROUGH_VISITS):
                is_complete = False
                break
            if self._are_joined(own, other, bridges):
                cut, singles = self._parting(own, other, bridges, parts)
                bridges += cut
                others += singles
        shapes = list(dict.fromkeys(bridges + others))[: max(MOST_SUSPECTS, len(bridges))]
        return shapes, len(bridges) if is_complete else 0

    def _clean_cuts(self, nets: Sequence[Pins]) -> list[int]:
        """The shapes between two nets, if the first leaves each with the right number of pins of each name.

        Pins are only counted, because without names two like cells on a short could belong to either net.
        """
        counts = [Counter(map(_pin_name, pins)) for pins in nets]
        start, end = (self._under[_rarest(pins)] for pins in nets)
        pins = [pin for own in nets for pin in own]

        def is_clean(shape: int) -> bool:
            flags = self._sides(start, end, [shape])
            sides = [max((flags[level][part] for level, part in self._under[pin]), default=0) for pin in pins]
            found = Counter(zip(sides, map(_pin_name, pins), strict=True))
            return all(
                found[side, name] == n for side, own in zip(Side, counts, strict=True) for name, n in own.items()
            )

        singles = self._singles([start], [end], [])[0][:_MOST_TESTED] if start and end else []
        first = next(filter(is_clean, singles), None)
        return [] if first is None else [first, *(shape for shape in singles if shape != first)]

    def _singles(
        self, start: _PinParts, end: _PinParts, removed: list[int]
    ) -> tuple[list[int], ContactGraph, set[int]]:
        """The shapes that part two ends alone, likeliest first. Also the graph, and the shapes under the ends."""
        conductors, ends = self.conductors, (_flat(start), _flat(end))
        graph = conductors.network.graph(*ends, self._sides(*ends, cost=_GRAPH_COST)).without(removed)
        under_pins = {conductors.levels[level].shape(part) for own in ends for level, part in own}
        singles = parting_shapes(graph, list(dict.fromkeys(graph.chain() or ())))
        return sorted(singles, key=conductors.costs(graph, under_pins, singles).__getitem__), graph, under_pins

    def _are_joined(self, start: _PinParts, end: _PinParts, removed: Collection[int]) -> bool:
        return any(_BOTH in flags for flags in self._sides(_flat(start), _flat(end), removed))

    def _parting(
        self, start: _PinParts, end: _PinParts, removed: list[int], nets: list[_PinParts]
    ) -> tuple[list[int], list[int]]:
        """The likeliest set of shapes that parts two nets, and the other shapes that do so alone."""
        singles, graph, under_pins = self._singles(start, end, removed)
        costs = partial(self.conductors.costs, graph, under_pins)
        for single in singles[:_MOST_TESTED]:
            if not self._breaks([*removed, single], nets):
                return [single], singles
        # A lone pin hangs on one shape, whose removal parts it from anything. That must not hide two bridges.
        spared = graph.fixing(under_pins.union(singles))
        cut = smallest_cut(spared, costs).shapes if spared else []
        if cut and not (singles and self._breaks(removed + cut, nets)):
            return sorted(cut, key=costs(cut).__getitem__), singles
        return (singles[:1], singles[1:]) if singles else (smallest_cut(graph, costs).shapes, [])

    def _breaks(self, removed: list[int], nets: list[_PinParts]) -> bool:
        """Whether removing shapes cuts a terminal off from its net."""
        levels, gone = self.conductors.levels, set(removed)
        for net in sorted(nets[:_MOST_NETS], key=len):
            left = [[(level, part) for level, part in pin if levels[level].shape(part) not in gone] for pin in net]
            if not all(left):
                return True
            if len(net) > 1:
                flags = self._sides(left[0], [], removed)
                if not all(any(flags[level][part] for level, part in pin) for pin in left):
                    return True
        return False

    def frame_of_shape(self, shape: int) -> tuple[list[Place], set[int]]:
        """A suspect's outline, and the levels to show around it."""
        layer, choices = self.conductors.drawn.layer(shape), self.conductors.stack.choices
        levels = {level for level, choice in enumerate(choices) if layer in choice.keys[:1]}
        return outline_of(self.conductors, shape), levels

    def close_up(
        self,
        frame: Frame,
        mark: list[Place],
        levels: Collection[int],
        nets: Sequence[tuple[str, Pins]],
        removed: Collection[int] = (),
    ) -> Scene:
        """The named nets on the levels next to `levels`, and the other nets on `levels` alone."""
        conductors = self.conductors
        flags = [conductors.network.sides(self._under[_rarest(pins)], [], removed) for _, pins in nets]

        def net_of(level: int, part: int) -> int | None:
            net = next((number for number, own in enumerate(flags, 1) if own[level][part]), 0)
            return net if (net or level in levels) and conductors.levels[level].shape(part) not in removed else None

        kind: MarkKind = "suspect" if removed else "cell" if len(mark) > 2 else "gap" if len(mark) == 2 else "pin"
        near = [level for level in range(len(conductors.levels)) if any(abs(level - each) <= 2 for each in levels)]
        return close_up(conductors, frame, (kind, mark), near, [name for name, _ in nets], net_of)


def _pin_name(pin: Label) -> str:
    return pin.text.rpartition("/")[2]


def _rarest(pins: Pins) -> Label:
    """The pin with the rarest name, such as the driver. It is the likeliest to have been paired rightly."""
    counts = Counter(map(_pin_name, pins))
    return min(pins, key=lambda pin: counts[_pin_name(pin)])


def _flat(pins: _PinParts) -> list[tuple[int, int]]:
    return [part for pin in pins for part in pin]
