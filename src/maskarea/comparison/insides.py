"""Holds each kind of cell to its subcircuit. All go through one pairing, since a chip has hundreds.

It only tells which cells surely match. The others are opened, and get their findings as any devices do.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from maskarea.circuit.drawn_devices import DrawnDevices
from maskarea.circuit.module import HIGH, LOW
from maskarea.circuit.netlist import NO_NET
from maskarea.comparison.device_sides import DeviceSides
from maskarea.comparison.device_source import WellPin, is_left_out
from maskarea.comparison.likeness import Effort
from maskarea.comparison.merging import MergeRules
from maskarea.comparison.pin_names import Spellings, is_bulk
from maskarea.comparison.search import completed
from maskarea.comparison.tables import LAYOUT, NETLIST, SIDES, UNPAIRED, PinTable, TablePair
from maskarea.comparison.wells import well_nets
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    from maskarea.circuit.device import Device
    from maskarea.circuit.netlist import Netlist
    from maskarea.comparison.schematic import Schematic
    from maskarea.devices.extraction import CellDevices

_EVERY_MERGING = MergeRules.PARALLEL | MergeRules.SERIES | MergeRules.STACKS


def matching_cells(
    schematic: Schematic, pairs: Sequence[tuple[Netlist, CellDevices]], supplies: Sequence[int | None]
) -> list[list[WellPin] | None]:
    """For each cell that matches, its well pins. `supplies` has a constant for each level that is a well."""
    if not pairs:
        return []
    batch = _Batch(schematic, pairs, supplies)
    links = batch.links()
    return [None if at in batch.failed else batch.well_pins(at, links) for at in range(len(pairs))]


class _Batch:
    """The cells side by side, each with its own run of net numbers."""

    def __init__(
        self, schematic: Schematic, pairs: Sequence[tuple[Netlist, CellDevices]], supplies: Sequence[int | None]
    ) -> None:
        self._pairs, self._supplies, self.failed = pairs, supplies, set[int]()
        counts = [[len(netlist.net_names) for netlist, _ in pairs], [len(cell.points) for _, cell in pairs]]
        self._firsts = [np.cumsum([0, *own]).tolist() for own in counts]
        self._cells = [np.repeat(np.arange(len(pairs)), own) for own in counts]  # of each net
        lines: list[Device] = []
        for (netlist, _), first in zip(pairs, self._firsts[NETLIST], strict=False):
            lines += [each.placed("", tuple([net + first for net in each.nets])) for each in netlist.devices]
        drawn = DrawnDevices(*map(np.concatenate, zip(*(cell.devices for _, cell in pairs), strict=True)))
        offsets = np.repeat(self._firsts[LAYOUT][:-1], [len(cell.devices.models) for _, cell in pairs])
        drawn = drawn._replace(nets=np.where(drawn.nets < 0, NO_NET, drawn.nets + offsets[:, None]))
        firsts = zip(pairs, self._firsts[LAYOUT], strict=False)
        pins = (net + first for (_, cell), first in firsts for _, net in cell.labels if net != NO_NET)
        self._drawn = drawn.rows(~is_left_out(schematic.process, drawn, pins))
        self._devices = DeviceSides(schematic, lines, self._drawn)
        self._roots = np.arange(self._firsts[LAYOUT][-1])
        self._ports: list[tuple[int, int]] = []
        self._unlabelled: list[dict[int, str]] = []
        for at in range(len(pairs)):
            self._add_ports(at)
        self._tie_wells()

    def _add_ports(self, at: int) -> None:
        """The pieces of a pin are one net here. Each instance is held to that."""
        (netlist, cell), (ours, theirs) = self._pairs[at], (own[at] for own in self._firsts)
        nets: dict[str, list[int]] = {}
        for label, net in cell.labels:
            if self._supplies[label.level] is None:
                nets.setdefault(label.text, []).extend([net + theirs] * (net != NO_NET))
        for pieces in (own for own in nets.values() if len(set(own)) > 1):
            self._roots[np.isin(self._roots, self._roots[pieces])] = self._roots[pieces[0]]
        labels, unlabelled = Spellings(nets, any_case=True), {}
        used = {net for device in netlist.devices for net in device.nets}
        for name, net in netlist.ports.items():
            if pieces := nets.get(labels.find(name) or "", []):
                self._ports.append((net + ours, pieces[0]))
            elif net in used and net + ours not in unlabelled:
                unlabelled[net + ours] = name
            elif not is_bulk(name):
                self.failed.add(at)
        self._unlabelled.append(unlabelled)

    def _tie_wells(self) -> None:
        """A well that is tied to an inner net, or to two, can join them to whatever lies around the cell."""
        roots, cells = self._roots, self._cells[LAYOUT]
        firsts = zip(self._pairs, self._firsts[LAYOUT], strict=False)
        taps = [(well + at, int(roots[wire + at])) for (_, cell), at in firsts for well, wire in cell.ties if wire >= 0]
        ports = roots[[net for _, net in self._ports]]
        uses = np.bincount(np.append(ports, roots[self._devices.nets_at(LAYOUT, is_bulk=False)]), minlength=len(roots))
        wells, shared = well_nets([tap for tap in taps if tap[0] >= 0], uses)
        pins = set(ports.tolist())
        self.failed.update(int(cells[wire]) for _, wire in taps if uses[wire] and wire not in pins)
        self.failed.update(int(cells[wires[0]]) for wires in shared)
        self._roots = wells[roots]
        self._devices.renumber(np.arange(self._firsts[NETLIST][-1]), self._roots)

    def links(self) -> dict[int, int]:
        """The layout's net for each of the netlist's. Marks the cells that have a fault."""
        ours, theirs = np.array(self._ports, np.int64).reshape(-1, 2).T
        port_nets, empty = (ours, self._roots[theirs]), ours[:0]
        kept = [np.bincount(port_nets[side], minlength=len(self._cells[side])) > 0 for side in SIDES]
        kept[NETLIST][[net for own in self._unlabelled for net in own]] = True
        kept[LAYOUT][self._devices.nets_at(LAYOUT, is_bulk=True)] = True
        devices = self._devices.merged(kept, _EVERY_MERGING)
        cells = [self._cells[side][devices.tables[side].nets[:, 0]] for side in SIDES]  # of each device
        one, other = (
            devices.after(side, PinTable(empty, empty, empty, empty, len(kept[side])), 0, 0).with_cells(
                sizes * len(self._pairs) + cells[side]
            )
            for side, sizes in enumerate(devices.size_classes())
        )
        sides, is_wanted = TablePair((one, other), port_nets), (cells[NETLIST] >= 0, cells[LAYOUT] >= 0)
        mates = completed(sides, np.full(len(one.cells), UNPAIRED), is_wanted, Effort(0))
        rows = np.flatnonzero(mates != UNPAIRED)
        mates[rows[(one.cells[rows] != other.cells[mates[rows]]) | devices.wrong_models(rows, mates[rows])]] = UNPAIRED
        rows = np.flatnonzero(mates != UNPAIRED)
        self.failed.update(np.delete(cells[NETLIST], rows).tolist(), np.delete(cells[LAYOUT], mates[rows]).tolist())
        self.failed.update(cells[NETLIST][rows[devices.wrong_values(rows, mates[rows]).any(axis=1)]].tolist())
        ours, theirs = sides.linked_nets(mates)
        is_faulty = (np.bincount(ours)[ours] > 1) | (np.bincount(theirs)[theirs] > 1)
        self.failed.update(self._cells[NETLIST][ours[is_faulty]].tolist())
        self._bulks = set(devices.nets_at(LAYOUT, is_bulk=True).tolist()) - set(port_nets[LAYOUT].tolist())
        self._wires = set(devices.nets_at(LAYOUT, is_bulk=False).tolist())
        return dict(zip(ours.tolist(), theirs.tolist(), strict=True))

    def well_pins(self, at: int, links: dict[int, int]) -> list[WellPin] | None:
        """None unless the ports without a label are just the wells without a tap."""
        cell, (first, end) = self._pairs[at][1], self._firsts[LAYOUT][at : at + 2]
        ports = {links.get(net, NO_NET): name for net, name in self._unlabelled[at].items()}
        if ports.keys() != self._bulks.intersection(range(first, end)) or not self._wires.isdisjoint(ports):
            return None
        pins, nets = [], self._roots[cell.devices.nets + first]
        for net, name in sorted(ports.items(), key=lambda each: each[1]):
            finger, terminal = np.argwhere((nets == net) & (cell.devices.nets != NO_NET))[0]
            x, y = cell.devices.points[finger, terminal].tolist()
            place = Label(name, int(cell.devices.levels[finger, terminal]), x, y)
            supply = HIGH if self._supplies[place.level] == HIGH else LOW
            pins.append(WellPin(name, supply, place, cell.points[cell.devices.nets[finger, terminal]]))
        return pins
