"""Puts the faults of a pairing into the netlist's names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.comparison.faults import NetLink, Stray, wiring_faults
from maskarea.comparison.fill import fill_instances
from maskarea.comparison.results import LvsFinding, LvsOpen, LvsShort, Miswired, NetPart, Unpaired, WrongCell
from maskarea.comparison.tables import UNPAIRED
from maskarea.comparison.terminals import TerminalList

if TYPE_CHECKING:
    from maskarea.comparison.alignment import Alignment
    from maskarea.tech.labels import Label

_MOST_NAMED_PINS = 5
_MOST_PARTS = 100  # of one short or open
_MOST_FOLLOWED_PINS = 1000  # of one net, spread evenly


class FaultNets(NamedTuple):
    """A finding, and the nets to follow for its suspects, gap and close-up."""

    finding: LvsFinding
    layout_nets: Sequence[int] = ()  # as the extraction numbers them
    named: Sequence[tuple[str, Sequence[Label]]] = ()  # with the places of their terminals


class FaultList:
    """Counting faults is quick. Describing them is not, so `described` takes a limit."""

    def __init__(self, alignment: Alignment, mates: Integers, level_names: Sequence[str]) -> None:
        self._alignment, self._mates, self._level_names = alignment, mates, level_names
        self.terminals = TerminalList(alignment, mates)
        self._wiring = wiring_faults(self.terminals.terminals)
        if not alignment.comparands.is_layout:
            self._wiring.opens.extend([link] for link in self.terminals.unfed())
        netlist, layout = alignment.sides.tables
        paired = np.flatnonzero(mates != UNPAIRED)
        self._wrong: list[int] = paired[netlist.cells[paired] != layout.cells[mates[paired]]].tolist()
        self.missing: list[int] = np.flatnonzero(mates == UNPAIRED).tolist()
        is_spare = np.ones(len(layout.cells), bool)
        is_spare[mates[paired]] = False
        is_extra = (
            is_spare & ~fill_instances(alignment.extraction, alignment.supply_kind) if is_spare.any() else is_spare
        )
        self._extra: list[int] = np.flatnonzero(is_extra).tolist()
        self.fill_count = int(is_spare.sum()) - len(self._extra)

    def __len__(self) -> int:
        shorts, opens, strays = self._wiring
        wiring = len(shorts) + len(opens) + sum(len(stray.link.terminals) for stray in strays)
        ports = len(self._alignment.missing_ports) + len(self._alignment.extra_ports)
        return wiring + ports + len(self._wrong) + len(self.missing) + len(self._extra)

    def described(self, most: int) -> Iterator[FaultNets]:
        """At most so many of each kind, by name."""
        alignment, (shorts, opens, strays) = self._alignment, self._wiring
        names = alignment.netlist.instance_names
        shorts = [sorted(links, key=self._net_name) for links in shorts]
        yield from map(self._short, sorted(shorts, key=lambda links: list(map(self._net_name, links)))[:most])
        yield from map(self._open, sorted(opens, key=lambda links: self._net_name(links[0]))[:most])
        pins = [(terminal, stray) for stray in strays for terminal in stray.link.terminals]
        pins.sort(key=lambda each: [name or "" for name in self.terminals.names(each[0])])
        yield from (self._miswired(*each) for each in pins[:most])
        yield from map(self._wrong_cell, sorted(self._wrong, key=names.__getitem__)[:most])
        missing = [(names[at], at) for at in self.missing] + [(name, -1) for name in alignment.missing_ports]
        yield from (FaultNets(self._missing(*each)) for each in sorted(missing)[:most])
        title = alignment.extraction.instances.title
        extra = [(title(at), at) for at in self._extra] + [(name, -1) for name in alignment.extra_ports]
        yield from (FaultNets(self._surplus(*each)) for each in sorted(extra)[:most])

    def _net_name(self, link: NetLink) -> str:
        return self.terminals.net_name(link.expected) or self.terminals.title(link.terminals[0])

    def _netlist_cell(self, instance: int) -> str:
        netlist = self._alignment.netlist
        return netlist.kinds[netlist.instance_kinds[instance]].cell

    def _layout_cell(self, instance: int) -> str:
        instances = self._alignment.extraction.instances
        return instances.cell_names[instances.cells[instance]]

    def _part(self, link: NetLink) -> NetPart:
        first = link.terminals[:_MOST_NAMED_PINS]
        _, level, x, y = self.terminals.place(first[0])
        pins, layer = tuple(map(self.terminals.title, first)), self._level_names[level]
        return NetPart(net=self._net_name(link), pin_count=len(link.terminals), pins=pins, layer=layer, point=(x, y))

    def _places(self, link: NetLink) -> list[Label]:
        step = len(link.terminals) // _MOST_FOLLOWED_PINS + 1
        return list(map(self.terminals.place, link.terminals[::step]))

    def _extracted(self, links: Iterable[NetLink]) -> list[int]:
        is_found = np.zeros(len(self._alignment.layout_nets), bool)
        is_found[[link.found for link in links]] = True
        nets: list[int] = np.flatnonzero(is_found[self._alignment.layout_nets]).tolist()
        return nets

    def _short(self, links: list[NetLink]) -> FaultNets:
        first = links[:_MOST_PARTS]
        finding = LvsShort(nets=tuple(map(self._net_name, links)), parts=tuple(map(self._part, first)))
        return FaultNets(
            finding, self._extracted(links), [(self._net_name(link), self._places(link)) for link in first]
        )

    def _open(self, links: list[NetLink]) -> FaultNets:
        links = sorted(links, key=lambda link: -len(link.terminals))
        parts = tuple(map(self._part, links[:_MOST_PARTS]))
        named = [
            (f"{part.net}, at {part.pins[0]}", [self.terminals.place(link.terminals[0])])
            for part, link in zip(parts, links, strict=False)
        ]
        finding = LvsOpen(net=parts[0].net, pieces=len(links), parts=parts)
        return FaultNets(finding, [link.found for link in links], named)

    def _miswired(self, terminal: int, stray: Stray) -> FaultNets:
        (instance, pin), place = self.terminals.names(terminal), self.terminals.place(terminal)
        finding = Miswired(
            instance=instance,
            pin=pin,
            expected=self.terminals.net_name(stray.link.expected),
            found=self._net_name(stray.host),
            layer=self._level_names[place.level],
            point=(place.x, place.y),
        )
        links = [stray.host, stray.home] if stray.home else [stray.host]
        named = [(self._net_name(each), [self.terminals.place(each.terminals[0])]) for each in links]
        return FaultNets(finding, self._extracted(links), named)

    def _wrong_cell(self, instance: int) -> FaultNets:
        alignment, mate = self._alignment, int(self._mates[instance])
        return FaultNets(
            WrongCell(
                instance=alignment.netlist.instance_names[instance],
                expected=self._netlist_cell(instance),
                found=self._layout_cell(mate),
                bbox=alignment.extraction.instances.bbox(mate),
            )
        )

    def _missing(self, name: str, instance: int) -> Unpaired:
        """Its place is that of another pin on its smallest net."""
        alignment, expected = self._alignment, self.terminals.terminals.expected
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

    def _surplus(self, name: str, instance: int) -> Unpaired:
        alignment = self._alignment
        if instance < 0:
            _, _, x, y = alignment.extra_ports[name]
            return Unpaired(name=name, only_in="layout", cell=None, bbox=(x, y, x, y))
        cell = self._layout_cell(instance)
        return Unpaired(name=name, only_in="layout", cell=cell, bbox=alignment.extraction.instances.bbox(instance))
