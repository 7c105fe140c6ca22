"""Brings a netlist and an extraction into tables with the same cells, pins and ports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.arrays import Integers, rows, tallied
from maskarea.base.errors import RequestError
from maskarea.base.suggest import did_you_mean, listed
from maskarea.circuit.module import HIGH, LOW
from maskarea.circuit.netlist import NO_NET, LeafKind
from maskarea.comparison.device_sides import DeviceSides
from maskarea.comparison.fill import SupplyKinds, is_passive
from maskarea.comparison.label_pieces import idle_rails, loose_pins, ties_of_one_well
from maskarea.comparison.pin_names import Spellings, has_well_text, is_bulk, is_output, is_well_like
from maskarea.comparison.tables import LAYOUT, NETLIST, SIDES, Flags, PinTable, TablePair
from maskarea.comparison.wells import well_nets
from maskarea.connectivity.nets.ties import NO_TIES, Ties

if TYPE_CHECKING:
    from maskarea.comparison.sources import Comparands
    from maskarea.connectivity.cells.extracted import Port
    from maskarea.connectivity.cells.pins import CellPins

SUPPLY_CONSTANTS = {"ground": LOW, "power": HIGH}
SIGNAL = -1  # in place of a constant


class Allowances(NamedTuple):
    """What the user and the technology say about labels."""

    supply_kind: SupplyKinds
    ties: Ties = NO_TIES
    must_connect: Collection[str] = ()  # labels whose pieces the parent joins


class Alignment:
    """A supply pin that the netlist leaves out is put on the constant 0 or 1, and so means "any such supply".

    Each table has the cells first, and then the devices once `with_devices` has added them.

    Attributes:
        cell_counts: The instances of each side that are no devices.
        cell_names, pin_names: By their numbers in the tables. The layout's cells come first.
        pin_supplies: For each pin, the constant that it is a supply for, or SIGNAL.
        constants, is_settled: The nets of 0 and 1, and whether each is the only supply of its kind.
        net_names: Of the netlist's nets. Higher numbers are the nets of unconnected pins.
        roots: For each of those, the net that stands for it once ties and constants are joined.
        layout_nets: For each net of the extraction, its number in the table.
        wells, shared_wells: The extraction's nets that are wells, and the sets of wires that tap one well.
        ports: The labels that the netlist knows, in the order of `sides.port_nets`.
        unchecked_pins: The netlist's ports and pins that are wells, which the stack does not have.
        unlabelled_supplies, unlisted_supplies: The nets that the netlist declares supplies and the layout does not
            name, and those of the supply labels that the netlist does not name.
    """

    def __init__(self, comparands: Comparands, allowances: Allowances) -> None:
        self.comparands, self.supply_kind = comparands, allowances.supply_kind
        self.netlist, self.extraction = netlist, extraction = comparands.netlist, comparands.extraction
        self.net_names = netlist.net_names.copy()
        self.unchecked_pins: set[str] = set()
        self.not_checked: list[str] = []
        self.is_settled = [False, False]
        self.unlisted_supplies: list[int] = []
        layout_cells = [comparands.cell_names.of_layout(cell.name) for cell in extraction.cells]
        self._cells = dict(zip(layout_cells, extraction.cells, strict=True))
        drawn, self.devices = comparands.drawn, None
        if drawn and comparands.schematic and (netlist.devices or len(drawn.devices.models)):
            self.devices = DeviceSides(comparands.schematic, netlist.devices, drawn.devices)
        well_pins = {name: drawn.well_pins.get(cell.name, ()) if drawn else () for name, cell in self._cells.items()}
        self._well_supplies = {pin.name: pin.supply for pins in well_pins.values() for pin in pins}
        self._cell_pins = {
            name: (*cell.pins, *(pin.name for pin in well_pins[name])) for name, cell in self._cells.items()
        }
        sources = [self._sources(kind) for kind in netlist.kinds]
        self.cell_names = list(self._cell_pins)
        self.pin_names = sorted({pin for pins in self._cell_pins.values() for pin in pins})
        self.pin_supplies = np.array([self.supply_of(pin) for pin in self.pin_names], np.int64)
        wired = {**self._cell_pins, **{name: cell.pins for name, cell in self._cells.items()}}
        self.is_passive = np.array([is_passive(pins, self.supply_kind) for pins in wired.values()], bool)
        self.is_well_pin = np.array([pin in self._well_supplies for pin in self.pin_names], bool)

        self.layout_nets = np.arange(extraction.net_count)
        pieces: dict[str, set[int]] = defaultdict(set)
        for label, net in extraction.ports:
            pieces[label.text].update([net] * (net != NO_NET))
        split = {text: nets for text, nets in pieces.items() if len(nets) > 1}
        if loose := loose_pins(comparands, self.devices, split) if self.devices else []:
            self.not_checked.append(f"Whether the parent joins the pieces of {listed(loose, 5)}: no device is wired.")
        rings = ties_of_one_well(comparands, self.devices, split) if self.devices else []
        for name in (*allowances.must_connect, *comparands.must_connect, *loose, *rings):
            _merge(self.layout_nets, sorted(pieces[name]))
        theirs = self._table(layout_cells, _integers(extraction.instances.cells))
        theirs.nets = drawn.pin_nets if drawn else _integers(extraction.pin_nets)
        theirs.net_count = extraction.net_count
        self.wells: set[int] = set()
        self.shared_wells: list[list[int]] = []
        if drawn and (self.devices or self._well_supplies):
            self._put_wells_on_wires(drawn.taps, theirs)
        theirs.nets = self.layout_nets[theirs.nets]
        ours = self._netlist_table(sources)
        port_nets = self._match_ports(ours)
        self.unlabelled_supplies = sorted(netlist.supplies.keys() - {*port_nets.tolist(), *netlist.roots[: HIGH + 1]})
        self.roots = roots = self._tied(ours, port_nets, allowances.ties)
        self.constants = roots[np.array(netlist.roots[: HIGH + 1])]
        self._connect(ours, roots)
        found = self.layout_nets[np.array([port.net for port in self.ports], np.int64)]
        self.sides = TablePair((ours, theirs), (roots[port_nets], found))
        self.cell_counts = len(ours.cells), len(theirs.cells)
        if self.devices:
            self.devices.renumber(roots, self.layout_nets)

    def kept_nets(self) -> list[Flags]:
        """For each side, the nets that merging must not take away."""
        flags = [np.zeros(table.net_count, bool) for table in self.sides.tables]
        for side in SIDES:
            flags[side][self.sides.tables[side].nets] = flags[side][self.sides.port_nets[side]] = True
        flags[NETLIST][self.roots[[*self.netlist.ports.values(), *self.constants]]] = True
        touched = [each.net for each in self.extraction.inner_contacts]
        touched += [each.net for each in self.extraction.split_pins]
        flags[LAYOUT][self.layout_nets[[*touched, *(wire for wires in self.shared_wells for wire in wires)]]] = True
        return flags

    def with_devices(self, devices: DeviceSides) -> Alignment:
        whole, families = copy(self), devices.families
        firsts = len(self.cell_names), len(self.pin_names)
        ours, theirs = (devices.after(side, self.sides.tables[side], *firsts) for side in SIDES)
        whole.devices, whole.sides = devices, self.sides._replace(tables=(ours, theirs))
        whole.cell_names = [*self.cell_names, *(family.model.name for family in families)]
        whole.is_passive = np.append(self.is_passive, np.zeros(len(families), bool))
        whole.pin_names = [*self.pin_names, *(families[at].model.terminals[each].name for at, each in devices.pins)]
        whole.pin_supplies = np.append(self.pin_supplies, np.full(len(devices.pins), SIGNAL))
        is_bulk = [devices.is_bulk[at, families[at].terminals.index(each)] for at, each in devices.pins]
        whole.is_well_pin = np.append(self.is_well_pin, np.array(is_bulk, bool))
        return whole

    def _put_wells_on_wires(self, taps: Sequence[tuple[int, int]], table: PinTable) -> None:
        is_well, devices = self.is_well_pin[table.pins], self.devices
        self.wells = {*(well for well, _ in taps), *tallied(table.nets[is_well])[0].tolist()}
        used = [table.nets[~is_well], _integers([port.net for port in self.extraction.ports if port.net != NO_NET])]
        if devices:
            self.wells.update(tallied(devices.nets_at(LAYOUT, is_bulk=True))[0].tolist())
            used.append(devices.carrying_nets())
        uses = np.bincount(self.layout_nets[np.concatenate(used)], minlength=len(self.layout_nets))
        roots, self.shared_wells = well_nets(((well, int(self.layout_nets[wire])) for well, wire in taps), uses)
        self.layout_nets = roots[self.layout_nets]

    def supply_of(self, name: str) -> int:
        return SUPPLY_CONSTANTS.get(self.supply_kind(name) or "", SIGNAL)

    def cell_of(self, kind: LeafKind) -> str:
        """The layout's name for the cell of a kind of instance."""
        return self.comparands.cell_names.of_netlist(kind.cell)

    def structural_pins(self) -> Flags:
        """Supply pins and wells tell instances apart only if the netlist has several nets for them."""
        table = self.sides.tables[0]
        is_supply = (self.pin_supplies != SIGNAL) | self.is_well_pin
        chosen = is_supply[table.pins] & ~self.is_passive[table.cells][table.owners]
        pins, nets = np.divmod(tallied(table.pins[chosen] * table.net_count + table.nets[chosen])[0], table.net_count)
        is_structural: Flags = ~is_supply | (np.bincount(pins, minlength=len(is_supply)) > 1)
        is_implied = (nets == self.constants[LOW]) | (nets == self.constants[HIGH])
        is_structural[pins[is_implied]] = False
        return is_structural

    def _sources(self, kind: LeafKind) -> list[int]:
        """For each pin of the cell, its place among the pins that a kind of instance lists, or -1."""
        name = self.cell_of(kind)
        if (cell := self._cells.get(name)) is None:
            others = (pin for other in self.netlist.kinds if self.cell_of(other) == name for pin in other.pins)
            self._cell_pins.setdefault(name, tuple(sorted(set(others))))
        labels, places = Spellings(self._cell_pins[name], any_case=kind.any_case), dict[str, int]()
        for place, pin in enumerate(kind.pins):
            label = labels.find(pin)
            if label is not None and (label == pin or (label not in places and label not in kind.pins)):
                places[label] = place
                continue
            assert cell is not None
            if not self._is_off_stack(cell, pin):
                raise _no_such_pin(kind, pin, cell)
            if cell.name in self.comparands.boxes:
                self.unchecked_pins.add(pin)
        return [places.get(pin, -1) for pin in self._cell_pins[name]]

    def _is_off_stack(self, cell: CellPins, pin: str) -> bool:
        """Whether a pin without a label is a well, or a supply of a cell that has no circuit, such as a logo."""
        is_supply = self.supply_of(pin) != SIGNAL
        if is_bulk(pin) or (is_supply and not cell.pins and pin not in cell.other_texts):
            return True
        stored = self.extraction.instances.store_cells[self.extraction.cells.index(cell)]
        return (is_supply or is_well_like(pin)) and has_well_text(self.comparands.setup, stored, pin)

    def _table(self, kind_cells: Sequence[str], kinds: Integers) -> PinTable:
        """The table of some instances, given each one's kind and each kind's cell. The caller fills in the nets."""
        cell_numbers = {name: number for number, name in enumerate(self.cell_names)}
        pin_numbers = {name: number for number, name in enumerate(self.pin_names)}
        cells = np.array([cell_numbers[name] for name in kind_cells], np.int64)[kinds]
        pins, sizes = rows([[pin_numbers[pin] for pin in self._cell_pins[name]] for name in kind_cells], kinds)
        return PinTable(cells, sizes, pins, pins[:0], 0)

    def _netlist_table(self, sources: list[list[int]]) -> PinTable:
        """The table of the netlist's cells. An unconnected pin is on NO_NET until `_connect` gives it a net."""
        netlist = self.netlist
        kinds = _integers(netlist.instance_kinds)
        table = self._table(list(map(self.cell_of, netlist.kinds)), kinds)
        given = np.array([len(kind.pins) for kind in netlist.kinds], np.int64)[kinds]
        places, nets = rows(sources, kinds)[0], np.append(_integers(netlist.pin_nets), NO_NET)
        table.nets = nets[np.where(places < 0, -1, places + (np.cumsum(given) - given)[table.owners])]
        return table

    def _match_ports(self, table: PinTable) -> Integers:
        """The netlist's net for each label in `ports`. A label may also name an inner net, or an unlisted supply."""
        netlist = self.netlist
        nets = {port.label.text: netlist.ports.get(port.label.text, NO_NET) for port in self.extraction.ports}
        spare = Spellings(netlist.ports.keys() - nets.keys(), any_case=netlist.any_case)
        named = {name: name for name in netlist.ports if name in nets}
        is_listed = (table.nets > HIGH) & ~np.isin(table.nets, list(netlist.supplies))
        listed_supplies = set(tallied(self.pin_supplies[table.pins[is_listed]])[0].tolist()) | {SIGNAL}
        if self.devices and netlist.devices and netlist.any_case:
            on_constants = set(self.devices.nets_at(NETLIST, is_bulk=False).tolist())
            listed_supplies |= {each for each in (LOW, HIGH) if netlist.roots[each] not in on_constants}
        inner = None
        for text in [text for text, net in nets.items() if net == NO_NET]:
            if name := spare.find(text):
                nets[text], named[text] = netlist.ports[name], name
            elif self.supply_of(text) not in listed_supplies and text not in netlist.nets_by_name:
                nets[text] = self._new_net(text)
                self.unlisted_supplies.append(nets[text])
            else:
                inner = inner or Spellings(filter(None, netlist.nets_by_name), any_case=netlist.any_case)
                nets[text] = netlist.nets_by_name[name] if (name := inner.find(text)) else NO_NET
        for text, net in nets.items():
            if self.supply_of(text) != SIGNAL and net == netlist.roots[self.supply_of(text)]:  # as by `assign VGND = 0`
                nets[text] = self._new_net(text)
        attached = {(port.label.text, port.net): port for port in reversed(self.extraction.ports) if port.net != NO_NET}
        self.ports: list[Port] = sorted(port for port in attached.values() if nets[port.label.text] != NO_NET)
        is_schematic = netlist.any_case and self.comparands.device_count  # whose layout may name its inner nets freely
        if is_schematic and (idle := idle_rails(self.comparands, self.ports, self.supply_kind)):
            self.ports = [port for port in self.ports if port not in idle]
            rails = listed(sorted({port.label.text for port in idle}))
            self.not_checked.append(f"Whether the parent joins the rails of {rails} that feed nothing.")
        self.port_names = [named.get(port.label.text, port.label.text) for port in self.ports]
        unlabelled = netlist.ports.keys() - set(self.port_names)
        wells = self._well_nets(table) if unlabelled else set()
        self.missing_ports = sorted(name for name in unlabelled if not self._is_well_port(name, table, wells))
        if is_schematic and self.missing_ports and not self.extraction.ports:
            self.not_checked.append("Which net is which port: the layout has no labels.")
            self.missing_ports, unlabelled = [], set()
        if self.comparands.boxes:
            self.unchecked_pins |= unlabelled.difference(self.missing_ports)
        self.other_labels = [port for (text, _), port in attached.items() if nets[text] == NO_NET]
        self.extra_ports = {} if is_schematic else {port.label.text: port.label for port in self.other_labels}
        return np.array([nets[port.label.text] for port in self.ports], np.int64)

    def _is_well_port(self, name: str, table: PinTable, wells: set[int]) -> bool:
        """Whether a port without a label on the stack lies on a well, or feeds nothing but wells."""
        netlist, setup, drawn = self.netlist, self.comparands.setup, self.comparands.drawn
        net = netlist.ports[name]
        if net in wells or (self.devices and drawn and name.lower() in drawn.well_labels):
            return True
        if not is_well_like(name):
            return False
        if has_well_text(setup, setup.cell.cell, name):
            return True
        if any(netlist.ports.get(label) == net for label in self.port_names):
            return is_bulk(name)
        return net not in table.nets and (is_bulk(name) or net in netlist.pin_nets)

    def _well_nets(self, table: PinTable) -> set[int]:
        """The netlist's nets that have only terminals on wells."""
        is_well = self.is_well_pin[table.pins]
        wells, wires = (set(tallied(table.nets[own])[0].tolist()) for own in (is_well, ~is_well))
        if self.devices:
            wells.update(self.devices.nets_at(NETLIST, is_bulk=True).tolist())
            wires.update(self.devices.nets_at(NETLIST, is_bulk=False).tolist())
        return wells - wires

    def _new_net(self, name: str) -> int:
        self.net_names.add("", [name])
        return len(self.net_names) - 1

    def _tied(self, table: PinTable, port_nets: Integers, ties: Ties) -> Integers:
        """For each net, the one that stands for it. A constant is its supply, if there is only one of that kind."""
        roots = np.arange(len(self.net_names))
        by_label = {port.label.text: net for port, net in zip(self.ports, port_nets.tolist(), strict=True)}
        pairs = [[by_label[name] for name in pair] for pair in self._tied_labels(ties)]
        driven = self._driven_nets(table) if pairs else set()
        for nets in pairs:
            if driven.isdisjoint(nets):  # a pattern must not excuse a short to an output that is in use
                _merge(roots, nets)
        fed = set(table.nets[self.pin_supplies[table.pins] != SIGNAL].tolist()) if self.unlabelled_supplies else ()
        for net in self.unlabelled_supplies:
            if net not in fed:  # it only ties pins high or low
                _merge(roots, [self.netlist.roots[self.netlist.supplies[net]], net])
        for constant in (LOW, HIGH):
            own = int(roots[self.netlist.roots[constant]])
            at_pins = tallied(table.nets[(self.pin_supplies[table.pins] == constant) & (table.nets != NO_NET)])[0]
            at_labels = (net for text, net in by_label.items() if self.supply_of(text) == constant)
            if len(supplies := set(roots[[*at_pins.tolist(), *at_labels]].tolist()) - {own}) == 1:
                _merge(roots, [*supplies, own])
                self.is_settled[constant] = True
        return roots

    def _driven_nets(self, table: PinTable) -> set[int]:
        """Those at an output of a cell, and the top's outputs that have any signal pin."""
        netlist, outputs = self.netlist, self.comparands.outputs
        flags = [[pin in outputs.get(kind.cell, ()) or is_output(pin) for pin in kind.pins] for kind in netlist.kinds]
        driven = _integers(netlist.pin_nets)[rows(flags, _integers(netlist.instance_kinds))[0] != 0]
        is_supply = self.pin_supplies[table.pins] != SIGNAL
        with_signals = set(table.nets[~is_supply].tolist()) - set(table.nets[is_supply].tolist())
        ports = {netlist.ports[name] for name in outputs.get(netlist.top, ()) if name in netlist.ports}
        return {*driven.tolist(), *(ports & with_signals - set(netlist.roots[: HIGH + 1]))}

    def _tied_labels(self, ties: Ties) -> Iterator[tuple[str, str]]:
        """Pairs that are on one net of the layout on purpose."""
        on_net: dict[int, list[str]] = {}
        for port in self.ports:
            on_net.setdefault(port.net, []).append(port.label.text)
        for labels in on_net.values():
            firsts = ties.distinct(labels)
            for label in labels if len(firsts) < len(labels) else ():
                pairs = ((first, label) for first in firsts if label not in firsts)
                yield from (pair for pair in pairs if len(ties.distinct(pair)) == 1)

    def joined_labels(self) -> list[list[str]]:
        """The groups of labels that the netlist makes one net."""
        groups: dict[int, dict[str, None]] = {}
        for port, net in zip(self.ports, self.sides.port_nets[0].tolist(), strict=True):
            groups.setdefault(net, {})[port.label.text] = None
        joined = [list(labels) for labels in groups.values() if len(labels) > 1]
        for constant, net in enumerate(self.constants.tolist()):
            if not self.is_settled[constant] and net in groups:
                supplies = {port.label.text for port in self.ports if self.supply_of(port.label.text) == constant}
                joined += [[supply, *groups[net]] for supply in sorted(supplies)]
        return joined + list(self._inner_names(groups))

    def _inner_names(self, groups: Mapping[int, Collection[str]]) -> Iterator[list[str]]:
        """A label beside a port, with the name that a subcircuit has for that port's net."""
        netlist, nets = self.netlist, dict(zip(*(own.tolist() for own in self.sides.port_nets[::-1]), strict=True))
        beside = [(label.text, nets[at]) for label, net in self.other_labels if (at := self.layout_nets[net]) in nets]
        if beside:
            names = zip(netlist.net_names, netlist.roots, strict=True)
            known = {(name.rpartition("/")[2].lower(), self.roots[net]) for name, net in names if net != NO_NET}
            yield from ([text, *groups[net]] for text, net in beside if (text.lower(), net) in known)

    def _connect(self, table: PinTable, roots: Integers) -> None:
        """Put each unconnected pin on its supply's constant, or on a net of its own."""
        implied = [self._well_supplies.get(*pair) for pair in zip(self.pin_names, self.pin_supplies, strict=True)]
        supplies = _integers(implied)[table.pins]
        nets = np.where(table.nets != NO_NET, roots[table.nets], np.append(self.constants, NO_NET)[supplies])
        unconnected = np.flatnonzero(nets == NO_NET)
        nets[unconnected] = len(roots) + np.arange(len(unconnected))
        table.nets, table.net_count = nets, len(roots) + len(unconnected)


def _no_such_pin(kind: LeafKind, pin: str, cell: CellPins) -> RequestError:
    if pin in cell.other_texts:
        hint = " It has that text, but not on a label layer of the stack. Name the layer with --labels TEXT=LAYER."
    else:
        hint = did_you_mean(pin, cell.pins) or f" Its labels on the stack are: {listed(cell.pins) or 'none'}."
    return RequestError(f"{kind.place()}: the layout's cell {cell.name} has no pin {pin}.{hint}")


def _integers(values: Sequence[int]) -> Integers:
    return np.asarray(values, np.int64)


def _merge(roots: Integers, nets: list[int]) -> None:
    """Joins some nets in place. The root of the first becomes that of all."""
    if len(nets) > 1:
        roots[np.isin(roots, roots[nets])] = roots[nets[0]]
