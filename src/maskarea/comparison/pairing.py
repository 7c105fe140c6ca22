"""Pairs the netlist's instances with the layout's: by name, and by structure where names are absent or mislead."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from maskarea.base.arrays import Integers, tallied
from maskarea.base.path_names import Name, PathNames
from maskarea.comparison.colours import mixed, sums
from maskarea.comparison.isomorphism import SearchLimitError, faultless_mates
from maskarea.comparison.likeness import Effort
from maskarea.comparison.pin_names import loose
from maskarea.comparison.search import completed, without_mates
from maskarea.comparison.tables import LAYOUT, NETLIST, UNPAIRED, Flags, TablePair, commonest

_MOST_RELEASED = 40  # terminals on a net whose instances a repair pairs anew
_HOPELESS_COST = 100  # and one for every two instances
_REPAIR_REACHES = (0, 1, 3)  # in nets, from a fault
_MOST_REPAIRED = 5000  # instances at a time
_MOST_TURNS, _RETRIED_INSTANCES = 8, 5000  # of pairing all anew, and the instances that they may have together
_ENOUGH_AGREEING = 2  # turns that do no better and no worse
_EFFORT_PER_INSTANCE, _SPARE_EFFORT = 10, 60_000


def mates_by_name(ours: PathNames[str], theirs: PathNames[str | None]) -> Integers:
    """For each name of the netlist, the layout's instance of that name. A module and a cell are held together once."""
    mates, is_free = np.full(len(ours), UNPAIRED), np.ones(len(theirs), bool)
    copies = {prefix: (first, names) for first, prefix, names in sorted(theirs.runs, key=lambda run: len(run[2]))}
    known: dict[tuple[int, int], Integers] = {}
    for start, prefix, names in ours.runs:
        if prefix and prefix in copies:
            first, others = copies.pop(prefix)
            if (key := (id(names), id(others))) not in known:
                known[key] = _namesakes(names, others)
            mates[start : start + len(names)] = np.where(known[key] == UNPAIRED, UNPAIRED, known[key] + first)
    is_free[mates[mates != UNPAIRED]] = False
    left, free = np.flatnonzero(mates == UNPAIRED), np.flatnonzero(is_free)
    mates[left] = np.append(free, UNPAIRED)[_namesakes(_chosen(ours, left), _chosen(theirs, free))]
    return mates


def _chosen(names: PathNames[Name], indices: Integers) -> list[Name]:
    return list(names if len(indices) == len(names) else map(names.__getitem__, indices.tolist()))


def _namesakes(ours: Sequence[str], theirs: Sequence[str | None]) -> Integers:
    places = dict(zip(theirs, range(len(theirs)), strict=True))
    places.pop(None, None)
    mates = [places.pop(name, UNPAIRED) for name in ours] if places else [UNPAIRED] * len(ours)
    if places and UNPAIRED in mates:
        spare = {loose(name, any_case=True): place for name, place in places.items() if name}
        mates = [
            spare.pop(loose(name, any_case=True), mate) if mate == UNPAIRED else mate
            for name, mate in zip(ours, mates, strict=True)
        ]
    return np.array(mates, np.int64)


def paired(sides: TablePair, is_structural: Flags, is_passive: Flags, by_name: Integers) -> tuple[Integers, bool]:
    """Each netlist instance's mate, and whether it is certain that no other pairing is without faults.

    Args:
        is_structural: For each pin, whether it helps to tell instances apart. Most supply pins do not.
        is_passive: For each cell, whether it has only supply pins.
    """
    netlist, layout = sides.tables
    is_active = ~is_passive[netlist.cells], ~is_passive[layout.cells]
    signals = sides._replace(tables=(netlist.with_pins(is_structural), layout.with_pins(is_structural)))
    is_named = by_name != UNPAIRED
    # A router names fill cells after their row and column, so in another run the same name may be on another kind of
    # cell. A fill cell therefore keeps its mate by name only if both are of one kind.
    is_fill = is_named & ~is_active[NETLIST]
    is_fill[is_fill] = netlist.cells[is_fill] == layout.cells[by_name[is_fill]]
    is_named[is_named] = is_active[NETLIST][is_named] & is_active[LAYOUT][by_name[is_named]]

    mates, is_certain = _pair_active(signals, is_active, np.where(is_named, by_name, UNPAIRED))
    mates = np.where(is_fill, by_name, mates)
    _pair_passive(sides, mates, is_active)
    return mates, is_certain


def _pair_active(sides: TablePair, is_active: tuple[Flags, Flags], by_name: Integers) -> tuple[Integers, bool]:
    """The quick searches may miss a pairing without faults, so a full one follows before any fault is believed."""
    effort = _SPARE_EFFORT + _EFFORT_PER_INSTANCE * len(by_name)
    named = _Attempt(sides, is_active, by_name, Effort(effort)) if (by_name != UNPAIRED).any() else None
    unpaired = np.full(len(by_name), UNPAIRED)
    best = named if named and named.is_plain else _Attempt(sides, is_active, unpaired, Effort(effort))
    if not best.cost:
        return best.mates, True
    try:
        if (faultless := faultless_mates(sides, is_active)) is not None:
            return faultless, True
    except SearchLimitError:
        return best.mates, False
    if best is not named:
        best = best.retried()
        if named and (named := named.repaired()).cost <= best.cost:
            best = named
    return best.mates, True


class _Attempt:
    """A pairing, completed by structure.

    Attributes:
        cost: About how many findings it leaves.
        is_hopeless: It leaves so many that the designs must differ.
        is_plain: It shows only shorts and opens that share no net, which no other pairing would explain better.
    """

    def __init__(
        self, sides: TablePair, is_active: tuple[Flags, Flags], mates: Integers, effort: Effort, turn: int = 0
    ) -> None:
        self._sides, self._is_active, self._effort = sides, is_active, effort
        netlist, layout = sides.tables
        self.mates = mates = completed(sides, mates, is_active, effort, turn)
        is_paired = mates != UNPAIRED
        self._is_odd = is_active[NETLIST] & ~is_paired
        self._is_odd[is_paired] = netlist.cells[is_paired] != layout.cells[mates[is_paired]]
        odd = int(self._is_odd.sum() + is_active[LAYOUT].sum() - is_paired.sum())
        ours, theirs = sides.linked_nets(mates)
        pieces, members = np.bincount(ours)[ours], np.bincount(theirs)[theirs]
        self._faulty_nets = ours[(pieces > 1) | (members > 1)]
        self.cost = 2 * odd + 2 * len(ours) - len(tallied(ours)[0]) - len(tallied(theirs)[0])
        self.is_hopeless = self.cost > _HOPELESS_COST + int(is_active[NETLIST].sum()) // 2
        self.is_plain = not odd and not ((pieces > 1) & (members > 1)).any()

    def retried(self) -> _Attempt:
        """In a symmetric design, one way of breaking ties may explain the faults worse than another. Try some."""
        effort, unpaired = self._effort, np.full(len(self.mates), UNPAIRED)
        if self.is_hopeless or (self.is_plain and not effort.guesses):
            return self
        size = int(self._is_active[NETLIST].sum())
        turns = min(_MOST_TURNS, _RETRIED_INSTANCES // (size + 1)) if effort.guesses else 0
        best, agreeing = self.repaired(), 0
        for turn in range(1, 1 + turns):
            if best.cost <= 1 or effort.left <= 0 or agreeing == _ENOUGH_AGREEING:
                break
            other = _Attempt(self._sides, self._is_active, unpaired, effort, turn)
            other = other if other.cost == best.cost else other.repaired()
            best, agreeing = (other, 0) if other.cost < best.cost else (best, agreeing + (other.cost == best.cost))
        return best

    def repaired(self) -> _Attempt:
        """Pair the instances near faults anew, now that all around them is known, for as long as that helps."""
        best = self
        for reach in () if self.is_hopeless else _REPAIR_REACHES:
            while best.cost and self._effort.left > 0 and (is_near := best._near_faults(reach)).sum() <= _MOST_REPAIRED:
                other = _Attempt(self._sides, self._is_active, np.where(is_near, UNPAIRED, best.mates), self._effort)
                if other.cost >= best.cost:
                    break
                best = other
        return best

    def _near_faults(self, reach: int) -> Flags:
        table = self._sides.tables[NETLIST]
        is_near: Flags = self._is_odd.copy()
        is_small = np.bincount(table.nets, minlength=table.net_count) <= _MOST_RELEASED
        is_reached = np.zeros(table.net_count, bool)
        is_reached[self._faulty_nets] = True
        for _ in range(reach + 1):
            is_near[table.owners[(is_reached & is_small)[table.nets]]] = True
            is_reached[table.nets[is_near[table.owners]]] = True
        return is_near


def _pair_passive(sides: TablePair, mates: Integers, is_active: tuple[Flags, Flags]) -> None:
    """Fill, tap and decap cells that have no mate yet: first those on the same nets, then any of the same cell."""
    netlist, layout = sides.tables
    if (mates[~is_active[NETLIST]] != UNPAIRED).all():
        return
    ours, theirs = np.divmod(sides.links(*sides.paired_terminals(mates)), layout.net_count)
    nets = netlist.nets, commonest(theirs, ours, layout.net_count)[layout.nets]
    wirings = [
        sums(table.owners, mixed(mixed(own) + table.pins.astype(np.uint64)), len(table.cells))
        for table, own in zip(sides.tables, nets, strict=True)
    ]
    for weight in map(np.uint64, (1, 0)):
        left = without_mates(mates, (~is_active[NETLIST], ~is_active[LAYOUT]))
        keys = [
            (mixed(table.cells[own]) + weight * wiring[own]).view(np.int64)
            for table, own, wiring in zip(sides.tables, left, wirings, strict=True)
        ]
        first, second = _equal_pairs(*keys)
        is_alike = netlist.cells[left[NETLIST][first]] == layout.cells[left[LAYOUT][second]]
        mates[left[NETLIST][first[is_alike]]] = left[LAYOUT][second[is_alike]]


def _equal_pairs(ours: Integers, theirs: Integers) -> tuple[Integers, Integers]:
    """The nth of each key on one side with the nth on the other."""
    first, second = np.argsort(ours, kind="stable"), np.argsort(theirs, kind="stable")
    ours, theirs = ours[first], theirs[second]
    places = np.searchsorted(theirs, ours) + np.arange(len(ours)) - np.searchsorted(ours, ours)
    is_met = places < np.searchsorted(theirs, ours, side="right")
    return first[is_met], second[places[is_met]]
