"""Gets the two things to compare, down to the same cells: from netlist files or another layout, and the layout."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import ReadError, RequestError
from maskarea.base.suggest import did_you_mean, listed
from maskarea.circuit.device import Device
from maskarea.circuit.flatten import ModuleTree
from maskarea.circuit.module import RESERVED_NETS, Module
from maskarea.circuit.netlist import NO_NET, LeafKind, Netlist
from maskarea.connectivity.compare.alignment import is_output
from maskarea.connectivity.extraction import extract, extract_innermost
from maskarea.connectivity.pins import CellLibrary
from maskarea.layout._native import bottom_up

if TYPE_CHECKING:
    from maskarea.circuit.design import Design
    from maskarea.connectivity.extracted import Extraction
    from maskarea.connectivity.wired import Setup

_MOST_LISTED = 5  # names in a message


class Comparands(NamedTuple):
    netlist: Netlist
    extraction: Extraction
    unknown_cells: Collection[str] = ()  # that neither side defines. Unless they turn out wrong cells, that is an error
    must_connect: Collection[str] = ()
    exempt_cells: Collection[str] = ()
    not_checked: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class _CellIndex:
    """A layout's cells, by name. SPICE may spell them in another case."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.library = CellLibrary(setup.cell, setup.stack)
        self._indices: dict[str, list[int]] = {}
        for index, cell in self.library.cells.items():
            self._indices.setdefault(cell.name.lower(), []).append(index)

    def indices(self, names: Collection[str]) -> set[int]:
        return {index for name in names for index in self._indices.get(name.lower(), ())}

    def pins_of(self, name: str) -> Collection[str]:
        return {pin for index in self.indices([name]) for pin in self.library.cells[index].pins}

    def holds(self, cell: int, others: set[int]) -> bool:
        return not others.isdisjoint(bottom_up(self._setup.cell.store, [cell])[:-1])

    def extracted(self, leaves: set[int], macros: Collection[int] = ()) -> Extraction:
        """A labelled cell that is no leaf is opened if it holds any, and otherwise is an instance too."""
        cells = self.library.cells
        others = (index for index, cell in cells.items() if cell.pins and index not in leaves)
        opened = {cells[index].name for index in others if index in macros or self.holds(index, leaves)}
        layout, cell, stack, scope, contact = self._setup
        kept = {cells[index].name for index in leaves}
        return extract(layout, cell, stack, scope, contact=contact, opened=opened, kept=kept, with_inner_nets=True)


def with_modules(setup: Setup, modules: Design, top: Module) -> Comparands:
    hierarchy, tree = _CellIndex(setup), ModuleTree(modules, top)
    leaves = hierarchy.indices(tree.leaves)
    # A library's schematic often has levels that its layout lacks.
    boxes = [
        module.name
        for module in tree.opened
        if module.is_spice and module is not top and module.instance_names and not module.fault
        if (cells := hierarchy.indices([module.name])) and not any(hierarchy.holds(cell, leaves) for cell in cells)
    ]
    tree = ModuleTree(modules, top, boxes)
    netlist = tree.flattened(hierarchy.pins_of)
    if netlist.devices:
        raise _no_devices(netlist.devices[0])
    unknown = _unknown_cells(setup, hierarchy, modules, netlist)
    macros = hierarchy.indices([module.name for module in tree.opened])
    extraction = hierarchy.extracted(hierarchy.indices(tree.leaves), macros)
    leaves = hierarchy.indices(tree.leaves)
    labelled = {index for index, cell in hierarchy.library.cells.items() if cell.pins}
    closed = sorted(
        {*boxes, *(hierarchy.library.cells[cell].name for cell in leaves if hierarchy.holds(cell, labelled))}
    )
    notes = [f"The inside of {listed(closed, _MOST_LISTED)}, which is a box with pins here: give its module of cells."]
    return Comparands(
        netlist, extraction, unknown, not_checked=tuple(notes * bool(closed)), warnings=(*modules.warnings,)
    )


def _unknown_cells(setup: Setup, hierarchy: _CellIndex, modules: Design, netlist: Netlist) -> set[str]:
    """Raises if one cannot be a cell of the layout's library, as the start of the names shows."""
    placed = [cell.name for cell in hierarchy.library.cells.values() if cell.pins]
    prefixes = [prefix for prefix in map(_prefix, placed) if prefix]
    has_convention = 2 * (len(prefixes) - len(set(prefixes))) >= len(placed)
    unknown = set()
    for kind in netlist.kinds:
        if kind.cell in setup.cell.missing_cells:
            raise RequestError(
                f"{setup.layout.source} places {kind.cell} but does not define it. Supply it with --lib."
            )
        is_sibling = _prefix(kind.cell) in prefixes
        if hierarchy.indices([kind.cell]) or is_sibling or kind.cell in setup.layout.cells:
            continue
        if module := modules.get(kind.cell):
            if module.devices and has_convention:
                raise _no_devices(module.devices[0])
        elif has_convention:
            raise missing_module(kind, setup, placed)
        else:
            unknown.add(kind.cell)
    return unknown


def _no_devices(device: Device) -> ReadError:
    return device.place.fault(
        f"{device.name} is {device.description}, so this is a netlist of transistors. "
        "Devices are not extracted: give a netlist whose leaves are cells."
    )


def _prefix(name: str) -> str:
    """Such as sky130_fd_sc_hd or sg13g2."""
    return next((name.lower().partition(mark)[0] for mark in ("__", "_") if mark in name), "")


def missing_module(kind: LeafKind, setup: Setup, placed: Collection[str]) -> RequestError:
    assert kind.place is not None
    if placed:
        advice = did_you_mean(kind.cell, placed) if _prefix(kind.cell) in map(_prefix, placed) else ""
        advice = advice or " Name the file that defines it too, or check that the netlist is of this design."
    else:
        advice = (
            " The layout places no cell with labels: a flattened one cannot be compared, as devices are not extracted."
        )
    return RequestError(
        f"{kind.place()}: the module {kind.cell} is missing, and {setup.layout.source} places no such cell.{advice}"
    )


def with_layout(setup: Setup, reference: Setup, is_supply: Callable[[str], bool]) -> Comparands:
    libraries = [CellLibrary(each.cell, each.stack) for each in (reference, setup)]
    old, new = map(extract_innermost, (reference, setup), libraries)
    netlist, split_labels = _as_netlist(old, reference, is_supply)
    if not netlist.instance_names:
        raise RequestError(
            f"{reference.layout.source}: cell {reference.cell.name} places no cell with signal labels, so there is no "
            "wiring to compare. `maskarea diff` compares shapes."
        )
    wired = [each.instance for each in old.inner_contacts] + [each.instance for each in old.split_pins]
    exempt = {old.cells[old.instances.cells[instance]].name for instance in wired}
    boxes = "".join(f" and {listed(names, _MOST_LISTED)}" for names in [libraries[1].closed_macros] if names)
    notes = [f"Changes inside the cells themselves{boxes}: `maskarea diff` compares shapes."]
    if split_labels:
        names = sorted(split_labels)
        notes.append(f"Opens of {listed(names, _MOST_LISTED)}, which {reference.layout.source} has in pieces too.")
    if exempt:
        notes.append(
            f"Unlabelled nets and split pins of {listed(sorted(exempt), _MOST_LISTED)}, "
            f"which {reference.layout.source} wires too."
        )
    return Comparands(netlist, new, (), split_labels, exempt, tuple(notes), old.warnings)


def _as_netlist(extraction: Extraction, setup: Setup, is_supply: Callable[[str], bool]) -> tuple[Netlist, set[str]]:
    """Without fill cells. A net is named by its label, or else by its driver. Also the labels that lie in pieces."""
    netlist, first = Netlist(setup.cell.name, setup.layout.source), len(RESERVED_NETS)
    netlist.kinds = [LeafKind(cell.name, cell.pins) for cell in extraction.cells]
    names = netlist.net_names = [*RESERVED_NETS, *[""] * extraction.net_count]
    roots, split_labels = list(range(len(names))), set()

    def root(net: int) -> int:
        while roots[net] != net:
            net = roots[net]
        return net

    ports = sorted(
        (not is_supply(label.text), label.text, net + first) for label, net in extraction.ports if net != NO_NET
    )
    for _, text, net in ports:
        if (known := netlist.ports.setdefault(text, net)) != net:
            split_labels.add(text)
            roots[root(net)] = root(known)
        names[net] = names[net] or text
    netlist.roots = roots = list(map(root, roots))
    netlist.ports = {text: roots[net] for text, net in netlist.ports.items()}
    is_named = list(map(bool, names))
    outputs = [[is_output(pin) for pin in cell.pins] for cell in extraction.cells]
    is_fill = [all(map(is_supply, cell.pins)) for cell in extraction.cells]
    for instance, kind in enumerate(extraction.instances.cells):
        if is_fill[kind]:
            continue
        name, start = extraction.instances.title(instance), extraction.pin_starts[instance]
        netlist.instance_names.append(name)
        netlist.instance_kinds.append(kind)
        for at, pin in enumerate(extraction.cells[kind].pins):
            netlist.pin_nets.append(net := roots[extraction.pin_nets[start + at] + first])
            if not is_named[net] and (outputs[kind][at] or not names[net]):
                names[net] = f"{name}/{pin}"
    return netlist, split_labels
