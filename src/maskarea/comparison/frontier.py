"""The instances that are still unpaired, and the pairs that their nets force.

Two nets are *linked* once a pair of instances or a port has them at the same pin. Without faults, links are one to
one. A pair is *sound* if each of its pins is on linked nets, or on unlinked nets that reach the same kinds of pins.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.comparison.colours import signatures, slot_hashes
from maskarea.comparison.tables import LAYOUT, NETLIST, SIDES, UNPAIRED, PinTable

_MOST_WOKEN = 2000  # by one net. Those on a larger one, such as a clock, are reached through their other nets
_FEW = 16  # candidates, which can be looked at one by one


class OpenSide:
    """One side's unpaired instances. A *slot* is a pin of a cell, as one number.

    Attributes:
        cells, nets, slots: By instance. The last two have an entry for each pin.
        is_symmetric: By instance, whether its first two pins may change places.
        waiting: By net, the unpaired instances at each slot.
        links: By net, the other side's nets that it is linked to, and by how many pins.
        mates: The pairs made so far.
    """

    def __init__(self, table: PinTable, instances: Integers, pin_count: int) -> None:
        self._pin_count = pin_count
        self.table, self.old_nets = part, _ = table.part(instances)
        bounds = list(zip(part.starts[:-1].tolist(), part.starts[1:].tolist(), strict=True))
        nets, slots = part.nets.tolist(), (part.cells[part.owners] * pin_count + part.pins).tolist()
        self.cells: list[int] = part.cells.tolist()
        self.nets: list[list[int]] = [nets[start:end] for start, end in bounds]
        self.slots: list[list[int]] = [slots[start:end] for start, end in bounds]
        self.is_symmetric: list[bool] = part.is_symmetric.tolist()
        self.signatures: list[int] = signatures(table)[self.old_nets].tolist()
        self.slot_hashes = slot_hashes(part)
        self.waiting: list[dict[int, set[int]]] = [{} for _ in range(part.net_count)]
        self.links: list[dict[int, int]] = [{} for _ in range(part.net_count)]
        self.mates: dict[int, int] = {}
        for net, slot, instance in zip(nets, slots, part.owners.tolist(), strict=True):
            self.waiting[net].setdefault(slot, set()).add(instance)

    def new_numbers(self, nets: Integers) -> Integers:
        """A net that no unpaired instance reaches gets a negative number."""
        places = np.searchsorted(self.old_nets, nets)
        return np.where(np.append(self.old_nets, -1)[places] == nets, places, ~nets)

    def unlinked_pins(self, instance: int) -> dict[int, int]:
        """The net at each pin of an instance, where that net has no link yet."""
        pins = zip(self.slots[instance], self.nets[instance], strict=True)
        return {slot % self._pin_count: net for slot, net in pins if not self.links[net]}

    def count(self, net: int) -> int:
        return sum(map(len, self.waiting[net].values()))


class Frontier:
    """Pairs can be undone, so that a guess can be tried.

    Attributes:
        stalled: Netlist instances whose surroundings changed, and that nothing forces.
        history: The netlist instances in the order of pairing, each with the links that it made.
    """

    def __init__(self, tables: Sequence[PinTable], unpaired: Sequence[Integers]) -> None:
        pin_count = max(int(table.pins.max(initial=0)) for table in tables) + 1
        self.sides = self.ours, self.theirs = [OpenSide(tables[side], unpaired[side], pin_count) for side in SIDES]
        self.stalled: set[int] = set()
        self.history: list[tuple[int, list[tuple[int, int]]]] = []
        self._woken: set[int] = set()

    def add_links(self, ours: Integers, theirs: Integers, votes: Integers) -> None:
        """Links pairs of nets, which are numbered as in the whole tables."""
        ours, theirs = self.ours.new_numbers(ours), self.theirs.new_numbers(theirs)
        is_near = (ours >= 0) | (theirs >= 0)
        for net, other, count in zip(*(each[is_near].tolist() for each in (ours, theirs, votes)), strict=True):
            self._link(net, other, count)

    def _link(self, net: int, other: int, votes: int) -> None:
        for side, own, far in ((self.ours, net, other), (self.theirs, other, net)):
            if own >= 0:
                links = side.links[own]
                links[far] = links.get(far, 0) + votes
                if not links[far]:
                    del links[far]
        if net >= 0 and votes > 0:
            most = _MOST_WOKEN if self.ours.links[net][other] == votes else 2
            for instances in self.ours.waiting[net].values():
                if len(instances) <= most:
                    self._woken |= instances

    def pair(self, instance: int, mate: int, others: list[int] | None = None) -> None:
        """`others` is one of the `ways` of the two, by default the first."""
        ours, theirs = self.sides
        if self.have_same_pins(instance, mate):
            links = list(zip(ours.nets[instance], others or self.ways(instance, mate)[0], strict=True))
        else:
            links = self._links_of_wrong_cell(instance, mate)
        for side, own, far in ((ours, instance, mate), (theirs, mate, instance)):
            side.mates[own] = far
            for net, slot in zip(side.nets[own], side.slots[own], strict=True):
                side.waiting[net][slot].discard(own)
        for net, other in links:
            self._link(net, other, 1)
        self.history.append((instance, links))

    def have_same_pins(self, instance: int, mate: int) -> bool:
        ours, theirs = self.sides
        return ours.cells[instance] == theirs.cells[mate] or (
            ours.is_symmetric[instance]
            and theirs.is_symmetric[mate]
            and len(ours.nets[instance]) == len(theirs.nets[mate])
        )

    def ways(self, instance: int, mate: int) -> list[list[int]]:
        """The mate's nets in the order of the instance's. Both orders if nothing tells yet which way round it lies."""
        ours, theirs = self.sides
        others = theirs.nets[mate]
        if not (ours.is_symmetric[instance] and theirs.is_symmetric[mate]) or others[0] == others[1]:
            return [others]
        nets, turned = ours.nets[instance], [others[1], others[0], *others[2:]]
        lead = sum(self._kinship(nets[at], turned[at]) - self._kinship(nets[at], others[at]) for at in (0, 1))
        if lead:
            return [turned if lead > 0 else others]
        matters = nets[0] != nets[1] and any(ours.count(net) > 1 or ours.links[net] for net in nets[:2])
        return [others, turned] if matters else [others]

    def _kinship(self, net: int, other: int) -> int:
        ours, theirs = self.sides
        if other in ours.links[net]:
            return 4
        if ours.links[net] or theirs.links[other]:
            return -2 if ours.links[net] and theirs.links[other] else -1
        return 2 * (ours.signatures[net] == theirs.signatures[other])

    def _links_of_wrong_cell(self, instance: int, mate: int) -> list[tuple[int, int]]:
        """The pins whose nets are not linked yet go by name, and a last one by elimination."""
        ours, theirs = self.ours.unlinked_pins(instance), self.theirs.unlinked_pins(mate)
        links = [(ours.pop(pin), theirs.pop(pin)) for pin in list(ours) if pin in theirs]
        if len(ours) == len(theirs) == 1:
            links.append((ours.popitem()[1], theirs.popitem()[1]))
        return links

    def set_aside(self, instance: int) -> set[int]:
        """Take a netlist instance for missing, so that its nets look as they would without it. Returns neighbours."""
        ours, neighbours = self.ours, set[int]()
        ours.mates[instance] = UNPAIRED
        hashes = ours.slot_hashes[ours.table.terminals_of(instance)].tolist()
        for net, slot, value in zip(ours.nets[instance], ours.slots[instance], hashes, strict=True):
            ours.waiting[net][slot].discard(instance)
            ours.signatures[net] = (ours.signatures[net] - value) % 2**64
            if not ours.links[net] and ours.count(net) <= _FEW:
                neighbours.update(*ours.waiting[net].values())
        self._woken |= neighbours
        return neighbours

    def undo(self, length: int) -> None:
        """Back to a length of the history."""
        while len(self.history) > length:
            instance, links = self.history.pop()
            for net, other in links:
                self._link(net, other, -1)
            for side, own in ((self.theirs, self.ours.mates[instance]), (self.ours, instance)):
                del side.mates[own]
                for net, slot in zip(side.nets[own], side.slots[own], strict=True):
                    side.waiting[net][slot].add(own)

    def spread(self) -> None:
        """Make every sound pair in which each is the other's only choice."""
        while self._woken:
            instance = self._woken.pop()
            if instance in self.ours.mates:
                continue
            mate = self._only_choice(NETLIST, instance)
            ways = self.ways(instance, mate) if mate is not None else []
            if mate is not None and len(ways) == 1 and self._only_choice(LAYOUT, mate) is not None:
                self.pair(instance, mate, ways[0])
            else:
                self.stalled.add(instance)

    def _only_choice(self, side: int, instance: int) -> int | None:
        pool = self.pool(side, instance)
        if pool is None or len(pool) > _FEW:
            return None
        if side == NETLIST:
            sound = [other for other in pool if self.is_sound(instance, other)]
        else:
            sound = [other for other in pool if self.is_sound(other, instance)]
        return sound[0] if len(sound) == 1 else None

    def pool(self, side: int, instance: int) -> set[int] | None:
        """The other side's unpaired instances that agree at every linked pin. None if no pin is linked."""
        own, waiting = self.sides[side], self.sides[1 - side].waiting
        groups = [
            [waiting[other][slot] for other in links if other >= 0 and slot in waiting[other]]
            for net, slot in zip(own.nets[instance], own.slots[instance], strict=True)
            if (links := own.links[net])
        ]
        if not groups:
            return None
        groups.sort(key=lambda sets: sum(map(len, sets)))
        pool = _united(groups[0])
        for sets in groups[1:]:
            pool = _united([pool & each for each in sets])
        return pool

    def is_sound(self, instance: int, mate: int) -> bool:
        """Whether two instances of one cell make a sound pair, as defined at the top of this file."""
        ours, theirs = self.sides
        nets, others = ours.nets[instance], self.ways(instance, mate)[0]
        for net, other in zip(nets, others, strict=True):
            if other not in ours.links[net] and (
                ours.links[net]
                or theirs.links[other]
                or ours.signatures[net] != theirs.signatures[other]
                or nets.index(net) != others.index(other)
            ):
                return False
        return True

    def is_stuck(self, instance: int) -> bool:
        """Whether an unpaired instance shows a fault, or a wrong guess."""
        pool = None if instance in self.ours.mates else self.pool(NETLIST, instance)
        if pool is None:
            return False
        return len(pool) <= _FEW and not any(self.is_sound(instance, mate) for mate in pool)


def _united(sets: list[set[int]]) -> set[int]:
    return sets[0] if len(sets) == 1 else set().union(*sets)


def some(items: Iterable[int], most: int = _FEW) -> list[int]:
    return list(islice(items, most))
