"""Holds a layout's cells and wiring to its netlist."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import partial

from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.connectivity.compare.alignment import Allowances
from maskarea.connectivity.compare.comparison import compare
from maskarea.connectivity.compare.results import LvsResult
from maskarea.connectivity.compare.sources import with_layout, with_modules
from maskarea.connectivity.wired import Setup
from maskarea.formats.netlists.read import ModuleSet, NetlistFile, is_layout_file
from maskarea.formats.read import read
from maskarea.layout.layout import Layout
from maskarea.request.replay import replayable
from maskarea.request.request import LayoutSource, Scope, as_contact, select_cell
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import Labels, Stack, StackLayers, make_stack
from maskarea.tech.supplies import Supplies
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress

NetlistSource = NetlistFile | Iterable[NetlistFile] | Layout

_MOST_CLOSE_UPS = 11  # beside the whole cell, they fill three rows of four
# For a stack without a technology, or a technology that names no supplies.
_USUAL_SUPPLIES = Supplies(
    (*((name, "power") for name in ("VPWR", "VDD", "VCC")), *((name, "ground") for name in ("VGND", "VSS", "GND")))
)


def lvs(
    layout: LayoutSource,
    netlist: NetlistSource,
    *,
    cell: str | None = None,
    module: str | None = None,
    tech: Tech = None,
    stack: StackLayers = None,
    labels: Labels = None,
    ties: str | Iterable[str] = (),
    must_connect: str | Iterable[str] = (),
    contact: Contact = "corner",
    threads: int | None = None,
    progress: Progress = None,
) -> LvsResult:
    """Compare the layout's cells and wiring with a netlist, and place each fault. Devices are not extracted.

    Args:
        netlist: One or more files of gate-level Verilog, SPICE or CDL, plain or gzipped; or another layout.
        module: The netlist's top module, or the other layout's cell. Default: the one named like `cell`, or else the
            only top one.
        tech, stack, labels, ties, must_connect, contact: As for `nets`.
        layout, cell, threads, progress: As for `area`.

    Raises:
        ReadError: The netlist is behavioural, is made of transistors, or cannot be read.
        RequestError: It lacks a module, or is of another design.
    """
    technology = as_technology(tech)
    scope = Scope(threads=threads, progress=progress, tech=technology)
    run = partial(lvs_of_cell, cell=cell, scope=scope, stack=make_stack(technology, stack, labels), contact=contact)
    return replayable(partial(run, reference=read_netlist(netlist), module=module), layout)


def read_netlist(netlist: NetlistSource, libs: Sequence[str] = ()) -> ModuleSet | Layout:
    """`libs` supply the cells of a layout."""
    if isinstance(netlist, Layout):
        return netlist
    files = list(netlist) if isinstance(netlist, Iterable) and not isinstance(netlist, str | bytes) else [netlist]
    if not files or not all(isinstance(file, str | os.PathLike) for file in files):
        raise RequestError(f"a netlist is one or more paths, or a Layout, not {netlist!r}.")
    return read(files[0], libs=libs) if len(files) == 1 and is_layout_file(files[0]) else ModuleSet(files)


def lvs_of_cell(
    layout: Layout,
    cell: str | None,
    reference: ModuleSet | Layout,
    scope: Scope,
    stack: Stack,
    *,
    module: str | None = None,
    contact: Contact = "corner",
    drawing: bool = False,
    pictured: int = _MOST_CLOSE_UPS,
) -> LvsResult:
    """With `drawing`, the first `pictured` findings get a close-up."""
    if cell is None and len(layout.top_cells) > 1 and isinstance(reference, ModuleSet):
        described = [name for name in layout.top_cells if (each := reference.get(name)) and each.instance_names]
        cell = module if module in layout.cells else described[0] if len(described) == 1 else None
    setup = Setup(layout, select_cell(layout, cell), stack.resolve(layout), scope, as_contact(contact))
    technology = as_technology(scope.tech)
    supply_kind = (technology.supplies if technology and technology.supplies.names else _USUAL_SUPPLIES).kind
    if isinstance(reference, ModuleSet):
        comparands = with_modules(setup, reference, reference.top(setup.cell.name, module))
    else:
        other = select_cell(reference, module or (setup.cell.name if setup.cell.name in reference.cells else None))
        old = setup._replace(layout=reference, cell=other, stack=stack.resolve(reference))
        comparands = with_layout(setup, old, lambda name: supply_kind(name) is not None)
    return compare(setup, comparands, Allowances(supply_kind), pictured * drawing)
