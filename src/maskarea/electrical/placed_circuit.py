"""A layout's devices, parted into the kinds of cell that are judged alone and the rest.

A cell with a power pin and a ground pin is a circuit of its own, and is judged once for all its copies. The devices
of other cells, such as one transistor with its pins, make sense only with their surroundings, and join the top's.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.errors import LimitError
from maskarea.base.units import BBox, box_around
from maskarea.circuit.drawn_devices import DeviceBox, joined_devices
from maskarea.circuit.netlist import NO_NET
from maskarea.comparison.pin_names import is_bulk
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.supplies.supply_nets import SupplyNets
from maskarea.electrical.network import DeviceNetwork
from maskarea.layout._native import Treatment

if TYPE_CHECKING:
    from array import array

    from maskarea.base.arrays import Integers
    from maskarea.circuit.drawn_devices import DrawnDevices
    from maskarea.connectivity.graph.planes import Probe
    from maskarea.devices.extraction import CellDevices, DeviceExtraction, DeviceExtractor
    from maskarea.tech.supplies import Supplies

MOST_OPEN = 1_000_000  # shapes on the transistors' layers, outside the cells that stay whole
_FEWEST_BITS = 8192  # of an array that stays closed


class CellKind(NamedTuple):
    """A kind of cell whose copies all have the devices that it has alone."""

    name: str
    cell: int  # in the store
    alone: CellDevices
    network: DeviceNetwork
    signals: dict[str, set[int]]  # the nets of each pin that is no supply
    copies: array[int]
    is_powered: bool  # it has pins for both power and ground


class CircuitFinder:
    """Asks with the run's own treatments. Only if a cell's devices depend on its surroundings is there another pass."""

    def __init__(self, asker: DeviceExtractor, supplies: Supplies, pads: tuple[Probe, ...]) -> None:
        self.asker, self.supplies, self.pads = asker, supplies, pads
        self._top, self._library = asker.extractor.setup.cell, asker.extractor.library
        bodies = [each.body for each in asker.recipes.models if each.model.kind == "mos"]
        bodies = bodies or [layer for _, layer in asker.recipes.markers]
        self.sizes = self._library.sizes({key for body in bodies for operand in body.operands for key in operand})
        memories = set(self._library.closed_macros)
        self._memories = {cell for cell, pins in self._library.cells.items() if pins.name in memories} | self._arrays()
        self._treatments = self._library.innermost | dict.fromkeys(self._memories, Treatment.LISTED)
        self._first = self._ask(self._treatments)

    def circuit(self) -> PlacedCircuit:
        treatments, found = dict(self._treatments), self._first()
        while opened := self._affordable(treatments, (found.changed | self._unread(found)) - self._memories):
            treatments |= dict.fromkeys(opened, Treatment.OPENED)
            found = self._ask(treatments)()
        return PlacedCircuit(self, found)

    def _ask(self, treatments: Mapping[int, Treatment]) -> Callable[[], DeviceExtraction]:
        if self._room(self._weights(treatments)) < 0:
            raise LimitError(
                f"outside its cells with pins, the cell has over {MOST_OPEN:,} shapes of transistors, which is the "
                "limit. Check its blocks one by one with --cell."
            )
        inside = self._library.cells.keys() - self.asker.large - self._memories
        return self.asker.ask(treatments, Wanted(probes=self.pads), inside)

    def _arrays(self) -> set[int]:
        """The large cells with pins that hold little but one kind of cell with signals: a memory's bits, one by one."""
        library = self._library
        leaves = [cell for cell, each in library.innermost.items() if each == Treatment.LISTED]
        if library.instance_count(library.innermost) < _FEWEST_BITS or len(leaves) == len(library.innermost):
            return set()
        every, arrays = library.listed_counts(dict.fromkeys(leaves, Treatment.LISTED)), set[int]()
        for leaf in leaves:
            if not all(self.supplies.kind(pin) or is_bulk(pin) for pin in library.cells[leaf].pins):
                own = library.listed_counts({leaf: Treatment.LISTED})
                arrays.update(cell for cell in library.innermost if own[cell] >= max(_FEWEST_BITS, 0.9 * every[cell]))
        return arrays

    def _unread(self, found: DeviceExtraction) -> set[int]:
        cells = zip(found.extraction.instances.store_cells, found.cells, strict=True)
        return {cell for cell, alone in cells if alone is None}

    def _affordable(self, treatments: Mapping[int, Treatment], cells: Collection[int]) -> list[int]:
        """As many as the limit has room for, the lightest first."""
        weights, chosen = self._weights(treatments), []
        room = self._room(weights)
        for cell in sorted(cells, key=lambda cell: (weights[cell], cell)):
            if (room := room - weights[cell]) >= 0:
                chosen.append(cell)
        return chosen

    def _weights(self, treatments: Mapping[int, Treatment]) -> dict[int, float]:
        """The shapes in all copies of each listed cell."""
        return {cell: count * self.sizes[cell] for cell, count in self._library.copy_counts(treatments).items()}

    def _room(self, weights: Mapping[int, float]) -> float:
        return MOST_OPEN - self.sizes[self._top.cell] + sum(weights.values())


class PlacedCircuit:
    """Attributes:
    kinds: By their number in the extraction.
    closed: The other kinds, with their copies. They are too large to open, so nothing is known of their devices.
    top: The devices outside the powered kinds, on the extraction's nets.
    """

    def __init__(self, finder: CircuitFinder, found: DeviceExtraction) -> None:
        self.finder, self.found, self.extraction = finder, found, found.extraction
        self.instances, self.models = found.extraction.instances, finder.asker.recipes.devices.models
        copies = self.instances.copies
        self.kinds = {
            kind: self._kind(kind, alone, copies[kind])
            for kind, alone in enumerate(found.cells)
            if alone and self.instances.store_cells[kind] not in found.changed
        }
        self.closed = {kind: own for kind, own in enumerate(copies) if kind not in self.kinds}
        self.powered = {kind: own for kind, own in self.kinds.items() if own.is_powered}
        self.supply_nets = SupplyNets(self.extraction, finder.supplies, finder.pads)
        self.top = self._top()

    def net_in(self, instance: int, net: int) -> int:
        """The top's net for one of the instance's cell."""
        return self.extraction.net_in(instance, self.kinds[self.instances.cells[instance]].alone.points[net])

    def placed(self, instance: int, box: DeviceBox) -> BBox:
        return box_around(self.instances.placed(instance, *box[:2]), self.instances.placed(instance, *box[2:]))

    def is_signal(self, name: str) -> bool:
        return not (self.finder.supplies.kind(name) or is_bulk(name))

    def leads_out(self, net: int) -> bool:
        """Whether a net of the top has a port, a pad, or a pin of a cell whose devices are not the top's."""
        return net in self.top.outer or self.supply_nets.is_fed(net)

    @cached_property
    def shows_ports(self) -> bool:
        """Without a label or a pad, any net of the top may be a port."""
        return bool(self.supply_nets.port_names) or any(map(self.supply_nets.is_fed, self.top.used))

    @cached_property
    def other_contacts(self) -> list[tuple[int, int]]:
        """Each instance with each net that reaches into it other than by a pin's main piece."""
        inner = [(each.instance, each.net) for each in self.extraction.inner_contacts]
        return inner + [(each.instance, each.net) for each in self.extraction.split_pins]

    @cached_property
    def closed_nets(self) -> set[int]:
        """Those that reach into a closed cell."""
        extraction, copies = self.extraction, {each for own in self.closed.values() for each in own}
        nets = {net for instance, net in self.other_contacts if instance in copies}
        starts = extraction.pin_starts
        return nets.union(*(extraction.pin_nets[starts[each] : starts[each + 1]] for each in copies))

    @cached_property
    def transistor_boxes(self) -> Integers:
        """Those of the top, and the box of each instance that holds others."""
        holders = [*self.closed.values(), *(own.copies for own in self.powered.values() if own.network.transistors)]
        boxes = [*(each.box for each in self.top.transistors), *map(self.instances.bbox, chain(*holders))]
        return np.array(boxes, np.int64).reshape(-1, 4)

    def _kind(self, kind: int, alone: CellDevices, copies: array[int]) -> CellKind:
        pins, network = self.extraction.cells[kind].pins, DeviceNetwork(self.models, alone.devices)
        signals: dict[str, set[int]] = {}
        for label, net in alone.labels:
            if net == NO_NET or label.text not in pins:
                continue
            network.outer.add(net)
            if supply := self.finder.supplies.kind(label.text):
                network.supplies[net] = supply
            elif self.is_signal(label.text):
                signals.setdefault(label.text, set()).add(net)
        is_powered = {"power", "ground"} <= set(map(self.finder.supplies.kind, pins))
        names, cells = self.instances.cell_names, self.instances.store_cells
        return CellKind(names[kind], cells[kind], alone, network, signals, copies, is_powered)

    def _top(self) -> DeviceNetwork:
        parts = [own for own in self.kinds.values() if not own.is_powered and len(own.alone.devices.models)]
        tables = [self.found.devices, *(self._devices_of(each, own) for own in parts for each in own.copies)]
        extraction = self.extraction
        network = DeviceNetwork(self.models, joined_devices(tables, self.finder.asker.recipes.shape))
        is_whole = extraction.by_pin([[at in self.powered] * len(own.pins) for at, own in enumerate(extraction.cells)])
        nets = np.asarray(extraction.pin_nets)[is_whole.view(bool)]
        network.outer.update(np.flatnonzero(np.bincount(nets)).tolist(), self.closed_nets)
        network.outer.update(net for each, net in self.other_contacts if self.instances.cells[each] in self.powered)
        network.outer.update(net for _, net in extraction.ports)
        kind_of = self.finder.supplies.kind
        for net in {*self.supply_nets.port_names, *self.supply_nets.pin_names}:
            pins = self.supply_nets.pin_names.get(net, Counter()).most_common(1)
            names = self.supply_nets.supply_names(net) or [name for name, _ in pins]
            if names and (supply := kind_of(names[0])):
                network.supplies[net] = supply
        return network

    def _devices_of(self, instance: int, kind: CellKind) -> DrawnDevices:
        devices = kind.alone.devices
        nets = np.array([*(self.extraction.net_in(instance, point) for point in kind.alone.points), NO_NET])
        boxes = np.array([self.placed(instance, box) for box in devices.boxes.tolist()])
        return devices._replace(nets=nets[devices.nets], boxes=boxes)
