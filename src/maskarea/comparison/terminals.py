"""Lists all that must be on the right net under a pairing: pins, ports, pieces of pins, and cells' inner nets."""

from __future__ import annotations

import numpy as np

from maskarea.base.arrays import Integers, tallied
from maskarea.circuit.module import HIGH, LOW
from maskarea.comparison.alignment import SIGNAL, Alignment
from maskarea.comparison.faults import Anchorage, CheckedTerminals, NetLink
from maskarea.comparison.pin_names import is_output
from maskarea.comparison.tables import LAYOUT, NETLIST, UNPAIRED, Flags, commonest, is_uniform
from maskarea.tech.labels import Label

_TerminalRow = tuple[int, ...]  # the fields of `CheckedTerminals`, and the constant that it is a supply for

INNER_NET = "(inner net)"


class TerminalList:
    """The paired pins come first in `terminals`. The few others follow, each with its name and place.

    Attributes:
        pin_count: Without the inner nets.
        well_shorts: The nets of the layout that stand for several wires which tap one well.
        unspecified_count: The pins on a supply that the netlist leaves to choose among several.
    """

    def __init__(self, alignment: Alignment, mates: Integers) -> None:
        self._alignment, self._mates = alignment, mates
        netlist, layout = alignment.sides.tables
        self._ours, self._theirs = ours, theirs = alignment.sides.paired_terminals(mates)
        self._others: list[tuple[str | None, str, Label]] = []  # the instance, the pin and the place
        self._net_count = netlist.net_count
        inner = alignment.devices.inner_nets if alignment.devices else []
        self._added_names = dict(enumerate(inner, netlist.net_count - len(inner)))
        # A chip has many millions of terminals, so these two columns are bytes.
        of_pins = [Anchorage.OUTPUT if is_output(pin) else Anchorage.PIN for pin in alignment.pin_names]
        anchorages, supplies = (np.array(each, np.int8)[netlist.pins] for each in (of_pins, alignment.pin_supplies))
        is_of_cell = netlist.owners < alignment.cell_counts[NETLIST]
        anchorages[is_of_cell & (netlist.nets >= len(alignment.net_names))] = Anchorage.UNCONNECTED
        rows = self._port_rows() + self._split_rows()
        self.pin_count = len(ours) + len(rows)
        sources: list[np.ndarray] = [netlist.nets, layout.nets, anchorages, netlist.owners, supplies]
        more = np.array(rows + self._inner_rows(), np.int64).reshape(-1, len(sources)).T
        *arrays, supplies = (
            np.append(source[chosen], added.astype(source.dtype))
            for source, chosen, added in zip(sources, (ours, theirs, ours, ours, ours), more, strict=True)
        )
        self.terminals = CheckedTerminals(*arrays)
        self._supplies, self.unspecified_count = supplies, 0
        self._name_declared_supplies()
        for constant in (LOW, HIGH):
            self._settle(constant, supplies == constant)
        self.well_shorts = self._join_through_wells()
        counts = np.bincount(self.terminals.expected[self.terminals.anchorages > Anchorage.UNCONNECTED])
        self.net_count = int(np.count_nonzero(counts))

    def net_name(self, net: int) -> str | None:
        """None for the net of an unconnected pin."""
        names = self._alignment.net_names
        return names[net] if net < len(names) else self._added_names.get(net)

    def names(self, terminal: int) -> tuple[str | None, str]:
        """Of the instance and the pin. A port has no instance."""
        if terminal >= len(self._ours):
            return self._others[terminal - len(self._ours)][:2]
        alignment, own = self._alignment, self._ours[terminal]
        table = alignment.sides.tables[0]
        instance = table.owners[own]
        if alignment.devices and (row := instance - alignment.cell_counts[NETLIST]) >= 0:
            return alignment.devices.terminal_names(row, own - table.starts[instance])
        return alignment.netlist.instance_names[instance], alignment.pin_names[table.pins[own]]

    def title(self, terminal: int) -> str:
        instance, pin = self.names(terminal)
        return pin if instance is None else f"{instance}/{pin}"

    def place(self, terminal: int) -> Label:
        if terminal >= len(self._ours):
            return self._others[terminal - len(self._ours)][2]
        alignment, own = self._alignment, self._theirs[terminal]
        table, extraction = alignment.sides.tables[LAYOUT], alignment.extraction
        instance = int(table.owners[own])
        pin = int(own - table.starts[instance])
        if alignment.devices and (row := instance - alignment.cell_counts[LAYOUT]) >= 0:
            level, x, y = alignment.devices.point(row, pin)
        elif pin < len((cell := extraction.cells[extraction.instances.cells[instance]]).pins):
            return extraction.place(instance, pin)
        else:
            assert alignment.comparands.drawn
            _, level, x, y = alignment.comparands.drawn.well_pins[cell.name][pin - len(cell.pins)].place
            x, y = extraction.instances.placed(instance, x, y)
        return Label(f"{instance}/{alignment.pin_names[table.pins[own]]}", level, x, y)

    def on_wires_first(self, terminals: list[int]) -> list[int]:
        """Those on wells go to the end. A well has no wire to follow."""
        numbers, is_on_well = np.array(terminals), np.zeros(len(terminals), bool)
        is_pin, pins = numbers < len(self._theirs), self._alignment.sides.tables[LAYOUT].pins
        is_on_well[is_pin] = self._alignment.is_well_pin[pins[self._theirs[numbers[is_pin]]]]
        return [*numbers[~is_on_well].tolist(), *numbers[is_on_well].tolist()]

    def placeable(self, terminals: list[int]) -> list[int]:
        """Without the ends of a device that a short joins, since nothing tells which of them is which."""
        table, pins = self._alignment.sides.tables[LAYOUT], [at for at in terminals if at < len(self._theirs)]
        own = self._theirs[pins]
        starts = table.starts[table.owners[own]]
        is_end = table.is_symmetric[table.owners[own]] & (own - starts < 2)
        is_end[is_end] = table.nets[starts[is_end]] == table.nets[starts[is_end] + 1]
        doubtful = set(np.array(pins, np.int64)[is_end].tolist())
        return [at for at in terminals if at not in doubtful] or terminals

    def _join_through_wells(self) -> set[int]:
        """Wires that tap one well are a short, unless they are pieces of one net. Those stay an open."""
        expected, found = self.terminals[:2]
        joined: set[int] = set()
        if not self._alignment.shared_wells:
            return joined
        roots = np.arange(self._alignment.sides.tables[LAYOUT].net_count)
        meant = commonest(found, expected, len(roots))
        for wires in self._alignment.shared_wells:
            first, *others = [wire for wire in wires if meant[wire] >= 0] or wires
            for wire in others:
                if meant[wire] != meant[first] and roots[wire] != roots[first]:
                    roots[roots == roots[wire]] = roots[first]
                    joined.add(first)
        found[:] = roots[found]
        return set(roots[list(joined)].tolist())

    def unfed(self) -> list[NetLink]:
        """Nets that agree with the netlist, but cannot work: supply pins that touch nothing, and floating constants."""
        alignment, (expected, found, anchorages, owners) = self._alignment, self.terminals
        is_supply = (self._supplies != SIGNAL) & (anchorages > Anchorage.UNCONNECTED)
        is_alone = is_supply & (owners >= 0) & is_uniform(found, owners)
        is_floating = np.isin(expected, alignment.constants) & ~np.isin(found, found[is_supply])
        if not (is_alone | is_floating).any():
            return []
        links: dict[int, NetLink] = {}
        is_whole = is_uniform(expected, found) & is_uniform(found, expected)
        for at in np.flatnonzero((is_alone | is_floating) & is_whole).tolist():
            if is_floating[at] or not self._leaves_instance(int(found[at]), int(self._mates[owners[at]])):
                links.setdefault(found[at], NetLink(int(expected[at]), int(found[at]), [])).terminals.append(at)
        return list(links.values())

    def _leaves_instance(self, net: int, instance: int) -> bool:
        extraction = self._alignment.extraction
        inner, outer = extraction.net_bbox(net), extraction.instances.bbox(instance)
        return inner[0] < outer[0] or inner[1] < outer[1] or inner[2] > outer[2] or inner[3] > outer[3]

    def _port_rows(self) -> list[_TerminalRow]:
        alignment, rows = self._alignment, list[_TerminalRow]()
        for port, name, *nets in zip(alignment.ports, alignment.port_names, *alignment.sides.port_nets, strict=True):
            self._others.append((None, name, port.label))
            supply = alignment.netlist.supplies.get(nets[0], alignment.supply_of(name))
            rows.append((*nets, Anchorage.PORT, -len(self._others), supply))
        return rows

    def _split_rows(self) -> list[_TerminalRow]:
        alignment, rows = self._alignment, list[_TerminalRow]()
        netlist, layout = alignment.sides.tables
        if not alignment.extraction.split_pins:
            return []
        paired = np.full(len(layout.nets), UNPAIRED)
        paired[self._theirs] = self._ours
        for split in alignment.extraction.split_pins:
            instance, pin, _, net = split
            own = paired[layout.starts[instance] + pin]
            if own == UNPAIRED or not alignment.extraction.conducts(net):
                continue
            expected, name = int(netlist.nets[own]), alignment.pin_names[netlist.pins[own]]
            anchorage = Anchorage.PIN
            if expected >= len(alignment.net_names):
                expected, anchorage = self._new_net(None), Anchorage.UNCONNECTED  # no wire need join its pieces
            place = alignment.extraction.split_place(split)
            self._others.append((alignment.netlist.instance_names[netlist.owners[own]], name, place))
            rows.append(
                (expected, alignment.layout_nets[net], anchorage, netlist.owners[own], alignment.supply_of(name))
            )
        return rows

    def _inner_rows(self) -> list[_TerminalRow]:
        alignment, rows = self._alignment, list[_TerminalRow]()
        if not alignment.extraction.inner_contacts:
            return []
        names, ours = alignment.netlist.instance_names, np.full(len(alignment.sides.tables[LAYOUT].cells) + 1, UNPAIRED)
        ours[self._mates[: len(names)]] = np.arange(len(names))
        for instance, net, place in alignment.extraction.inner_contacts:
            name = place.text if ours[instance] == UNPAIRED else names[ours[instance]]
            self._others.append((name, INNER_NET, place))
            expected = self._new_net(f"{name}/{INNER_NET}")
            rows.append((expected, alignment.layout_nets[net], Anchorage.INNER, -len(self._others), SIGNAL))
        return rows

    def _new_net(self, name: str | None) -> int:
        if name is not None:
            self._added_names[self._net_count] = name
        self._net_count += 1
        return self._net_count - 1

    def _name_declared_supplies(self) -> None:
        """A supply that the netlist declares under another name takes one label of its kind that lies on it."""
        alignment, (expected, found, *_) = self._alignment, self.terminals
        for net in alignment.unlabelled_supplies:
            is_label = np.isin(expected, alignment.unlisted_supplies)
            is_label &= (self._supplies == alignment.netlist.supplies[net]) & np.isin(found, found[expected == net])
            if is_label.any():
                expected[expected == expected[np.argmax(is_label)]] = net

    def _settle(self, constant: int, is_supply: Flags) -> None:
        """Where a constant is not one certain supply, its terminals expect the supply that they are on."""
        expected, found = self.terminals[:2]
        is_free = expected == self._alignment.constants[constant]
        if self._alignment.is_settled[constant] or not is_free.any() or not is_supply.any():
            return
        count, is_named = self._alignment.sides.tables[1].net_count, is_supply & ~is_free
        if is_named.any():
            supplies = commonest(found[is_named], expected[is_named], count)
        else:  # nothing names these supplies, so the pins of each name should be where most of them are
            supplies, terminals = np.full(count, -1), np.flatnonzero(is_supply)
            names, numbers = np.unique([self.names(at)[1] for at in terminals.tolist()], return_inverse=True)
            for name, net in zip(names.tolist(), commonest(numbers, found[terminals], len(names)), strict=True):
                supplies[net] = self._new_net(name)
        if len(tallied(supplies[supplies >= 0])[0]) > 1 and is_named.any():
            self.unspecified_count += int(is_free.sum())
        votes = supplies[found[is_supply]]
        expected[is_free] = np.where(supplies < 0, np.bincount(votes[votes >= 0]).argmax(), supplies)[found[is_free]]
