"""Opens the modules under a top module, down to the cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from maskarea.base.errors import LimitError
from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import did_you_mean
from maskarea.circuit.design import Design
from maskarea.circuit.module import HIGH, LOW, MOST_INSTANCES, MOST_NETS, UNCONNECTED, CellCall, Module
from maskarea.circuit.netlist import NO_NET, LeafKind, Netlist

PinsOf = Callable[[str], Collection[str]]  # the labels of a cell that no module describes

_BIT = re.compile(r"(.+)[\[<](\d+)[\]>]")
_GENERATED = re.compile(r"(?:^|/)(?:_\d+_|net\d+|n\d+)$")


class ModuleTree:
    """The modules that are opened under a top one, and the cells at their leaves.

    Attributes:
        opened: Each comes after those that it places.
        leaves: The names of the cells.
    """

    def __init__(self, modules: Design, top: Module, boxes: Collection[str] = ()) -> None:
        """`boxes` are modules that are not to be opened."""
        self.modules, self.top = modules, top
        self.opened: dict[Module, None] = {}
        self.leaves: set[str] = set()
        self._boxes = boxes
        path = {top: iter(top.uses.items())}
        while path:
            for use, (_, place) in next(reversed(path.values())):
                if (child := self.child(use)) is None:
                    self.leaves.add(self.cell_name(use))
                elif child in path:
                    raise place().fault(f"module {child.name} places itself, directly or through others.")
                elif child not in self.opened:
                    path[child] = iter(child.uses.items())
                    break
            else:
                self.opened[path.popitem()[0]] = None

    def child(self, use: CellCall) -> Module | None:
        """The module to open, if any. One that is made of devices alone is a cell."""
        module = self.modules.callee(use)
        if module is None or not module.has_body or module.name in self._boxes:
            return None
        return None if module.devices and not module.instance_names else module

    def cell_name(self, use: CellCall) -> str:
        module = self.modules.callee(use)
        return module.name if module else use.cell

    def flattened(self, pins_of: PinsOf = lambda cell: ()) -> Netlist:
        for module in reversed(self.opened):
            if module.fault:
                raise module.fault
        if not (self.top.instance_names or self.top.devices):
            raise self.top.place.fault(f"module {self.top.name} has no instances. Give the gate-level netlist.")
        return _Flattener(self, pins_of).netlist()


class _Body(NamedTuple):
    """A module's instances, with arrays unrolled and every pin one bit."""

    kinds: list[int]
    names: list[str]
    nets: list[int]
    children: list[tuple[str, Module, list[tuple[int, int]]]]  # with pairs of a net outside and the one inside


class _Flattener:
    def __init__(self, tree: ModuleTree, pins_of: PinsOf) -> None:
        self._tree, self._pins_of = tree, pins_of
        self._netlist = Netlist(tree.top.name, str(tree.top.place))

    def netlist(self) -> Netlist:
        netlist, top = self._netlist, self._tree.top
        self._check_size()
        bodies = {module: self._body(module) for module in self._tree.opened}
        joins: list[tuple[int, int]] = []
        supplies: dict[int, int] = {}
        global_nets = {name.lower(): port.nets[0] for name, port in top.ports.items()}
        copies: list[tuple[str, Module, Sequence[tuple[int, int]]]] = [("", top, ())]
        for prefix, module, links in copies:  # breadth first, so that a lower number is a shorter path
            body, first = bodies[module], len(netlist.net_names)
            netlist.net_names += [prefix + name for name in module.net_names] if prefix else module.net_names
            netlist.instance_names += [prefix + name for name in body.names] if prefix else body.names
            netlist.instance_kinds += body.kinds
            netlist.pin_nets += [net + first for net in body.nets] if first else body.nets
            netlist.devices += [
                each._replace(name=prefix + each.name, nets=tuple(net + first for net in each.nets))
                for each in module.devices
            ]
            supplies.update((net + first, level) for net, level in module.supplies.items())
            joins += [(net, net + first) for net in (LOW, HIGH, UNCONNECTED)]
            joins += [(outer, inner + first) for outer, inner in links]
            joins += [(a + first, b + first) for a, b in module.joins]
            joins += [
                (global_nets.setdefault(name, net + first), net + first) for name, net in module.global_nets.items()
            ]
            for name, child, pairs in body.children:
                copies.append((f"{prefix}{name}/", child, [(outer + first, inner) for outer, inner in pairs]))
        ports = {bit: net for port in top.ports.values() for bit, net in zip(*port, strict=True)}
        netlist.roots = roots = _roots(netlist.net_names, joins, set(ports.values()), len(top.net_names))
        netlist.pin_nets = list(map(roots.__getitem__, netlist.pin_nets))
        netlist.ports = {bit: roots[net] for bit, net in ports.items()}
        netlist.devices = [each._replace(nets=tuple(roots[net] for net in each.nets)) for each in netlist.devices]
        netlist.supplies = {roots[net]: level for net, level in supplies.items()}
        return netlist

    def _check_size(self) -> None:
        sizes: dict[Module | None, tuple[int, int]] = {None: (1, 0)}
        for module in self._tree.opened:
            each = [[len(use.copies or [0]) * size for size in sizes[self._tree.child(use)]] for use in module.uses]
            instances, nets = (sum(map([size[k] for size in each].__getitem__, module.instance_uses)) for k in (0, 1))
            sizes[module] = instances, nets + len(module.net_names)
            if instances > MOST_INSTANCES or sizes[module][1] > MOST_NETS:
                raise LimitError(
                    f"{module.place}: module {module.name} flattens to over {MOST_INSTANCES:,} instances or "
                    f"{MOST_NETS:,} nets, which is the limit. Compare its macros one by one, with --cell."
                )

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
                    pairs = zip(nets, callee.inner_nets, strict=True)
                    body.children.append((copy, callee.child, [pair for pair in pairs if pair[0] != UNCONNECTED]))
        return body

    def _callee(self, use: CellCall, place: Callable[[], SourceLine]) -> _Callee:
        module, child = self._tree.modules.callee(use), self._tree.child(use)
        ports = _ports_used(use, module, place)
        if module is None:
            labels = self._pins_of(use.cell)
            bits = [_bits_of(port, width, use, labels) for port, width in zip(ports, use.widths, strict=True)]
        else:
            bits = [module.ports[port].bits for port in ports]
        if child is not None:
            inner_nets = [net for port in ports for net in child.ports[port].nets]
            return _Callee(use, place, ports, list(map(len, bits)), NO_NET, child, inner_nets)
        kinds = self._netlist.kinds
        kinds.append(LeafKind(self._tree.cell_name(use), tuple(bit for each in bits for bit in each), place))
        return _Callee(use, place, ports, list(map(len, bits)), len(kinds) - 1, None, [])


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
        copies = self.use.copies
        for number, index in enumerate(copies or [0]):
            own, end = [], 0
            for port, width, given in zip(self.ports, self.widths, self.use.widths, strict=True):
                start, end = end, end + given
                if copies is not None and given == width * len(copies):
                    own += nets[start + number * width : start + (number + 1) * width]
                else:
                    own += self._fitted(nets[start:end], width, f"the pin {port} of {name}")
            yield (name if copies is None else f"{name}[{index}]"), own

    def _fitted(self, nets: list[int], width: int, what: str) -> list[int]:
        """Only a constant is cut or padded. Any other misfit would be a guess at the wiring."""
        if len(nets) == width:
            return nets
        if any(net > UNCONNECTED for net in nets):
            raise self.place().fault(f"{what} has a width of {width:,}, but is given {len(nets):,} bits.")
        return ([LOW if nets and nets[0] != UNCONNECTED else UNCONNECTED] * width + nets)[-width:]


def _ports_used(use: CellCall, module: Module | None, place: Callable[[], SourceLine]) -> Sequence[str]:
    if use.pins is not None:
        if module and (stray := next((pin for pin in use.pins if pin not in module.ports), None)):
            hint = did_you_mean(stray, module.ports)
            raise place().fault(f"module {module.name} ({module.place}) has no port {stray}.{hint}")
        return use.pins
    if module is None:
        raise place().fault(
            f"the module or subcircuit {use.cell} is missing, so the order of its pins is unknown. "
            "Name the file that defines it too."
        )
    if len(use.widths) != len(module.ports):
        raise place().fault(
            f"{module.name} ({module.place}) has {len(module.ports):,} ports, but is given {len(use.widths):,}."
        )
    return list(module.ports)


def _bits_of(port: str, width: int, use: CellCall, labels: Collection[str]) -> Sequence[str]:
    """Of a cell without a module. Its buses are taken to run from the highest bit down."""
    if port in labels:
        return [port]
    matches = (_BIT.fullmatch(label) for label in labels if label.startswith(port))
    indices = [int(match[2]) for match in matches if match and match[1] == port]
    if indices:
        return [f"{port}[{index}]" for index in range(max(indices), min(indices) - 1, -1)]
    if use.copies and width % len(use.copies) == 0:
        width //= len(use.copies)
    return [port] if width <= 1 else [f"{port}[{index}]" for index in reversed(range(width))]


def _roots(names: list[str], joins: list[tuple[int, int]], ports: set[int], top_nets: int) -> list[int]:
    """A net goes by its best name: a port's, then one of the top module, and one that a person chose."""
    roots = list(range(len(names)))

    def find(net: int) -> int:
        while roots[net] != net:
            roots[net] = roots[roots[net]]
            net = roots[net]
        return net

    def rank(net: int) -> tuple[bool, bool, bool, int]:
        return net not in ports, net >= top_nets, net <= HIGH or bool(_GENERATED.search(names[net])), net

    for pair in joins:
        best, other = sorted(map(find, pair), key=rank)
        roots[other] = best
    for net in {net for pair in joins for net in pair}:
        roots[net] = find(net)
    for first, net in joins:
        if first == UNCONNECTED:
            roots[net] = NO_NET
    return roots
