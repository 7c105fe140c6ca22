"""Colour refinement: an instance's colour after k rounds is a hash of the wiring within k cells of it.

A fault changes only the colours near it, so equal colours propose pairs and rank guesses. They prove nothing: every
pin of the final pairing is checked in faults.py.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from maskarea.base.arrays import Integers
from maskarea.comparison.tables import SIDES, Flags, PinTable

Hashes = npt.NDArray[np.uint64]

_KEPT_ROUNDS = (1, 2, 3, 5, 8, 13, 21, 34, 55, 89)
# A memory's bits lie deep behind its ports, and what the colours do not reach is left to the slow search.
_FEWEST_ROUNDS, _MOST_ROUNDS = 34, 144
_TERMINAL_VISITS = 4_000_000  # that rounds beyond the fewest may take


def mixed(values: Integers | Hashes) -> Hashes:
    """Scatters the bits, so that sums of different values differ."""
    hashes: Hashes = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    hashes ^= hashes >> np.uint64(29)
    hashes *= np.uint64(0xBF58476D1CE4E5B9)
    return hashes ^ (hashes >> np.uint64(32))


def sums(groups: Integers, values: Hashes, count: int) -> Hashes:
    totals = np.zeros(count, np.uint64)
    np.add.at(totals, groups, values)
    return totals


def slot_hashes(table: PinTable) -> Hashes:
    """For each terminal, a hash of its cell and pin."""
    return mixed(mixed(table.cells)[table.owners] + table.pins.astype(np.uint64))


def signatures(table: PinTable) -> Hashes:
    """For each net, a hash of the cells and pins that it reaches."""
    return sums(table.nets, slot_hashes(table), table.net_count)


def are_equal(ours: Hashes, theirs: Hashes) -> bool:
    """Whether both have each colour equally often."""
    return np.array_equal(np.sort(ours), np.sort(theirs))


class Colouring:
    """The colours of both sides' instances after some of the rounds.

    Attributes:
        levels: For each kept round, the colours of each side. Deeper levels tell more instances apart.
        is_stable: Further rounds would tell no more apart.
    """

    def __init__(self, tables: Sequence[PinTable], marks: Sequence[Hashes], is_fixed: Sequence[Flags]) -> None:
        """A net starts from its mark. A fixed one keeps it, so no difference spreads through it."""
        first, second = tables
        nets = np.append(first.nets, second.nets + first.net_count)
        owners = np.append(first.owners, second.owners + len(first.cells))
        pins, colours = mixed(np.append(first.pins, second.pins)), mixed(np.append(first.cells, second.cells))
        mark, fixed = np.concatenate(marks), np.concatenate(is_fixed)
        last = min(max(_TERMINAL_VISITS // max(len(nets), 1), _FEWEST_ROUNDS), _MOST_ROUNDS)
        self.levels: list[list[Hashes]] = []
        self.is_stable, self.rounds, count = False, 0, 0
        while self.rounds < last and not self.is_stable:
            self.rounds += 1
            net_colours = np.where(fixed, mark, mark + sums(nets, mixed(colours[owners] + pins), len(mark)))
            colours = mixed(colours + sums(owners, mixed(net_colours[nets] ^ pins), len(colours)))
            before, count = count, int(np.count_nonzero(np.diff(np.sort(colours)))) + 1
            self.is_stable = count == before
            if self.is_stable or self.rounds == last or self.rounds in _KEPT_ROUNDS:
                self.levels.append(np.split(colours, [len(first.cells)]))

    def sure_pairs(self) -> tuple[Integers, Integers]:
        """Instances that are alone in their colour on both sides, and still alike a level deeper."""
        ours, theirs = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        left = [np.arange(len(colours)) for colours in self.levels[0]]
        for level, deeper in zip(self.levels, self.levels[1:] + self.levels[-1:] * self.is_stable, strict=False):
            colours = np.concatenate([level[side][left[side]] for side in SIDES])
            order = np.argsort(colours)
            is_edge = np.concatenate(([True], np.diff(colours[order]) != 0, [True, False]))
            twos = np.flatnonzero(is_edge[:-2] & ~is_edge[1:-1] & is_edge[2:])
            low, high = np.sort([order[twos], order[twos + 1]], axis=0)
            is_across = (low < len(left[0])) & (high >= len(left[0]))
            places = low[is_across], high[is_across] - len(left[0])
            is_sure = deeper[0][left[0][places[0]]] == deeper[1][left[1][places[1]]]
            ours.append(left[0][places[0][is_sure]])
            theirs.append(left[1][places[1][is_sure]])
            left = [np.delete(left[side], places[side]) for side in SIDES]
        return np.concatenate(ours), np.concatenate(theirs)
