"""Decides whether a pairing without faults exists, where the quick search has found none.

Colours are refined until they are stable. If the two sides then differ in a colour, no such pairing exists. Otherwise
the instances that are still alike fall into parts that share no undecided net. In each part, one net is tried with
every net of its colour, and the colours are refined again. That can take exponential time, so it has a budget.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Integers, runs, tallied
from maskarea.base.roots import roots_of
from maskarea.comparison.colours import Hashes, are_equal, mixed, sums
from maskarea.comparison.tables import LAYOUT, NETLIST, UNPAIRED, Flags, TablePair

BUDGET = 150_000_000  # visits of a terminal, which take some seconds
_ROUND_COST, _PYTHON_COST = 4000, 20  # in such visits: the overhead of a round, and one turn of a Python loop
_MOST_NESTED = 200  # guesses that depend on each other

_Pairs = list[tuple[Integers, Integers]]


class SearchLimitError(Exception):
    """The budget ran out before an answer."""


class _Part(NamedTuple):
    """Instances of both sides. The layout's are numbered after the netlist's, and terminals are sorted by owner."""

    instances: Integers
    colours: Hashes
    owners: Integers  # for each terminal, an index into `instances`
    pins: Hashes
    nets: Integers

    def with_terminals(self, is_kept: Flags) -> _Part:
        return self._replace(owners=self.owners[is_kept], pins=self.pins[is_kept], nets=self.nets[is_kept])

    def only(self, chosen: Integers) -> _Part:
        starts = np.searchsorted(self.owners, chosen)
        sizes = np.searchsorted(self.owners, chosen, side="right") - starts
        terminals, owners = runs(starts, sizes), np.repeat(np.arange(len(chosen)), sizes)
        nets = np.unique(self.nets[terminals], return_inverse=True)[1]
        return _Part(self.instances[chosen], self.colours[chosen], owners, self.pins[terminals], nets)


def faultless_mates(sides: TablePair, is_wanted: tuple[Flags, Flags]) -> Integers | None:
    """A mate for each wanted instance that leaves no fault, or None if there is no such pairing.

    Raises:
        SearchLimitError: It could not be decided.
    """
    labels = mixed(mixed(np.arange(len(sides.port_nets[NETLIST]))))
    marks = [sums(nets, labels, table.net_count) for table, nets in zip(*sides, strict=True)]
    if not are_equal(*(own[own != 0] for own in marks)):
        return None
    ours, theirs = sides.tables
    first_of_layout = len(ours.cells)
    owners, pins = np.append(ours.owners, theirs.owners + first_of_layout), mixed(np.append(ours.pins, theirs.pins))
    nets, cells = np.append(ours.nets, theirs.nets + ours.net_count), np.append(ours.cells, theirs.cells)
    ports = np.concatenate(marks)[nets]
    colours = mixed(cells) + sums(owners, mixed(ports ^ pins), len(cells))
    whole = _Part(np.arange(len(cells)), colours, owners, pins, nets).with_terminals(ports == 0)
    pairs = _Backtracking(first_of_layout).solved(whole.only(np.flatnonzero(np.concatenate(is_wanted))), 0)
    if pairs is None:
        return None
    mates = np.full(first_of_layout, UNPAIRED)
    for instances, others in pairs:
        mates[instances] = others - first_of_layout
    return mates


class _Backtracking:
    def __init__(self, first_of_layout: int) -> None:
        self._first_of_layout, self._budget = first_of_layout, BUDGET

    def solved(self, part: _Part, depth: int) -> _Pairs | None:
        if (refined := self._refined(part)) is None:
            return None
        part, is_ours = refined, part.instances < self._first_of_layout
        is_decided = np.bincount(part.owners, minlength=len(is_ours)) == 0
        order = np.argsort(part.colours, kind="stable")
        ours, theirs = (part.instances[order[(is_decided & side)[order]]] for side in (is_ours, ~is_ours))
        pairs = [(ours, theirs)]
        # Equality of parts is transitive, so the first mate that fits a part is as good as any other.
        for own, others in self._components(part, is_ours):
            if len(own) != len(others):
                return None
            for component in own:
                for at in reversed(range(len(others))):
                    if found := self._guessed(part.only(np.append(component, others[at])), len(component), depth):
                        pairs += found
                        del others[at]
                        break
                else:
                    return None
        return pairs

    def _guessed(self, part: _Part, our_count: int, depth: int) -> _Pairs | None:
        """Tries each mate for a net of the rarest colour. An instance would not do, as its pins may swap."""
        if depth == _MOST_NESTED:
            raise SearchLimitError
        count = int(part.nets.max()) + 1
        net_colours = sums(part.nets, mixed(part.colours[part.owners] + part.pins), count).view(np.int64)
        is_ours = np.zeros(count, bool)
        is_ours[part.nets[part.owners < our_count]] = True
        classes, counts = tallied(net_colours[is_ours])
        is_alike = net_colours == classes[np.argmin(counts)]
        net = np.argmax(is_alike & is_ours)
        for mate in np.flatnonzero(is_alike & ~is_ours).tolist():
            pins = np.where((part.nets == net) | (part.nets == mate), mixed(part.pins), part.pins)
            if found := self.solved(part._replace(pins=pins), depth + 1):
                return found
        return None

    def _refined(self, part: _Part) -> _Part | None:
        """With stable colours, and only the nets that could still be exchanged. None if the sides differ."""
        instances, colours, owners, pins, nets = part
        is_ours, net_count, count = instances < self._first_of_layout, int(nets.max(initial=-1)) + 1, -1
        while True:
            self._spend(_ROUND_COST + len(nets) + len(colours))
            net_colours = sums(nets, mixed(colours[owners] + pins), net_count)
            colours = mixed(colours + sums(owners, mixed(net_colours[nets] ^ pins), len(colours)))
            if not are_equal(colours[is_ours], colours[~is_ours]):
                return None
            before, count = count, len(tallied(colours[is_ours].view(np.int64))[0])
            if count == before:
                break
        _, classes, sizes = np.unique(net_colours, return_inverse=True, return_counts=True)
        is_undecided = (sizes[classes] > 2) & (np.bincount(nets, minlength=net_count) > 1)
        return part._replace(colours=colours).with_terminals(is_undecided[nets])

    def _components(self, part: _Part, is_ours: Flags) -> list[tuple[list[list[int]], list[list[int]]]]:
        """The connected sets of instances. Those with the same colours are listed together, side by side."""
        self._spend(_PYTHON_COST * len(part.nets))
        roots = roots_of(zip(part.owners.tolist(), (~part.nets).tolist(), strict=True))
        members: dict[int, list[int]] = defaultdict(list)
        for instance in tallied(part.owners)[0].tolist():
            members[roots[instance]].append(instance)
        alike: dict[int, tuple[list[list[int]], list[list[int]]]] = defaultdict(lambda: ([], []))
        for own in members.values():
            alike[int(part.colours[own].sum())][NETLIST if is_ours[own[0]] else LAYOUT].append(own)
        return list(alike.values())

    def _spend(self, visits: int) -> None:
        self._budget -= visits
        if self._budget < 0:
            raise SearchLimitError
