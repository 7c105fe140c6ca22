"""The netlists that cannot be held to a layout at all, each with its one message."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from maskarea.base.errors import ReadError, RequestError
from maskarea.base.suggest import did_you_mean
from maskarea.circuit.device import MODEL_NAME, Device
from maskarea.layout._native import Treatment, flat_sizes, listed_counts
from maskarea.layout.instances import treatment_table

if TYPE_CHECKING:
    from maskarea.circuit.design import Design
    from maskarea.circuit.flatten import ModuleTree
    from maskarea.circuit.netlist import LeafKind, Netlist
    from maskarea.comparison.cell_names import CellNames
    from maskarea.connectivity.cells.pins import CellLibrary
    from maskarea.connectivity.cells.wiring import Setup

_MANY_INSTANCES, _MOST_FOR_EACH_PLACED = 100_000, 10  # a netlist beyond both is of another design


def refuse_far_larger(setup: Setup, library: CellLibrary, tree: ModuleTree) -> None:
    """A few lines can describe millions of instances, which take gigabytes to flatten."""
    if tree.size.instances > _MANY_INSTANCES:
        treatments = treatment_table(setup.cell, dict.fromkeys(library.cells, Treatment.OPENED))
        placed = round(listed_counts(setup.cell.store, library.order, treatments)[setup.cell.cell])
        if tree.device_count:
            shapes = flat_sizes(setup.cell.store, library.order, list(setup.cell.layers.values()))
            placed += round(shapes[setup.cell.cell])
        if tree.size.instances > _MOST_FOR_EACH_PLACED * placed:
            raise RequestError(
                f"{tree.top.place}: {tree.top.name} has {tree.size.instances:,} instances, and cell {setup.cell.name} "
                f"of {setup.layout.source} places only {placed:,}. Give that cell's netlist."
            )


def unknown_cells(
    setup: Setup, library: CellLibrary, names: CellNames, modules: Design, netlist: Netlist, *, has_devices: bool
) -> set[str]:
    """Raises if one cannot be a cell of the layout's library, as the start of the names shows."""
    placed = [cell.name for cell in library.cells.values() if cell.pins]
    prefixes = [prefix for prefix in map(library_of, placed) if prefix]
    has_convention = 2 * (len(prefixes) - len(set(prefixes))) >= len(placed)
    unknown = set()
    for kind in netlist.kinds:
        if kind.cell in setup.cell.missing_cells:
            raise RequestError(
                f"{setup.layout.source} places {kind.cell} but does not define it. Supply it with --lib."
            )
        is_sibling = library_of(kind.cell) in prefixes
        if names.indices([kind.cell]) or is_sibling or kind.cell in setup.layout.cells:
            continue
        if module := modules.get(kind.cell):
            if module.devices and has_convention and not has_devices:
                raise no_devices(module.devices[0])
        elif has_convention:
            raise missing_module(kind, setup, placed)
        else:
            unknown.add(kind.cell)
    return unknown


def refuse_cells_taken_for_devices(tree: ModuleTree, library: CellLibrary) -> None:
    """An X line with a size reads as a device if its cell is not defined. A macro of such lines must not be a box."""
    placed = {cell.name.lower() for cell in library.cells.values() if cell.pins}
    leaves = {tree.modules.callee(use) for module in tree.opened for use in module.uses}
    for device in (each for leaf in leaves if leaf for each in leaf.devices if each.letter == "x"):
        if not MODEL_NAME.search(device.model) and device.model.lower() in placed:
            raise device.place.fault(
                f"{device.model} is a cell of the layout, but its subcircuit is missing, so the order of its pins is "
                "unknown. Name the file that defines it too."
            )


def no_devices(device: Device) -> ReadError:
    return device.place.fault(
        f"{device.name} is {device.description}, so this is a netlist of transistors. "
        "Name a technology that has devices with --tech, and keep its stack."
    )


def library_of(name: str) -> str:
    """The start of a cell's name, such as sky130_fd_sc_hd or sg13g2."""
    return next((name.lower().partition(mark)[0] for mark in ("__", "_") if mark in name), "")


def missing_module(kind: LeafKind, setup: Setup, placed: Collection[str]) -> RequestError:
    if placed:
        advice = did_you_mean(kind.cell, placed) if library_of(kind.cell) in map(library_of, placed) else ""
        advice = advice or " Name the file that defines it too, or check that the netlist is of this design."
        advice += f" If the layout has it under another name, give --equate {kind.cell}=NAME."
    else:
        advice = " The layout places no cell with labels. For a flattened one, name the library's SPICE file too."
    return RequestError(
        f"{kind.place()}: the module {kind.cell} is missing, and {setup.layout.source} places no such cell.{advice}"
    )
