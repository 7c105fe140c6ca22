"""Resolves each cell name to one definition, within a file and between a file and its libraries."""

from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from maskarea.base.errors import LimitError, ReadError
from maskarea.base.units import common_unit
from maskarea.layout import limits
from maskarea.layout._native import Role, Store, bottom_up, cell_items, copy_cells, redirect

METADATA_CELL = "$$$CONTEXT_INFO$$$"  # where KLayout notes the origin of library cells


class SourceRows(Protocol):
    """The rows of a CSV file in its order, those without area included."""

    def packed(self) -> bytes:
        """Six 64-bit integers a row: its line, its layer's index in the store, and its box in half units."""


class EmptyShapes(NamedTuple):
    """A cell's shapes without area on one layer. A path without length is one, even if its ends give it an area."""

    cell: str
    layer: str
    records: int  # an OASIS repetition is one
    x: int  # of the first, in the cell, in database units
    y: int


class Draft:
    """What a reader found, before it becomes a Layout. Several cells may still have one name."""

    def __init__(self, store: Store, dbu: Fraction) -> None:
        self.store = store
        self.dbu = dbu
        self.layer_names: dict[str, str] = {}
        self.warnings: list[str] = []
        self.unread: list[str] = []  # where a file goes on after its end, as when two were joined
        self.empty_shapes: list[EmptyShapes] = []
        self.rows: SourceRows | None = None


def cells_by_name(store: Store, role: Role) -> dict[str, int]:
    return {store.name(cell): cell for cell in range(len(store)) if store.role(cell) == role}


def unify_names(store: Store, advice: str = "Rename or remove one of them.") -> None:
    """Point all placements of a name at its one definition."""
    chosen: dict[str, int] = {}
    replacements: dict[int, int] = {}
    for role in (Role.DEFINED, Role.MISSING):
        for cell in range(len(store)):
            if store.role(cell) == role and (first := chosen.setdefault(store.name(cell), cell)) != cell:
                replacements[cell] = first
    if METADATA_CELL in chosen:
        store.drop(chosen[METADATA_CELL])
    if not replacements:
        return

    for cell, first in replacements.items():
        is_rival = store.role(cell) == store.role(first) == Role.DEFINED
        if is_rival and _content(store, cell) != _content(store, first):
            raise ReadError(f"two different cells are named {store.name(cell)}. {advice}")
        store.drop(cell)
    redirect(store, replacements)


def _content(store: Store, cell: int) -> Hashable:
    """A value that is equal for cells that hold the same things, in whatever order."""
    items, placements = cell_items(store, cell)
    for placed, *where in placements:
        items.append((_content(store, placed) if store.role(placed) == Role.GROUP else store.name(placed), *where))
    return frozenset(Counter(items).items())


def adopt(draft: Draft, libraries: Sequence[Draft]) -> None:
    """Take the draft's missing cells, and the cells that they need, from the libraries."""
    draft.unread += [each for library in libraries for each in library.unread]
    offers = [cells_by_name(library.store, Role.DEFINED) for library in libraries]
    copies: list[dict[int, int]] = [{} for _ in libraries]
    while True:
        missing = cells_by_name(draft.store, Role.MISSING)
        wanted = [[offer[name] for name in missing if name in offer] for offer in offers]
        if not any(wanted):
            return
        for index, library in enumerate(libraries):
            if wanted[index]:
                _share_unit(draft, library.dbu, copies)
                order = bottom_up(library.store, wanted[index])
                factor, taken = int(library.dbu / draft.dbu), set(map(library.store.name, order))
                copy_cells(library.store, order, draft.store, factor, copies[index])
                draft.empty_shapes += _magnified([each for each in library.empty_shapes if each.cell in taken], factor)
                draft.layer_names = library.layer_names | draft.layer_names
                draft.warnings += [warning for warning in library.warnings if warning not in draft.warnings]
        unify_names(draft.store, "One is in a --lib file: rename it, or leave that library out.")
        for copied in copies:
            for original in [original for original, copy in copied.items() if draft.store.role(copy) == Role.DROPPED]:
                del copied[original]


def _share_unit(draft: Draft, other: Fraction, copies: list[dict[int, int]]) -> None:
    """Make the draft's database unit divide another, so that nothing is rounded."""
    shared = common_unit([draft.dbu, other])
    units = f"{float(draft.dbu):g} µm and a library's is {float(other):g} µm"
    if max(draft.dbu, other) / shared > limits.UNIT_RATIO:
        raise LimitError(f"the database unit is {units}, and no usable unit divides both. Save both in one unit.")
    if shared == draft.dbu:
        return
    draft.warnings.append(f"The layout's database unit is {units}, so results are in units of {float(shared):g} µm.")
    finer = Store()
    renumbered: dict[int, int] = {}
    copy_cells(draft.store, bottom_up(draft.store, range(len(draft.store))), finer, int(draft.dbu / shared), renumbered)
    for copied in copies:
        copied.update({original: renumbered[copy] for original, copy in copied.items()})
    draft.empty_shapes = _magnified(draft.empty_shapes, int(draft.dbu / shared))
    draft.store, draft.dbu = finer, shared


def _magnified(shapes: Sequence[EmptyShapes], factor: int) -> list[EmptyShapes]:
    return [each._replace(x=each.x * factor, y=each.y * factor) for each in shapes]
