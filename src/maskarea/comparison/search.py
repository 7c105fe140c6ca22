"""Pairs instances by structure, through symmetries and across faults.

Colours pair most of a real design at once. From those pairs and from the ports, forced pairs spread. Where nothing is
forced, the safest step comes first: a guess among instances that no colour tells apart, then the likeliest pair at a
fault, then giving an instance up as missing, then a guess that is sound as far as can be seen, and last one in a part
that nothing reaches. A guess among several is tried, and undone if it leads to a conflict.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from maskarea.base.arrays import Integers, tallied
from maskarea.comparison.colours import Colouring, Hashes, are_equal, mixed, sums
from maskarea.comparison.frontier import Frontier, some
from maskarea.comparison.likeness import Effort, Likeness
from maskarea.comparison.tables import LAYOUT, NETLIST, SIDES, UNPAIRED, Flags, TablePair, commonest

_Rank = tuple[int, int, int]  # the lowest goes first
_SYMMETRIC, _AT_FAULT, _MISSING, _SOUND = range(4)

_HUB = 64  # terminals. A labelled net with so many is coloured by its label alone, so that no fault spreads through it
_TRIES = 6  # mates that are tried for one instance, unless the colours show no fault
_SAMPLE = 200  # mates that are looked at for an instance with no paired neighbour
# Undoing guesses and colouring anew each stop after this many visits for each unpaired instance.
_UNDO_BUDGET, _COLOUR_BUDGET = 3, 3
_SPARE_BUDGET = 30_000  # visits that are added to both, so that a small design is searched in full
_ROUND_COST = 40  # the visits that the overhead of one round of colours counts as


def completed(
    sides: TablePair, mates: Integers, is_wanted: tuple[Flags, Flags], effort: Effort, turn: int = 0
) -> Integers:
    """`mates`, with as many as can be of the wanted instances paired too. Each turn breaks ties in another way."""
    mates = mates.copy()
    if all(map(len, unpaired := without_mates(mates, is_wanted))):
        _pair_by_colour(sides, mates, unpaired)
    if all(map(len, unpaired := without_mates(mates, is_wanted))):
        if turn:
            unpaired = [each[np.argsort(mixed(mixed(each) + np.uint64(turn)))] for each in unpaired]
        frontier = Frontier(sides.tables, unpaired)
        ours, theirs = _terminal_nets(sides, mates)
        width = sides.tables[LAYOUT].net_count
        keys, votes = tallied(ours * width + theirs)
        frontier.add_links(keys // width, keys % width, votes)
        frontier.spread()
        frontier.add_links(*sides.port_nets, np.ones_like(sides.port_nets[0]))  # later, since labels may be swapped
        _PairSearch(frontier, effort).run()
        pairs = {instance: mate for instance, mate in frontier.ours.mates.items() if mate != UNPAIRED}
        mates[unpaired[NETLIST][list(pairs)]] = unpaired[LAYOUT][list(pairs.values())]
    return mates


def without_mates(mates: Integers, is_wanted: tuple[Flags, Flags]) -> list[Integers]:
    """The wanted instances of each side that are still unpaired."""
    is_free = is_wanted[LAYOUT].copy()
    is_free[mates[mates != UNPAIRED]] = False
    return [np.flatnonzero(is_wanted[NETLIST] & (mates == UNPAIRED)), np.flatnonzero(is_free)]


def _terminal_nets(sides: TablePair, mates: Integers) -> list[Integers]:
    return [table.nets[terminals] for table, terminals in zip(sides.tables, sides.paired_terminals(mates), strict=True)]


def _pair_by_colour(sides: TablePair, mates: Integers, unpaired: list[Integers]) -> None:
    ours, theirs = _terminal_nets(sides, mates)
    counts = [table.net_count for table in sides.tables]
    anchors = commonest(ours, ours, counts[NETLIST]), commonest(theirs, ours, counts[LAYOUT])
    port_marks = mixed(mixed(np.arange(len(sides.port_nets[0]))))
    degrees = np.bincount(sides.tables[NETLIST].nets, minlength=counts[NETLIST])
    tables, marks, is_fixed = [], [], []
    for side in SIDES:
        table, nets = sides.tables[side].part(unpaired[side])
        is_linked, is_hub = anchors[side][nets] >= 0, np.zeros(counts[side], bool)
        is_hub[sides.port_nets[side][degrees[sides.port_nets[NETLIST]] >= _HUB]] = True
        labels = sums(sides.port_nets[side], port_marks, counts[side])[nets]
        tables.append(table)
        marks.append(np.where(is_linked, mixed(anchors[side][nets]), labels))
        is_fixed.append(is_linked | is_hub[nets])
    pairs = Colouring(tables, marks, is_fixed).sure_pairs()
    mates[unpaired[NETLIST][pairs[NETLIST]]] = unpaired[LAYOUT][pairs[LAYOUT]]


class _PairSearch:
    def __init__(self, frontier: Frontier, effort: Effort) -> None:
        self._frontier, self._effort = frontier, effort
        self._ours, self._theirs = frontier.sides
        self._likeness = Likeness(frontier, effort)
        self._queue: list[tuple[_Rank, int]] = []
        size = len(self._ours.cells) + len(self._theirs.cells)
        self._undo_budget = _UNDO_BUDGET * size + _SPARE_BUDGET
        self._colour_budget = _COLOUR_BUDGET * size + _SPARE_BUDGET
        # By level, from the cell alone to the deepest colour: each side's colours, and the layout's classes.
        self._colours: list[dict[int, int]] = []
        self._their_colours: list[dict[int, int]] = []
        self._classes: list[dict[int, set[int]]] = []
        self._coloured_at = 0  # how many were paired or set aside then
        self._seems_equal = False  # no colour shows a fault
        self._is_exact = False  # an equal colour at the deepest level means that no fault lies between
        self._orphans: set[int] = set()  # the neighbours of missing instances

    def run(self) -> None:
        self._frontier.spread()
        self._recolour()
        self._work_through_queue()
        for instance in self._by_rarity():
            if instance not in self._ours.mates:
                self._start_at(instance)
                self._work_through_queue()

    def _recolour(self) -> None:
        """Colours the unpaired instances anew, starting from the nets that the pairs so far have linked."""
        tables, marks, is_fixed, unpaired = [], [], [], []
        for side, own in enumerate(self._frontier.sides):
            unpaired.append([instance for instance in range(len(own.cells)) if instance not in own.mates])
            table, nets = own.table.part(np.array(unpaired[side], np.int64))
            links = [(net, own.links[net]) for net in nets.tolist()]
            anchors = [(max(far, key=far.__getitem__) if side else net) if far else 0 for net, far in links]
            tables.append(table)
            is_fixed.append(np.array([bool(far) for _, far in links], bool))
            marks.append(mixed(np.array(anchors, np.int64)) * is_fixed[side])
        colouring = Colouring(tables, marks, is_fixed)
        levels: list[list[Hashes]] = [[mixed(table.cells) for table in tables], *colouring.levels]
        self._colours, self._their_colours = (
            [dict(zip(unpaired[side], level[side].tolist(), strict=True)) for level in levels] for side in SIDES
        )
        self._classes = [defaultdict(set) for _ in levels]
        for classes, colours in zip(self._classes, self._their_colours, strict=True):
            for mate, colour in colours.items():
                classes[colour].add(mate)
        self._seems_equal, self._coloured_at = are_equal(*colouring.levels[-1]), len(self._ours.mates)
        self._is_exact = self._seems_equal or colouring.is_stable
        self._colour_budget -= len(self._ours.cells) // 10 + sum(map(len, unpaired)) + _ROUND_COST * colouring.rounds

    def _by_rarity(self) -> list[int]:
        """Those that have equals in the layout come first: the deeper and the fewer, the sooner."""

        def rarity(instance: int) -> tuple[int, int]:
            for level in reversed(range(len(self._colours))):
                if mates := self._classes[level].get(self._colours[level][instance]):
                    return -level, len(mates)
            return 1, 0

        return sorted((each for each in self._colours[0] if each not in self._ours.mates), key=rarity)

    def _work_through_queue(self) -> None:
        frontier, queue = self._frontier, self._queue
        while True:
            for instance in sorted(frontier.stalled):
                if instance not in self._ours.mates:
                    heapq.heappush(queue, (self._option(instance)[0], instance))
            frontier.stalled.clear()
            if not queue:
                return
            rank, instance = heapq.heappop(queue)
            if instance in self._ours.mates:
                continue
            if (rank[0] in (_SYMMETRIC, _SOUND) or instance in self._orphans) and not self._is_dead_end(instance):
                self._refresh_colours()
            new_rank, mates = self._option(instance)
            if new_rank > rank and queue and new_rank > queue[0][0]:
                heapq.heappush(queue, (new_rank, instance))
            elif mates:
                is_sure = new_rank[0] == _SYMMETRIC or (new_rank[0] == _AT_FAULT and new_rank[2] == 1)
                self._effort.guesses += not (is_sure or self._is_dead_end(instance))
                self._guess(instance, mates)
            elif instance not in self._orphans or frontier.pool(NETLIST, instance) is not None:
                self._orphans |= frontier.set_aside(instance)
                frontier.spread()

    def _refresh_colours(self) -> None:
        if self._colour_budget > 0 and self._coloured_at != len(self._ours.mates):
            self._recolour()

    def _option(self, instance: int) -> tuple[_Rank, Iterable[int]]:
        """How safe it is to pair an instance now, and with which."""
        pool = self._frontier.pool(NETLIST, instance)
        if sound := self._sound_mates(instance, pool):
            shortfall, mates = sound
            if self._is_exact and not shortfall:
                return (_SYMMETRIC, 0, 0), mates
            return ((_MISSING, 0, 0) if instance in self._orphans else (_SOUND, len(pool or ()), shortfall)), mates
        score, best = self._likeness.best(instance, self._alike(instance) if instance in self._orphans else ())
        return ((_AT_FAULT, -score, len(best)) if best else (_MISSING, 1, 0)), best

    def _alike(self, instance: int) -> list[int]:
        return some(self._classes[0].get(self._colours[0][instance], ()), _SAMPLE)

    def _sound_mates(self, instance: int, pool: set[int] | None) -> tuple[int, Iterator[int]] | None:
        """Those whose colour agrees most deeply, and how many levels short of the deepest that is."""
        if pool is not None and not pool:
            return None
        for shortfall, level in enumerate(reversed(range(len(self._colours)))):
            alike = self._classes[level].get(self._colours[level][instance], set())
            fewer, more = sorted((alike, alike if pool is None else pool), key=len)
            both = (mate for mate in fewer if mate in more)
            mates = some(both, _SAMPLE if self._seems_equal and not self._is_dead_end(instance) else 4 * _TRIES)
            sound = (mate for mate in mates if self._frontier.is_sound(instance, mate))
            if (first := next(sound, None)) is not None:
                return shortfall, chain([first], sound)
        return None

    def _start_at(self, instance: int) -> None:
        if not self._is_dead_end(instance):
            self._refresh_colours()
            self._effort.guesses += 1
        if sound := self._sound_mates(instance, self._frontier.pool(NETLIST, instance)):
            self._guess(instance, sound[1])
        elif mates := self._likeness.best(instance, self._alike(instance))[1]:
            self._guess(instance, mates)

    def _is_dead_end(self, instance: int) -> bool:
        """Whether pairing it would tell nothing of any other instance, so that equal mates are all as good."""
        return all(self._ours.links[net] or self._ours.count(net) == 1 for net in self._ours.nets[instance])

    def _guess(self, instance: int, candidates: Iterable[int]) -> None:
        frontier, start = self._frontier, len(self._frontier.history)
        is_hasty = self._undo_budget <= 0 or self._is_dead_end(instance)
        mates = islice(candidates, 1 if is_hasty else None if self._seems_equal else _TRIES)
        choices = ((mate, *way) for mate in mates for way in frontier.ways(instance, mate))
        choice, merits = next(choices), {}
        while True:
            frontier.pair(instance, choice[0], list(choice[1:]))
            frontier.spread()
            gained = len(frontier.history) - start
            conflicts = 0 if is_hasty else sum(map(frontier.is_stuck, frontier.stalled))
            if not conflicts or choice in merits:
                break
            merits[choice] = gained - 3 * conflicts
            self._undo_budget -= gained + len(frontier.stalled)
            frontier.undo(start)
            frontier.stalled.clear()
            best = max(merits, key=merits.__getitem__)
            choice = next(choices, best) if self._undo_budget > 0 else best
        for each, _ in frontier.history[start:]:
            self._forget(self._ours.mates[each])

    def _forget(self, mate: int) -> None:
        for classes, colours in zip(self._classes, self._their_colours, strict=True):
            classes[colours[mate]].discard(mate)
