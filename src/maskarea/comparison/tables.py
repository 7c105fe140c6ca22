"""The netlist and the layout in one form, as arrays. A *terminal* is one pin of one instance."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from maskarea.base.arrays import Integers, renumbered, runs, tallied

Flags = npt.NDArray[np.bool_]

NETLIST, LAYOUT = SIDES = 0, 1
UNPAIRED = -1


class PinTable:
    """One side. Cells and pins are numbered alike on both sides, and a cell has its pins in one order.

    Two terminals that may change places, such as source and drain, come first and are the same pin.

    Attributes:
        cells, sizes: For each instance, its cell and how many terminals it has.
        starts: Each instance's first terminal, and then their number.
        pins, nets, owners: For each terminal, its pin, net and instance.
    """

    def __init__(self, cells: Integers, sizes: Integers, pins: Integers, nets: Integers, net_count: int) -> None:
        self.cells, self.sizes, self.pins, self.nets, self.net_count = cells, sizes, pins, nets, net_count
        self.starts = np.concatenate(([0], np.cumsum(sizes)))
        self.owners = np.repeat(np.arange(len(cells)), sizes)

    def terminals_of(self, instance: int) -> range:
        return range(self.starts[instance], self.starts[instance + 1])

    @cached_property
    def is_symmetric(self) -> Flags:
        """For each instance, whether its first two terminals may change places."""
        is_symmetric: Flags = self.sizes > 1
        firsts = self.starts[:-1][is_symmetric]
        is_symmetric[is_symmetric] = self.pins[firsts] == self.pins[firsts + 1]
        return is_symmetric

    def with_cells(self, cells: Integers) -> PinTable:
        return PinTable(cells, self.sizes, self.pins, self.nets, self.net_count)

    def with_pins(self, is_kept: Flags) -> PinTable:
        """The same instances, with only some of the pins."""
        kept = is_kept[self.pins]
        sizes = np.bincount(self.owners[kept], minlength=len(self.cells))
        return PinTable(self.cells, sizes, self.pins[kept], self.nets[kept], self.net_count)

    def part(self, instances: Integers) -> tuple[PinTable, Integers]:
        """Some instances, with their nets numbered anew, and the old number of each net."""
        terminals = runs(self.starts[instances], self.sizes[instances])
        old_nets, nets = renumbered(self.nets[terminals], self.net_count)
        part = PinTable(self.cells[instances], self.sizes[instances], self.pins[terminals], nets, len(old_nets))
        return part, old_nets


class TablePair(NamedTuple):
    """What pairing needs. Each pair is the netlist's, then the layout's."""

    tables: tuple[PinTable, PinTable]
    port_nets: tuple[Integers, Integers]  # the two nets of each label that the netlist knows

    def paired_terminals(self, mates: Integers) -> tuple[Integers, Integers]:
        """The terminals that must be on the same net, given each netlist instance's mate in the layout."""
        netlist, layout = self.tables
        instances, mates = np.flatnonzero(mates != UNPAIRED), mates[mates != UNPAIRED]
        is_symmetric = netlist.is_symmetric[instances] & layout.is_symmetric[mates]
        is_alike = netlist.cells[instances] == layout.cells[mates]
        is_alike |= is_symmetric & (netlist.sizes[instances] == layout.sizes[mates])
        sizes = netlist.sizes[instances[is_alike]]
        ours, theirs = runs(netlist.starts[instances[is_alike]], sizes), runs(layout.starts[mates[is_alike]], sizes)
        if len(firsts := (np.cumsum(sizes) - sizes)[is_symmetric[is_alike]]):
            turned = firsts[self._is_turned(ours, theirs, firsts)]
            theirs[turned] += 1
            theirs[turned + 1] -= 1
        if is_alike.all():
            return ours, theirs
        links = set(self.links(ours, theirs).tolist())
        unlike = zip(instances[~is_alike].tolist(), mates[~is_alike].tolist(), strict=True)
        columns = np.array([pair for each in unlike for pair in self._misplaced(*each, links)], np.int64)
        return np.append(ours, columns.reshape(-1, 2)[:, 0]), np.append(theirs, columns.reshape(-1, 2)[:, 1])

    def _is_turned(self, ours: Integers, theirs: Integers, firsts: Integers) -> Flags:
        """Whether the terminals at `firsts` and the next go crosswise. Each pair votes for its links both ways round.

        Without faults, a true link has the vote of every terminal on its nets. So there is a tie only between two nets
        that have nothing but such pairs between them, and those go by their numbers.
        """
        netlist, layout = self.tables
        straight = self.links(ours, theirs)
        one, two = netlist.nets[ours[firsts]], netlist.nets[ours[firsts + 1]]
        first, second = layout.nets[theirs[firsts]], layout.nets[theirs[firsts + 1]]
        crossed = one * layout.net_count + second, two * layout.net_count + first
        _, links, counts = np.unique(np.concatenate((*crossed, straight)), return_inverse=True, return_counts=True)
        crossed_votes, votes = np.split(counts[links], [2 * len(firsts)])
        lead = crossed_votes.reshape(2, -1).sum(axis=0) - votes[firsts] - votes[firsts + 1]
        is_turned: Flags = np.where(lead == 0, (one < two) != (first < second), lead > 0)
        return is_turned

    def links(self, ours: Integers, theirs: Integers) -> Integers:
        """For each pair of terminals and then each port, its two nets as one number."""
        netlist, layout = self.tables
        nets = np.append(netlist.nets[ours], self.port_nets[NETLIST])
        return nets * layout.net_count + np.append(layout.nets[theirs], self.port_nets[LAYOUT])

    def linked_nets(self, mates: Integers) -> tuple[Integers, Integers]:
        """The distinct pairs of nets that share a terminal or a port."""
        return np.divmod(tallied(self.links(*self.paired_terminals(mates)))[0], self.tables[LAYOUT].net_count)

    def _misplaced(self, instance: int, mate: int, links: set[int]) -> list[tuple[int, int]]:
        """Pairs the terminals of two different cells. Their pins may have other names, so nets count first."""
        netlist, layout = self.tables
        theirs = {layout.pins[terminal]: terminal for terminal in layout.terminals_of(mate)}
        pairs = []
        for terminal in netlist.terminals_of(instance):
            key = int(netlist.nets[terminal]) * layout.net_count
            reached = [other for other in layout.terminals_of(mate) if key + int(layout.nets[other]) in links]
            if reached or netlist.pins[terminal] in theirs:
                pairs.append((terminal, reached[0] if reached else theirs[netlist.pins[terminal]]))
        return pairs


def commonest(keys: Integers, values: Integers, count: int) -> Integers:
    """For each key below `count`, the value that most often goes with it; -1 for a key that does not occur."""
    width = int(values.max(initial=0)) + 1
    pairs, votes = tallied(keys * width + values)
    pairs = pairs[np.lexsort((votes, pairs // width))]
    winners = pairs[np.diff(pairs // width, append=count) != 0]
    found = np.full(count, -1)
    found[winners // width] = winners % width
    return found


def is_uniform(groups: Integers, values: Integers) -> Flags:
    """For each item, whether all in its group have one value."""
    count = int(groups.max(initial=0)) + 1
    samples, is_mixed = np.zeros(count, np.int64), np.zeros(count, bool)
    samples[groups] = values
    is_mixed[groups[values != samples[groups]]] = True
    return ~is_mixed[groups]
