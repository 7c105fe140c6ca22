"""Which nets are supplies, and which supply pins miss them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from maskarea.tech.supplies import Supplies, SupplyKind

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extracted import Extraction, SplitPin
    from maskarea.connectivity.graph.planes import Probe
    from maskarea.tech.labels import Label


class SupplyPin(NamedTuple):
    owner: int  # an instance, or an opened macro
    is_macro: bool
    name: str
    place: Label


class Unpowered(NamedTuple):
    """The pins of one kind on a net that is no supply of that kind."""

    net: int
    kind: SupplyKind
    pins: list[SupplyPin]
    rival: str | None  # the supply of the other kind that the net is, if it is one


class SupplyNets:
    """A net is fed if it has a label of the top cell or one of `pads`, which the extraction was asked for.

    Attributes:
        pin_names: For each net with supply pins, how many have each name.
        port_names: For each net with labels of the top cell, their texts.
    """

    def __init__(self, extraction: Extraction, supplies: Supplies, pads: Sequence[Probe] = ()) -> None:
        self.extraction, self._kind, self._pads = extraction, supplies.kind, pads
        self._pins = [[pin for pin, name in enumerate(cell.pins) if supplies.kind(name)] for cell in extraction.cells]
        self.port_names: dict[int, list[str]] = defaultdict(list)
        for label, net in extraction.ports:
            if extraction.conducts(net) and label.text not in self.port_names[net]:
                self.port_names[net].append(label.text)
        self.pin_names: dict[int, Counter[str]] = defaultdict(Counter)
        for net, kind, pin, count in extraction.pin_tally(self._pins):
            if extraction.conducts(net):
                self.pin_names[net][extraction.cells[kind].pins[pin]] += count
        for net, of_macro in self._macro_pins():
            self.pin_names[net][of_macro.name] += 1
        for split, name in self._split_pins():
            self.pin_names[split.net][name] += 1

    def is_fed(self, net: int) -> bool:
        return net in self.port_names or any(self.extraction.has(net, pad) for pad in self._pads)

    def supply_names(self, net: int) -> list[str]:
        """A fed net's supply labels. If it has no label, its commonest supply pin names it."""
        if net in self.port_names:
            return [name for name in self.port_names[net] if self._kind(name)]
        return [name for name, _ in self.pin_names.get(net, Counter()).most_common(1) if self.is_fed(net)]

    def pin_kinds(self) -> set[SupplyKind]:
        return {kind for names in self.pin_names.values() for name in names if (kind := self._kind(name))}

    def fed_kinds(self) -> set[SupplyKind]:
        """The kinds for which the top cell shows where the supply comes in."""
        names = [label.text for label, net in self.extraction.ports if self.extraction.conducts(net)]
        names += (name for net, own in self.pin_names.items() if self.is_fed(net) for name in own)
        return {kind for name in names if (kind := self._kind(name))}

    def unpowered(self) -> list[Unpowered]:
        """The nets whose supply pins miss a supply of their kind, those with the most pins first."""
        faults: dict[tuple[int, SupplyKind], Unpowered] = {}
        judged = self.fed_kinds()
        for net, names in self.pin_names.items():
            supplies = self.supply_names(net)
            for kind in judged.intersection(map(self._kind, names)):
                if not self.is_fed(net) or (supplies and kind not in map(self._kind, supplies)):
                    faults[net, kind] = Unpowered(net, kind, [], supplies[0] if supplies else None)
        for net, pin in self.pins_on({net for net, _ in faults}) if faults else ():
            if (own := self._kind(pin.name)) and (net, own) in faults:
                faults[net, own].pins.append(pin)
        return sorted(faults.values(), key=lambda fault: (-len(fault.pins), fault.pins[0].place[2:], fault.kind))

    def pins_on(self, nets: set[int]) -> Iterator[tuple[int, SupplyPin]]:
        """The supply pins on some nets, those of macros first."""
        extraction = self.extraction
        yield from (each for each in self._macro_pins() if each[0] in nets)
        for split, name in self._split_pins():
            if split.net in nets:
                yield split.net, SupplyPin(split.instance, False, name, extraction.split_place(split))
        for instance, pin, net in sorted((*slot, own) for own in nets for slot in extraction.slots_of(own)):
            if pin in self._pins[kind := extraction.instances.cells[instance]]:
                yield net, SupplyPin(instance, False, extraction.cells[kind].pins[pin], extraction.place(instance, pin))

    def _macro_pins(self) -> Iterator[tuple[int, SupplyPin]]:
        """Those of the opened macros, once on each net."""
        extraction = self.extraction
        by_net = {(macro, label.text, net): label for macro, label, net in reversed(extraction.macro_pins)}
        for (macro, name, net), label in reversed(by_net.items()):
            if self._kind(name) and extraction.conducts(net):
                yield net, SupplyPin(macro, True, name, label._replace(text=f"{extraction.macros.title(macro)}/{name}"))

    def _split_pins(self) -> Iterator[tuple[SplitPin, str]]:
        """The stray pieces of the instances' supply pins, with their names."""
        extraction = self.extraction
        for split in extraction.split_pins:
            if split.pin in self._pins[kind := extraction.instances.cells[split.instance]]:
                yield split, extraction.cells[kind].pins[split.pin]
