"""Opens the modules under a top module, down to the cells."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from collections.abc import Callable, Collection, Container, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from maskarea.base.path_names import PathNames
from maskarea.base.roots import least_roots
from maskarea.base.source_line import SourceLine
from maskarea.circuit.design import Design
from maskarea.circuit.device import Device
from maskarea.circuit.module import (
    HIGH,
    LOW,
    MOST_DEPTH,
    MOST_INSTANCES,
    MOST_NAME_BYTES,
    MOST_NETS,
    MOST_OPENED,
    RESERVED_NETS,
    UNCONNECTED,
    CellCall,
    Module,
)
from maskarea.circuit.netlist import NO_NET, LeafKind, Netlist
from maskarea.circuit.ports import PortIndex, bits_by_labels

PinsOf = Callable[[str], Collection[str]]  # the labels of a cell that no module describes
SupplyOf = Callable[[str], int | None]  # LOW or HIGH for the name of a supply pin

_GENERATED = re.compile(r"_\d+_|net\d+|n\d+")


class FlatSize(NamedTuple):
    instances: int = 0  # with the devices
    modules: int = 0  # the copies that are opened
    nets: int = 0  # with the joins
    pins: int = 0
    name_bytes: int = 0
    depth: int = 0


_LIMITS = FlatSize(MOST_INSTANCES, MOST_OPENED, MOST_NETS, MOST_NETS, MOST_NAME_BYTES, MOST_DEPTH)
_UNITS = ("instances", "copies of modules", "nets", "pins", "bytes of names", "levels of modules")


class ModuleTree:
    """The modules that are opened under a top one, and the cells at their leaves.

    Attributes:
        opened: Each comes after those that it places.
        leaves: The names of the cells.
        any_case: Those of them that SPICE gave or defines, which a layout may spell in another case.
    """

    def __init__(
        self, modules: Design, top: Module, boxes: Collection[str] = (), circuits: Container[str] = ()
    ) -> None:
        """`boxes` are modules that are not to be opened, and `circuits` those of devices alone that are."""
        self.modules, self.top = modules, top
        self.opened: dict[Module, None] = {}
        self.leaves: set[str] = set()
        self.any_case: set[str] = set()
        self._boxes, self._circuits = boxes, circuits
        path = {top: iter(top.uses.items())}
        while path:
            for use, (_, place) in next(reversed(path.values())):
                if (child := self.child(use)) is None:
                    self.leaves.add(self.cell_name(use))
                    self.any_case.update([self.cell_name(use)] * self.is_spice(use))
                elif child in path:
                    raise place().fault(f"module {child.name} places itself, directly or through others.")
                elif child not in self.opened:
                    path[child] = iter(child.uses.items())
                    break
            else:
                self.opened[path.popitem()[0]] = None

    def child(self, use: CellCall) -> Module | None:
        """The module to open, if any. One that is made of devices alone is a cell, unless it is named."""
        module = self.modules.callee(use)
        if module is None or not module.has_body or module.name in self._boxes:
            return None
        return None if module.is_of_devices and module.name not in self._circuits else module

    def cell_name(self, use: CellCall) -> str:
        """The name of the cell that is called. Verilog's spelling comes first, since it tells cases apart."""
        module = self.modules.callee(use) if use.is_spice else use.variant
        return module.name if module else use.cell

    def is_spice(self, use: CellCall) -> bool:
        header = self.modules.header(use)
        return header.is_spice if header else use.is_spice

    @property
    def device_count(self) -> int:
        counts: dict[Module | None, int] = {None: 0}
        for module in self.opened:
            inside = [counts[self.child(use)] * len(use.copies or [0]) for use in module.uses]
            counts[module] = len(module.devices) + sum(map(inside.__getitem__, module.instance_uses))
        return counts[self.top]

    @cached_property
    def size(self) -> FlatSize:
        """What flattening would make, at a cost that does not depend on it. Raises past a limit."""
        sizes: dict[Module, FlatSize] = {}
        for module in self.opened:
            size = sizes[module] = self._size(module, sizes)
            for count, most, unit in zip(size, _LIMITS, _UNITS, strict=True):
                if count > most:
                    raise module.place.past_limit(
                        f"module {module.name} flattens to over {most:,} {unit}, which is the limit. "
                        "Compare its macros one by one, with --cell."
                    )
        return sizes[self.top]

    def _size(self, module: Module, sizes: dict[Module, FlatSize]) -> FlatSize:
        instances, nets = len(module.devices), len(module.net_names) + len(module.joins)
        modules, pins, depth = 1, sum(len(device.nets) for device in module.devices), 0
        name_bytes = sum(map(len, module.net_names)) + sum(len(device.name) for device in module.devices)
        counts = Counter(module.instance_uses)
        longest = max(map(len, module.instance_names), default=0) + 1
        for index, use in enumerate(module.uses):
            copies = counts[index] * len(use.copies or [0])
            child, header = self.child(use), self.modules.header(use)
            inner = sizes[child] if child else FlatSize(instances=1)
            declared = (header.ports.get(pin) for pin in use.pins or header.ports) if header else ()
            pins += copies * (inner.pins + max(len(use.widths), sum(len(port.nets) for port in declared if port)))
            instances += copies * inner.instances
            modules += copies * inner.modules
            nets += copies * inner.nets
            name_bytes += copies * (inner.name_bytes + longest * (inner.instances + inner.nets))
            depth = max(depth, inner.depth)
        return FlatSize(instances, modules, nets, pins, name_bytes, depth + 1)

    def flattened(self, pins_of: PinsOf = lambda cell: (), supply_of: SupplyOf = lambda pin: None) -> Netlist:
        """The supply pins of an opened subcircuit that Verilog leaves out are put on the constants."""
        for module in reversed(self.opened):
            if error := module.fault or module.device_fault:
                raise error
        if not (self.size.instances or self.top.instance_names or self.top.is_spice):
            raise self.top.place.fault(f"module {self.top.name} has no instances. Give the gate-level netlist.")
        return _Flattener(self, pins_of, supply_of).netlist()


class _Body(NamedTuple):
    """A module's instances, with arrays unrolled and every pin one bit."""

    kinds: list[int]
    names: list[str]
    nets: list[int]
    children: list[tuple[str, Module, list[tuple[int, int]]]]  # with pairs of a net outside and the one inside


class _Flattener:
    def __init__(self, tree: ModuleTree, pins_of: PinsOf, supply_of: SupplyOf) -> None:
        self._tree, self._pins_of, self._supply_of = tree, pins_of, supply_of
        self._netlist = Netlist(tree.top.name, str(tree.top.place))
        self._netlist.any_case = tree.top.is_spice
        self._ports_of = cache(PortIndex)
        self._pins = 0  # a cell without a module has widths that `size` cannot know

    def netlist(self) -> Netlist:
        netlist, top = self._netlist, self._tree.top
        bodies = {module: self._body(module) for module in self._tree.opened}
        joins: list[tuple[int, int]] = []
        supplies: dict[int, int] = {}
        ports = {bit: net for port in top.ports.values() for bit, net in zip(*port, strict=True)}
        shared, global_nets = self._shared_nets(ports), dict(ports)
        firsts, pin_counts, pin_nets = [], [], array("q")
        columns = {module: (array("q", body.kinds), array("q", body.nets)) for module, body in bodies.items()}
        devices: list[tuple[str, int, Device]] = []
        copies: list[tuple[str, Module, Sequence[tuple[int, int]]]] = [("", top, ())]
        for prefix, module, links in copies:  # breadth first, so that a lower number is a shorter path
            body, first = bodies[module], len(netlist.net_names)
            netlist.net_names.add(prefix, module.net_names)
            netlist.instance_names.add(prefix, body.names)
            netlist.instance_kinds += columns[module][0]
            pin_nets += columns[module][1]
            pin_counts.append(len(body.nets))
            devices += [(prefix, first, each) for each in module.devices]
            supplies.update((net + first, level) for net, level in module.supplies.items())
            firsts.append(first)
            joins += [(outer, inner + first) for outer, inner in links]
            joins += [(a + first, b + first) for a, b in module.joins]
            joins += [(global_nets.setdefault(name, net + first), net + first) for name, net in shared[module]]
            for name, child, pairs in body.children:
                copies.append((f"{prefix}{name}/", child, [(outer + first, inner) for outer, inner in pairs]))
        netlist.roots = roots = _roots(netlist.net_names, firsts, joins, set(ports.values()), len(top.net_names))
        in_place = np.asarray(pin_nets)
        in_place += np.repeat(firsts, pin_counts)
        in_place[:], netlist.pin_nets = np.array(roots)[in_place], pin_nets
        netlist.ports = {bit: roots[net] for bit, net in ports.items()}
        netlist.devices = [
            each.placed(prefix, tuple([roots[net + first] for net in each.nets])) for prefix, first, each in devices
        ]
        netlist.device_modules = {each.place: module.name for module in bodies for each in module.devices}
        netlist.supplies = {roots[net]: level for net, level in supplies.items()}
        return netlist

    def _shared_nets(self, top_ports: Collection[str]) -> dict[Module, list[tuple[str, int]]]:
        """Each module's nets that are one in the whole design, and with a port of that name: supplies and globals."""
        shared = {}
        for module in self._tree.opened:
            ports = {net for port in module.ports.values() for net in port.nets} if module.supplies else ()
            shared[module] = [(module.net_names[net], net) for net in module.supplies if net not in ports]
        spellings: dict[str, set[str]] = {}
        for name in chain(top_ports, (name for nets in shared.values() for name, _ in nets)):
            spellings.setdefault(name.lower(), set()).add(name)
        for module, nets in shared.items():
            for folded, net in module.global_nets.items():
                name, *others = sorted(spellings.get(folded, [folded]))
                if others:
                    raise module.place.fault(f"the global net {folded} of {module.name} may be {name} or {others[0]}.")
                nets.append((name, net))
        return shared

    def _body(self, module: Module) -> _Body:
        callees = [self._callee(use, place) for use, (_, place) in module.uses.items()]
        if all(callee.is_plain for callee in callees):
            kinds = list(map([callee.kind for callee in callees].__getitem__, module.instance_uses))
            return _Body(kinds, module.instance_names, module.connections, [])
        body, end = _Body([], [], [], []), 0
        for name, callee in zip(module.instance_names, map(callees.__getitem__, module.instance_uses), strict=True):
            start, end = end, end + sum(callee.use.widths)
            for copy, nets in callee.copies(name, module.connections[start:end]):
                if callee.child is None:
                    body.kinds.append(callee.kind)
                    body.names.append(copy)
                    body.nets.extend(nets)
                else:
                    pairs = [pair for pair in zip(nets, callee.inner_nets, strict=True) if pair[0] != UNCONNECTED]
                    if callee.child.is_spice and not callee.use.is_spice:
                        pairs += self._implied_supplies(callee.child, {inner for _, inner in pairs})
                    body.children.append((copy, callee.child, pairs))
        return body

    def _implied_supplies(self, module: Module, connected: Container[int]) -> list[tuple[int, int]]:
        ports = ((self._supply_of(name), port.nets[0]) for name, port in module.ports.items())
        return [(constant, net) for constant, net in ports if constant is not None and net not in connected]

    def _callee(self, use: CellCall, place: Callable[[], SourceLine]) -> _Callee:
        tree = self._tree
        module, header, child = tree.modules.callee(use), tree.modules.header(use), tree.child(use)
        bits: list[Sequence[str]]
        if module and header:
            called = self._ports_of(header).called(use, place)
            pins, ports = list(called), list(called.values())
            if child and child is not header:
                ports = [self._ports_of(child).bit_by_bit(port, place) for port in ports]
            bits = [port.bits for port in ports]
        elif use.pins is not None:
            labels, pins, ports = self._pins_of(use.cell), list(use.pins), []
            bits = [bits_by_labels(pin, width, use, labels) for pin, width in zip(pins, use.widths, strict=True)]
        else:
            raise place().fault(
                f"the module or subcircuit {use.cell} is missing, so the order of its pins is unknown. "
                "Name the file that defines it too."
            )
        widths, all_bits = list(map(len, bits)), tuple(chain.from_iterable(bits))
        self._pins += len(all_bits) * len(use.copies or [0])
        if self._pins > MOST_NETS:
            raise place().past_limit(f"the instances have over {MOST_NETS:,} pins, which is the limit.")
        if (use.is_spice or tree.is_spice(use)) and len(set(all_bits)) < len(all_bits):
            raise place().fault(f"the pin {Counter(all_bits).most_common(1)[0][0]} of {use.cell} is connected twice.")
        if child is not None:
            return _Callee(use, place, pins, widths, NO_NET, child, [net for port in ports for net in port.nets])
        kinds = self._netlist.kinds
        kinds.append(LeafKind(tree.cell_name(use), all_bits, place, tree.is_spice(use)))
        return _Callee(use, place, pins, widths, len(kinds) - 1, None, [])


class _Callee(NamedTuple):
    """What a use calls: a kind of leaf, or a module to open."""

    use: CellCall
    place: Callable[[], SourceLine]
    ports: Sequence[str]
    widths: list[int]  # of the ports
    kind: int
    child: Module | None
    inner_nets: list[int]

    @property
    def is_plain(self) -> bool:
        return self.child is None and self.use.copies is None and self.widths == list(self.use.widths)

    def copies(self, name: str, nets: list[int]) -> Iterator[tuple[str, list[int]]]:
        """Each copy's name and nets. An array shares a connection that fits one copy, and deals out a wider one."""
        copies, fills = self.use.copies, self.use.fills or [LOW] * len(self.ports)
        for number, index in enumerate(copies or [0]):
            own, end = [], 0
            for port, width, given, fill in zip(self.ports, self.widths, self.use.widths, fills, strict=True):
                start, end = end, end + given
                if copies is not None and given == width * len(copies):
                    own += nets[start + number * width : start + (number + 1) * width]
                else:
                    own += self._fitted(nets[start:end], width, fill, f"the pin {port} of {name}")
            yield (name if copies is None else f"{name}[{index}]"), own

    def _fitted(self, nets: list[int], width: int, fill: int | None, what: str) -> list[int]:
        """Only a constant is cut or padded. Any other misfit would be a guess at the wiring."""
        if len(nets) == width:
            return nets
        if any(net > UNCONNECTED for net in nets) or (fill is None and len(nets) < width):
            raise self.place().fault(f"{what} has a width of {width:,}, but is given {len(nets):,} bits.")
        return ([fill or LOW if nets else UNCONNECTED] * width + nets)[-width:]


def _roots(
    names: PathNames[str], firsts: list[int], joins: list[tuple[int, int]], ports: set[int], top_nets: int
) -> list[int]:
    """A net goes by its best name: a port's, then one of the top module, and one that a person chose."""

    def rank(net: int) -> tuple[bool, bool, bool, int]:
        return (
            net not in ports,
            net >= top_nets,
            net <= HIGH or bool(_GENERATED.fullmatch(names[net].rpartition("/")[2])),
            net,
        )

    roots = list(range(len(names)))
    for first in firsts:  # where each copy of a module has its reserved nets
        roots[first : first + len(RESERVED_NETS)] = LOW, HIGH, UNCONNECTED
    best = least_roots(((roots[one], roots[other]) for one, other in joins), rank)
    for net, root in best.items():
        roots[net] = root
    for first in firsts:
        roots[first : first + len(RESERVED_NETS)] = roots[LOW], roots[HIGH], NO_NET
    return roots
