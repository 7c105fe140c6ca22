"""The devices of one cell as the electrical rules see them: transistors, and the nets that other devices are on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

from maskarea.circuit.drawn_devices import DeviceBox

if TYPE_CHECKING:
    from maskarea.circuit.drawn_devices import DrawnDevices
    from maskarea.tech.devices.models import DeviceModel
    from maskarea.tech.supplies import SupplyKind


class Transistor(NamedTuple):
    is_p: bool
    gate: int
    ends: tuple[int, int]
    bulk: int | None
    box: DeviceBox

    def beyond(self, end: int) -> int:
        return self.ends[self.ends[0] == end]


class DeviceNetwork:
    """Attributes:
    supplies: The kind of each net that is one.
    outer: The nets that lead out of these devices, to a port or to a cell that is judged alone.
    loads: The nets of the diodes and capacitors, which drive nothing.
    paths: The nets of all other devices but transistors, such as resistors.
    links: The two ends of each resistor that is wider than long, as in a tie cell.
    """

    def __init__(self, models: Sequence[DeviceModel], devices: DrawnDevices) -> None:
        self.transistors: list[Transistor] = []
        self.supplies: dict[int, SupplyKind] = {}
        self.outer: set[int] = set()
        self.loads: set[int] = set()
        self.paths: set[int] = set()
        self.links: list[tuple[int, int]] = []
        for index in sorted(set(devices.models.tolist())):
            model, own = models[index], devices.rows(devices.models == index)
            terminals = list(zip(own.nets.T.tolist(), model.terminals, strict=False))
            ends = [nets for nets, each in terminals if each.is_end]
            if model.kind == "mos" and len(ends) == 2:
                others = {each.is_well: nets for nets, each in reversed(terminals) if not each.is_end}
                gates, bulks = others[False], others.get(True, [None] * len(own.models))
                rows = zip(gates, zip(*ends, strict=True), bulks, map(tuple, own.boxes.tolist()), strict=True)
                self.transistors += (Transistor(model.polarity == "p", *row) for row in rows)
            elif model.kind != "tap":
                for nets, terminal in terminals:
                    if not terminal.is_optional:
                        (self.loads if model.kind in ("diode", "capacitor") else self.paths).update(nets)
                sizes = {each.measure: own.values[:, at] for at, each in enumerate(model.parameters)}
                if model.kind == "resistor" and len(ends) == 2 and {"width", "length"} <= sizes.keys():
                    self.links += compress(zip(*ends, strict=True), sizes["length"] < sizes["width"])

    @cached_property
    def channels(self) -> Mapping[int, list[Transistor]]:
        """The transistors with one end on each net. One with both there is a capacitor or a dummy."""
        channels = defaultdict(list)
        for each in self.transistors:
            for end in each.ends if each.ends[0] != each.ends[1] else ():
                channels[end].append(each)
        return dict(channels)

    @cached_property
    def gates(self) -> set[int]:
        return {each.gate for each in self.transistors}

    @cached_property
    def used(self) -> set[int]:
        """The nets with any terminal but a transistor's bulk."""
        return self.gates.union(self.loads, self.paths, *(each.ends for each in self.transistors))

    def reach(self, starts: Iterable[int], most: int) -> tuple[set[int], set[int]] | None:
        """The nets that channels lead to, and the supplies at which they stop. None if there are over `most`."""
        nets, supplies = set(starts), set()
        waiting = list(nets)
        while waiting:
            net = waiting.pop()
            for other in (each.beyond(net) for each in self.channels.get(net, ())):
                if other in self.supplies:
                    supplies.add(other)
                elif other not in nets:
                    nets.add(other)
                    waiting.append(other)
                    if len(nets) > most:
                        return None
        return nets, supplies
