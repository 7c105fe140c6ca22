"""Extracts a layout's instances, pins and nets. wired.py says how."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from maskarea.connectivity.extracted import Extraction
from maskarea.connectivity.pins import CellLibrary
from maskarea.connectivity.wired import Search, Setup, Wiring
from maskarea.layout._native import Treatment

if TYPE_CHECKING:
    from maskarea.base.contact import Contact
    from maskarea.layout.layout import Layout
    from maskarea.layout.selection import Selection
    from maskarea.request.request import Scope
    from maskarea.tech.stack import ResolvedStack

_NO_SEARCH = Search()


def extract(
    layout: Layout,
    cell: Selection,
    stack: ResolvedStack,
    scope: Scope,
    *,
    contact: Contact = "corner",
    opened: Collection[str] = (),
    kept: Collection[str] = (),
) -> Extraction:
    """A placed cell with labels is an instance: a box with pins. The shapes of other cells are wiring.

    The cells in `opened` are looked into though they have labels, and those in `kept` are instances without.
    """
    library = CellLibrary(cell, stack)
    treatments = {
        index: Treatment.OPENED if each.name in opened else Treatment.LISTED
        for index, each in library.cells.items()
        if each.pins or each.name in opened or each.name in kept
    }
    return extract_as(Setup(layout, cell, stack, scope, contact), library, treatments)


def extract_as(
    setup: Setup, library: CellLibrary, treatments: Mapping[int, Treatment], search: Search = _NO_SEARCH
) -> Extraction:
    """`treatments` goes by a cell's index in the store. The cells that it leaves out are wiring."""
    return Extraction(Wiring(setup, library, treatments, search))
