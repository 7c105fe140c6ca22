"""Opens a netlist and a layout down to the same cells."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import ReadError, RequestError
from maskarea.base.suggest import did_you_mean, listed
from maskarea.circuit.device import Device
from maskarea.circuit.flatten import ModuleTree
from maskarea.circuit.netlist import LeafKind, Netlist
from maskarea.comparison.cell_names import CellNames, Equations
from maskarea.comparison.models import modelled_cells
from maskarea.comparison.pin_names import WellTexts
from maskarea.connectivity.cells.pins import CellLibrary
from maskarea.layout._native import Treatment, listed_counts
from maskarea.layout.instances import treatment_table

if TYPE_CHECKING:
    from maskarea.circuit.design import Design
    from maskarea.circuit.module import Module
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.connectivity.cells.extraction import Extractor
    from maskarea.connectivity.cells.wiring import Setup

MOST_NAMED = 5  # names in a message
_MANY_INSTANCES, _MOST_FOR_EACH_PLACED = 100_000, 10  # a netlist beyond both is of another design
_BLOCKING_DEVICES = "cd"  # capacitors and diodes, by their letters. Leaving one out joins and parts no nets


class Comparands(NamedTuple):
    netlist: Netlist
    extraction: Extraction
    cell_names: CellNames
    well_texts: WellTexts
    outputs: Mapping[str, Collection[str]] = {}  # the ports that are declared so, of the top and of the cells
    is_layout: bool = False  # the netlist was made from one
    unknown_cells: Collection[str] = ()  # that neither side defines. Unless they turn out wrong cells, that is an error
    must_connect: Collection[str] = ()
    not_checked: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def with_modules(extractor: Extractor, modules: Design, top: Module, equations: Equations) -> Comparands:
    setup, library, labelled, holds = extractor.setup, extractor.library, extractor.labelled, extractor.holds
    tree = ModuleTree(modules, top)
    wanted = {module.name: module.is_spice for module in tree.opened if module is not top}
    wanted |= {name: name in tree.any_case for name in sorted(tree.leaves)}
    names = CellNames(library, setup, wanted, equations, described=modules.modules)

    # A library's schematic often has levels that its layout lacks.
    leaves = names.indices(tree.leaves)
    boxes = [
        module.name
        for module in tree.opened
        if module.is_spice and module is not top and module.instance_names and not module.fault
        if (cells := names.indices([module.name])) and not any(holds(cell, leaves) for cell in cells)
    ]
    tree = ModuleTree(modules, top, {*boxes, *modelled_cells(tree, extractor, names)})
    _refuse_far_larger(setup, library, tree)
    netlist = tree.flattened(lambda name: {pin for index in names.indices([name]) for pin in library.cells[index].pins})
    if device := next((each for each in netlist.devices if each.letter not in _BLOCKING_DEVICES), None):
        raise _no_devices(device)
    if not netlist.instance_names and netlist.devices:
        raise _no_devices(netlist.devices[0])
    _refuse_cells_taken_for_devices(tree, library)
    unknown = _unknown_cells(setup, library, names, modules, netlist)

    # A labelled cell that is no leaf is opened if it holds any, and otherwise is an instance too.
    leaves, macros = names.indices(tree.leaves), names.indices(module.name for module in tree.opened)
    opened = {index for index in labelled - leaves if index in macros or holds(index, leaves)}
    extraction = extractor.extraction(opened, leaves)

    notes = []
    if closed := sorted({*boxes, *(library.cells[cell].name for cell in leaves if holds(cell, labelled))}):
        notes.append(
            f"The inside of {listed(closed, MOST_NAMED)}, which is a box with pins here: give its module of cells."
        )
    if devices := [each.name for each in netlist.devices]:
        notes.append(f"The capacitors and diodes {listed(devices, MOST_NAMED)}: devices are not extracted.")
    declaring = (top, *filter(None, map(modules.get, tree.leaves)))
    return Comparands(
        netlist,
        extraction,
        names,
        WellTexts(setup, library),
        outputs={module.name: module.outputs for module in declaring},
        unknown_cells=unknown,
        not_checked=tuple(notes),
        warnings=tuple(modules.warnings),
    )


def _refuse_far_larger(setup: Setup, library: CellLibrary, tree: ModuleTree) -> None:
    """A few lines can describe millions of instances, which take gigabytes to flatten."""
    if tree.instance_count > _MANY_INSTANCES:
        treatments = treatment_table(setup.cell, dict.fromkeys(library.cells, Treatment.OPENED))
        placed = round(listed_counts(setup.cell.store, library.order, treatments)[setup.cell.cell])
        if tree.instance_count > _MOST_FOR_EACH_PLACED * placed:
            raise RequestError(
                f"{tree.top.place}: {tree.top.name} has {tree.instance_count:,} instances, and cell {setup.cell.name} "
                f"of {setup.layout.source} places only {placed:,}. Give that cell's netlist, with cells as its leaves."
            )


def _unknown_cells(setup: Setup, library: CellLibrary, names: CellNames, modules: Design, netlist: Netlist) -> set[str]:
    """Raises if one cannot be a cell of the layout's library, as the start of the names shows."""
    placed = [cell.name for cell in library.cells.values() if cell.pins]
    prefixes = [prefix for prefix in map(_prefix, placed) if prefix]
    has_convention = 2 * (len(prefixes) - len(set(prefixes))) >= len(placed)
    unknown = set()
    for kind in netlist.kinds:
        if kind.cell in setup.cell.missing_cells:
            raise RequestError(
                f"{setup.layout.source} places {kind.cell} but does not define it. Supply it with --lib."
            )
        is_sibling = _prefix(kind.cell) in prefixes
        if names.indices([kind.cell]) or is_sibling or kind.cell in setup.layout.cells:
            continue
        if module := modules.get(kind.cell):
            if module.devices and has_convention:
                raise _no_devices(module.devices[0])
        elif has_convention:
            raise missing_module(kind, setup, placed)
        else:
            unknown.add(kind.cell)
    return unknown


def _refuse_cells_taken_for_devices(tree: ModuleTree, library: CellLibrary) -> None:
    """An X line with a size reads as a device if its cell is not defined. A macro of such lines must not be a box."""
    placed = {cell.name.lower() for cell in library.cells.values() if cell.pins}
    leaves = {tree.modules.callee(use) for module in tree.opened for use in module.uses}
    for device in (each for leaf in leaves if leaf for each in leaf.devices if each.letter == "x"):
        if not device.has_model_name and device.model.lower() in placed:
            raise device.place.fault(
                f"{device.model} is a cell of the layout, but its subcircuit is missing, so the order of its pins is "
                "unknown. Name the file that defines it too."
            )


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
        advice += f" If the layout has it under another name, give --equate {kind.cell}=NAME."
    else:
        advice = (
            " The layout places no cell with labels: a flattened one cannot be compared, as devices are not extracted."
        )
    return RequestError(
        f"{kind.place()}: the module {kind.cell} is missing, and {setup.layout.source} places no such cell.{advice}"
    )
