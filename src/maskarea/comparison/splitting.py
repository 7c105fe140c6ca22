"""Parts a merged device again where a fault has kept the other side's pieces from merging.

A cut gate leaves one finger beside its transistor, and a bridge may put two transistors in parallel. Parting a device
does not change the circuit, so a wrong guess here can only add findings, and is then dropped.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.comparison.device_sides import DeviceSides
from maskarea.comparison.tables import LAYOUT, NETLIST, SIDES
from maskarea.comparison.terminals import INNER_NET

MOST_ODD = 200  # devices of one side
_MOST_CANDIDATES, _MOST_PIECES = 8, 3


def split_devices(
    devices: DeviceSides, odd: Sequence[list[int]], links: set[tuple[int, int]], net_count: int
) -> DeviceSides | None:
    """None if nothing can be parted.

    Args:
        odd: Each side's devices without a mate, or with one of another size.
        links: The nets of the netlist and of the layout that the pairing puts together.
        net_count: Of the netlist.
    """
    if max(map(len, odd)) > MOST_ODD:
        return None
    splitter = _DeviceSplitter(devices, odd, links, net_count)
    for side in SIDES:
        for row in odd[side]:
            splitter.try_row(side, row)
    ours, theirs = splitter.tables
    is_changed = ours is not devices.tables[NETLIST] or theirs is not devices.tables[LAYOUT]
    return devices.with_tables(ours, theirs, splitter.inner_nets) if is_changed else None


class _DeviceSplitter:
    def __init__(
        self, devices: DeviceSides, odd: Sequence[list[int]], links: set[tuple[int, int]], net_count: int
    ) -> None:
        self._devices, self._left, self._net_count = devices, [set(own) for own in odd], net_count
        self._links = links, {(theirs, ours) for ours, theirs in links}
        self.tables, self.inner_nets = list(devices.tables), list[str]()

    def try_row(self, side: int, row: int) -> None:
        if row not in self._left[side]:
            return
        table, other = self.tables[side], self.tables[1 - side]
        number = table.families[row]
        family, families = self._devices.families[number], self._devices.families
        for way in ["parallel"] * family.model.parallel + ["series"] * (family.model.series and side == NETLIST):
            is_added = families.by_parameter(way, "add")[number]
            for pieces in self._choices(side, row, 2 if way == "series" else _MOST_PIECES):
                sizes = other.values[pieces][:, is_added]
                total = table.values[row].copy()
                total[is_added] = sizes.sum(axis=0)
                if (sizes > 0).all() and not self._devices.are_off(number, table.values[row], total).any():
                    shares = np.ones_like(other.values[pieces])
                    shares[:, is_added] = sizes / sizes.sum(axis=0)
                    rows = self._add_rows(side, row, table.values[row] * shares)
                    if way == "series":
                        self._chain(rows, pieces)
                    else:
                        self._deal_members(side, rows, int(np.argmax(is_added)))
                    self._left[side].remove(row)
                    self._left[1 - side].difference_update(pieces)
                    return

    def _shared(self, side: int, nets: Integers, others: Integers) -> int:
        return sum(any((net, other) in self._links[side] for other in others.tolist()) for net in nets.tolist())

    def _choices(self, side: int, row: int, most: int) -> Iterator[list[int]]:
        """Sets of the other side's devices. Those on the same nets come first."""
        table, other, families = self.tables[side], self.tables[1 - side], self._devices.families
        kind = families[table.families[row]].model.kind
        scores = {
            each: self._shared(side, table.nets[row], other.nets[each]) + (other.families[each] == table.families[row])
            for each in sorted(self._left[1 - side])
            if families[other.families[each]].model.kind == kind
        }
        near = sorted(filter(scores.__getitem__, scores), key=lambda each: -scores[each])[:_MOST_CANDIDATES]
        for count in range(2, most + 1):
            yield from map(list, combinations(near, count))

    def _add_rows(self, side: int, row: int, values: np.ndarray) -> list[int]:
        table = self.tables[side]
        count = len(table.families)
        chosen = np.append(np.arange(count), [row] * (len(values) - 1))
        self.tables[side] = table = table.rows(chosen, table.owners.copy())
        rows = [row, *range(count, len(chosen))]
        table.values[rows] = values
        return rows

    def _chain(self, rows: list[int], pieces: list[int]) -> None:
        """The first row keeps the end that its piece is on."""
        table, other = self.tables
        ends, (first, second) = table.nets[rows[0], :2], other.nets[pieces, :2]
        straight, turned = (
            self._shared(NETLIST, ends[:1], one) + self._shared(NETLIST, ends[1:], two)
            for one, two in ((first, second), (second, first))
        )
        table.nets[rows, [0, 1] if turned > straight else [1, 0]] = self._net_count + len(self.inner_nets)
        self.inner_nets.append(f"{self._devices.name(rows[0])}/{INNER_NET}")

    def _deal_members(self, side: int, rows: list[int], column: int) -> None:
        """Each piece takes members that fit into its size, for its name and its place."""
        table, unmerged = self.tables[side], self._devices.unmerged[side]
        whole = sorted(table.nets[rows[0]].tolist())
        members = self._devices.members(side, rows[0])
        if len(unmerged.owners) != len(unmerged.families) or any(sorted(unmerged.nets[at]) != whole for at in members):
            return
        members.sort(key=lambda member: -unmerged.values[member, column])
        for row in sorted(rows, key=lambda row: table.values[row, column]):
            room = 1.01 * table.values[row, column]
            for member in list(members):
                if (size := unmerged.values[member, column]) <= room:
                    room -= size
                    members.remove(member)
                    table.owners[member], table.members[row] = row, member
                    table.nets[row], table.terminals[row] = unmerged.nets[member], unmerged.terminals[member]
