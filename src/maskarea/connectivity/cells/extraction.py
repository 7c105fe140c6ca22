"""Extracts a layout's instances, pins and nets. wiring.py says how."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from maskarea.connectivity.cells.extracted import Extraction
from maskarea.connectivity.cells.pins import CellLibrary
from maskarea.connectivity.cells.wiring import Search, Setup, Wiring
from maskarea.layout._native import Treatment

if TYPE_CHECKING:
    from maskarea.base.contact import Contact
    from maskarea.layout.layout import Layout
    from maskarea.layout.selection import Selection
    from maskarea.request.request import Scope
    from maskarea.tech.stack import ResolvedStack
    from maskarea.tech.supplies import Supplies

_MOST_IN_ABUTTING = 50  # instances in a cell such as a pad; one with more is a block


def extract(
    layout: Layout,
    cell: Selection,
    stack: ResolvedStack,
    scope: Scope,
    *,
    contact: Contact = "corner",
    opened: Collection[str] = (),
    kept: Collection[str] = (),
    with_inner_nets: bool = False,
) -> Extraction:
    """A placed cell with labels is an instance: a box with pins. The shapes of other cells are wiring.

    The cells in `opened` are looked into though they have labels, and those in `kept` are instances without.
    `with_inner_nets` finds the inner contacts of flattened instances too, which takes longer.
    """
    library = CellLibrary(cell, stack)
    treatments = {
        index: Treatment.OPENED if each.name in opened else Treatment.LISTED
        for index, each in library.cells.items()
        if each.pins or each.name in opened or each.name in kept
    }
    setup = Setup(layout, cell, stack, scope, contact)
    return Extraction(Wiring(setup, library, treatments, with_inner_nets=with_inner_nets))


def extract_innermost(setup: Setup, library: CellLibrary, search: Search | None = None) -> Extraction:
    """For when no netlist says what to open."""
    return Extraction(Wiring(setup, library, library.innermost, search))


def extract_abutments(setup: Setup, library: CellLibrary, supplies: Supplies) -> Extraction:
    """The outermost cells with supply pins, joined only where they touch each other."""
    treatments = library.outermost(lambda cell: any(map(supplies.kind, cell.pins)), _MOST_IN_ABUTTING)
    return Extraction(Wiring(setup, library, treatments, has_wires=False))
