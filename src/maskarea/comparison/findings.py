"""Puts the faults of a pairing into the netlist's names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.comparison.device_findings import wrong_value
from maskarea.comparison.faults import NetLink, Stray, wiring_faults
from maskarea.comparison.fill import fill_instances
from maskarea.comparison.results import LvsFinding, LvsOpen, LvsShort, Miswired, NetPart, Unpaired, WrongCell
from maskarea.comparison.tables import LAYOUT, NETLIST, UNPAIRED
from maskarea.comparison.terminals import TerminalList
from maskarea.comparison.wording import subject
from maskarea.tech.lookup import as_technology

if TYPE_CHECKING:
    from maskarea.base.units import BBox
    from maskarea.comparison.alignment import Alignment
    from maskarea.tech.labels import Label

_MOST_NAMED_PINS = 5
_MOST_SORTED = 20_000  # extra instances, of which the first by name are listed
_MOST_PARTS = 100  # of one short or open
_MOST_FOLLOWED_PINS = 1000  # of one net, spread evenly
_NO_CONNECTION = ("noconn", "noconnect", "no_connect")


class FaultNets(NamedTuple):
    """A finding, and the nets to follow for its suspects, gap and close-up."""

    finding: LvsFinding
    layout_nets: Sequence[int] = ()  # as the extraction numbers them
    named: Sequence[tuple[str, Sequence[Label]]] = ()  # with the places of their terminals
    levels: Sequence[int] = ()  # to show around a device


class FaultList:
    """The faults of one pairing. Counting them is quick. Describing them is not, so `described` takes a limit."""

    def __init__(self, alignment: Alignment, mates: Integers, is_certain: bool) -> None:
        """`is_certain` says that no pairing without faults was missed."""
        self.alignment, self.mates, self.is_certain = alignment, mates, is_certain
        self._setup = setup = alignment.comparands.setup
        self._level_names, tech = [level.name for level in setup.stack.levels], as_technology(setup.scope.tech)
        self._layers = self._level_names + ([well.name for well in tech.wells] if tech else [])
        self.terminals = TerminalList(alignment, mates)
        self._wiring = wiring_faults(self.terminals.terminals)
        if alignment.netlist.any_case:
            self._wiring.opens[:] = (links for links in self._wiring.opens if not self._is_spare(links[0].expected))
        if not alignment.comparands.is_layout:
            self._wiring.opens.extend([link] for link in self.terminals.unfed())
        netlist, layout = alignment.sides.tables
        ours, theirs = alignment.cell_counts
        paired = np.flatnonzero(mates != UNPAIRED)
        is_wrong, is_off = netlist.cells[paired] != layout.cells[mates[paired]], np.zeros(len(paired), bool)
        if devices := alignment.devices:
            is_device = (paired >= ours) & (mates[paired] >= theirs)
            rows = paired[is_device] - ours, mates[paired[is_device]] - theirs
            is_wrong[is_device] = devices.wrong_models(*rows)
            is_off[is_device] = devices.wrong_values(*rows).any(axis=1)
        self._wrong: list[int] = paired[is_wrong].tolist()
        self._missized: list[int] = paired[is_off & ~is_wrong].tolist()
        self.missing: list[int] = np.flatnonzero(mates == UNPAIRED).tolist()
        is_spare = np.ones(len(layout.cells), bool)
        is_spare[mates[paired]] = False
        is_extra = is_spare.copy()
        if is_spare[:theirs].any():
            is_extra[:theirs] &= ~fill_instances(alignment.extraction, alignment.supply_kind)
        self._extra: list[int] = np.flatnonzero(is_extra).tolist()
        self.fill_count = int(is_spare.sum()) - len(self._extra)
        self.extra_device_count = int(is_extra[theirs:].sum())
        unexplained = drawn.unexplained if (drawn := alignment.comparands.drawn) else ()
        self._unexplained = [("(changed device)", each) for each in alignment.comparands.altered]
        self._unexplained += (("(no model)", each) for each in unexplained)

    def __len__(self) -> int:
        shorts, opens, strays = self._wiring
        wiring = len(shorts) + len(opens) + sum(len(stray.link.terminals) for stray in strays)
        ports = len(self.alignment.missing_ports) + len(self.alignment.extra_ports)
        devices = len(self._missized) + len(self._unexplained)
        return wiring + ports + devices + len(self._wrong) + len(self.missing) + len(self._extra)

    def _is_spare(self, net: int) -> bool:
        """Whether a schematic gathers unused pins on this net, as the spare pads of a frame. No device is on it."""
        alignment = self.alignment
        if (self.terminals.net_name(net) or "").rpartition("/")[2].lower() not in _NO_CONNECTION:
            return False
        table = alignment.sides.tables[NETLIST]
        has_devices = (table.owners[table.nets == net] >= alignment.cell_counts[NETLIST]).any()
        return not has_devices and net not in alignment.netlist.ports.values()

    def odd_instances(self) -> tuple[list[int], list[int]]:
        """Those of each side that have no mate, or one of another kind or size."""
        unlike = [*self._wrong, *self._missized]
        return [*self.missing, *unlike], [*self._extra, *self.mates[unlike].tolist()]

    def shorted_nets(self) -> list[set[str]]:
        return [set(map(self._net_name, links)) for links in self._wiring.shorts]

    def wrong_layout_cells(self) -> list[str]:
        count = self.alignment.cell_counts[LAYOUT]
        return [self._layout_cell(mate) for mate in self.mates[self._wrong].tolist() if mate < count]

    def doubtful_cells(self) -> set[str]:
        """Those whose faults may be gone once they are opened, under the names of either side."""
        alignment, (shorts, opens, strays) = self.alignment, self._wiring
        (ours, theirs), checked = self.odd_instances(), self.terminals.terminals
        moved = [stray.link for stray in strays]
        tangled = {link.expected for links in shorts for link in links} & {links[0].expected for links in opens}
        moved += [link for links in shorts for link in links if link.expected in tangled]
        ours += [owner for link in moved for owner in checked.owners[link.terminals].tolist() if owner >= 0]
        if shorts:
            theirs += [contact.instance for contact in alignment.extraction.inner_contacts]
        cells = {self._netlist_cell(at) for at in ours if at < alignment.cell_counts[NETLIST]}
        return cells | {self._layout_cell(at) for at in theirs if at < alignment.cell_counts[LAYOUT]}

    def described(self, most: int) -> Iterator[FaultNets]:
        """At most so many of each kind, by name."""
        alignment, (shorts, opens, strays) = self.alignment, self._wiring
        shorts = [sorted(links, key=self._net_name) for links in shorts]
        yield from map(self._short, sorted(shorts, key=lambda links: list(map(self._net_name, links)))[:most])
        yield from map(self._open, sorted(opens, key=lambda links: self._net_name(links[0]))[:most])
        pins = [(terminal, stray) for stray in strays for terminal in stray.link.terminals]
        pins.sort(key=lambda each: [name or "" for name in self.terminals.names(each[0])])
        yield from (self._miswired(*each) for each in pins[:most])
        yield from map(self._wrong_cell, sorted(self._wrong, key=self._name)[:most])
        yield from map(self._wrong_value, sorted(self._missized, key=self._name)[:most])
        missing = [(self._name(at), at) for at in self.missing] + [(name, -1) for name in alignment.missing_ports]
        yield from (FaultNets(self._missing(*each)) for each in sorted(missing)[:most])
        extra = [self._surplus(at) for at in self._extra[:_MOST_SORTED]] + list(self._other_surplus())
        yield from sorted(extra, key=lambda each: subject(each.finding))[:most]

    def _name(self, instance: int) -> str:
        alignment = self.alignment
        if alignment.devices and (row := instance - alignment.cell_counts[NETLIST]) >= 0:
            return alignment.devices.name(row)
        return alignment.netlist.instance_names[instance]

    def _net_name(self, link: NetLink) -> str:
        return self.terminals.net_name(link.expected) or self.terminals.title(link.terminals[0])

    def _netlist_cell(self, instance: int) -> str:
        alignment, netlist = self.alignment, self.alignment.netlist
        if alignment.devices and (row := instance - alignment.cell_counts[NETLIST]) >= 0:
            return alignment.devices.model_name(NETLIST, row)
        return netlist.kinds[netlist.instance_kinds[instance]].cell

    def _layout_cell(self, instance: int) -> str:
        alignment, instances = self.alignment, self.alignment.extraction.instances
        if alignment.devices and (row := instance - alignment.cell_counts[LAYOUT]) >= 0:
            return alignment.devices.model_name(LAYOUT, row)
        return instances.cell_names[instances.cells[instance]]

    def _outline(self, instance: int) -> tuple[BBox, Sequence[int]]:
        """Of the layout's instance, with the levels that show it."""
        alignment = self.alignment
        if alignment.devices and (row := instance - alignment.cell_counts[LAYOUT]) >= 0:
            names = alignment.devices.level_names(row)
            return alignment.devices.bbox(row), [at for at, name in enumerate(self._level_names) if name in names]
        return alignment.extraction.instances.bbox(instance), ()

    def _part(self, link: NetLink) -> NetPart:
        first = link.terminals[:_MOST_NAMED_PINS]
        _, level, x, y = self.terminals.place(first[0])
        return NetPart(
            net=self._net_name(link),
            pin_count=len(link.terminals),
            pins=tuple(map(self.terminals.title, first)),
            layer=self._layers[level],
            point=(x, y),
            _is_well=level >= len(self._level_names),
        )

    def _wired_first(self, link: NetLink) -> NetLink:
        return link._replace(terminals=self.terminals.on_wires_first(link.terminals)) if self.alignment.wells else link

    def _places(self, link: NetLink, most: int = _MOST_FOLLOWED_PINS) -> list[Label]:
        """The places of up to `most` of a link's terminals: those on wires, or else the first."""
        terminals = self.terminals.placeable(link.terminals)
        places = list(map(self.terminals.place, terminals[:: -(-len(terminals) // most)]))
        return [place for place in places if place.level < len(self._level_names)] or places[:1]

    def _extracted(self, links: Iterable[NetLink]) -> list[int]:
        is_found = np.zeros(len(self.alignment.layout_nets), bool)
        is_found[[link.found for link in links]] = True
        nets: list[int] = np.flatnonzero(is_found[self.alignment.layout_nets]).tolist()
        return [net for net in nets if net not in self.alignment.wells]

    def _short(self, links: list[NetLink]) -> FaultNets:
        first = list(map(self._wired_first, links[:_MOST_PARTS]))
        parts = tuple(map(self._part, first))
        finding = LvsShort(
            nets=tuple(map(self._net_name, links)),
            parts=parts,
            through_well=links[0].found in self.terminals.well_shorts or any(part._is_well for part in parts),
        )
        named = [(self._net_name(link), self._places(link)) for link in first]
        return FaultNets(finding, self._extracted(links), named)

    def _open(self, links: list[NetLink]) -> FaultNets:
        links = sorted(links, key=lambda link: -len(link.terminals))
        links[:_MOST_PARTS] = map(self._wired_first, links[:_MOST_PARTS])
        parts = tuple(map(self._part, links[:_MOST_PARTS]))
        named = [
            (f"{part.net}, at {part.pins[0]}", [self.terminals.place(link.terminals[0])])
            for part, link in zip(parts, links, strict=False)
        ]
        finding = LvsOpen(net=parts[0].net, pieces=len(links), parts=parts)
        return FaultNets(finding, [link.found for link in links if link.found not in self.alignment.wells], named)

    def _miswired(self, terminal: int, stray: Stray) -> FaultNets:
        (instance, pin), place = self.terminals.names(terminal), self.terminals.place(terminal)
        finding = Miswired(
            instance=instance,
            pin=pin,
            expected=self.terminals.net_name(stray.link.expected),
            found=self._net_name(stray.host),
            layer=self._layers[place.level],
            point=(place.x, place.y),
        )
        links = [stray.host, stray.home] if stray.home else [stray.host]
        named = [(self._net_name(each), self._places(self._wired_first(each), 1)) for each in links]
        return FaultNets(finding, self._extracted(links), named)

    def _wrong_cell(self, instance: int) -> FaultNets:
        mate = int(self.mates[instance])
        bbox, levels = self._outline(mate)
        expected, found = self._netlist_cell(instance), self._layout_cell(mate)
        finding = WrongCell(instance=self._name(instance), expected=expected, found=found, bbox=bbox)
        return FaultNets(finding, levels=levels)

    def _wrong_value(self, instance: int) -> FaultNets:
        devices, (ours, theirs), mate = self.alignment.devices, self.alignment.cell_counts, int(self.mates[instance])
        assert devices
        return FaultNets(wrong_value(devices, instance - ours, mate - theirs), levels=self._outline(mate)[1])

    def _missing(self, name: str, instance: int) -> Unpaired:
        """Its place is that of another pin on its smallest net."""
        alignment, expected = self.alignment, self.terminals.terminals.expected
        table = alignment.sides.tables[0]
        nets = table.nets[table.terminals_of(instance)] if instance >= 0 else [alignment.netlist.ports[name]]
        is_passive = instance >= 0 and alignment.is_passive[table.cells[instance]]
        others = [found for net in nets if not is_passive and len(found := np.flatnonzero(expected == net))]
        bbox = None
        if others:
            _, _, x, y = self.terminals.place(int(min(others, key=len)[0]))
            bbox = x, y, x, y
        cell = self._netlist_cell(instance) if instance >= 0 else None
        return Unpaired(name=name, only_in="netlist", cell=cell, bbox=bbox)

    def _surplus(self, instance: int) -> FaultNets:
        alignment, cell, (bbox, levels) = self.alignment, self._layout_cell(instance), self._outline(instance)
        is_device = instance >= alignment.cell_counts[LAYOUT]
        name = self._title(cell, bbox) if is_device else alignment.extraction.instances.title(instance)
        return FaultNets(Unpaired(name=name, only_in="layout", cell=cell, bbox=bbox), levels=levels)

    def _other_surplus(self) -> Iterator[FaultNets]:
        for name, (_, _, x, y) in self.alignment.extra_ports.items():
            yield FaultNets(Unpaired(name=name, only_in="layout", cell=None, bbox=(x, y, x, y)))
        for what, (cause, bbox) in self._unexplained[:_MOST_SORTED]:
            name = self._title(what, bbox)
            yield FaultNets(Unpaired(name=name, only_in="layout", cell=None, bbox=bbox, cause=cause), levels=(0, 1))

    def _title(self, what: str, bbox: BBox) -> str:
        unit = self._setup.layout.dbu_um
        return f"{what}@{bbox[0] * unit:.12g},{bbox[1] * unit:.12g}"
