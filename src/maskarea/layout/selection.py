"""Selects one cell of a layout, and prepares it for measuring."""

from __future__ import annotations

from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from maskarea.base.errors import RequestError
from maskarea.base.suggest import did_you_mean, listed
from maskarea.layout._native import (
    Role,
    Store,
    bottom_up,
    cell_bounds,
    cells_with_free_placements,
    layers_with_shapes,
    make_rigid,
    own_texts,
)
from maskarea.layout.layout import Layout, errors_naming, in_layer_order


class Text(NamedTuple):
    """A text, at a position in whole database units."""

    string: str
    layer: str
    x: int
    y: int


class Selection:
    """A cell under which every placement is rigid, there is no cycle, and all is within the coordinate limit.

    Attributes:
        cell: The cell's index in `store`.
        dbu: The database unit in µm, exactly.
        half_unit_bounds: The box around all its shapes, in half database units; None if it has no area.
        layers: The index of each layer with shapes under the cell, by key, in numeric order.
        missing_cells: The cells that are placed under it but not defined. They are empty.
        warnings: The layout's, and one for the missing cells.
    """

    def __init__(self, layout: Layout, name: str) -> None:
        store = layout._store
        self.source = layout.source
        self._drawn_cell = layout._cell_indices[name]
        self.name = name
        self.store: Store = store
        self.dbu: Fraction = layout._dbu
        self.cell = self._drawn_cell

        order = bottom_up(store, [self.cell])
        self.missing_cells = tuple(sorted(store.name(cell) for cell in order if store.role(cell) == Role.MISSING))
        if free := cells_with_free_placements(store, order):
            self.cell = make_rigid(store, self.cell, free)
            order = bottom_up(store, [self.cell])
        self.half_unit_bounds = cell_bounds(store, order).get(self.cell)
        indices = {store.layer_keys[layer]: layer for layer in layers_with_shapes(store, order)}
        self.layers = {key: indices[key] for key in in_layer_order(indices)}
        self.warnings = layout.warnings + _missing_cell_warnings(self.missing_cells)

    @property
    def is_as_drawn(self) -> bool:
        """Whether no placement under it is magnified, or turned by an odd angle."""
        return self.cell == self._drawn_cell

    def with_content(self, store: Store, cell: int) -> Selection:
        """A stand-in for the tiles, whose shapes are those of a cell in a store with the same layer indices."""
        other = copy(self)
        other.store, other.cell = store, cell
        return other

    @cached_property
    def cells(self) -> tuple[str, ...]:
        """The names of the cell and of the defined cells under it, in the file's order."""
        below = sorted(bottom_up(self.store, [self._drawn_cell]))
        return tuple(self.store.name(cell) for cell in below if self.store.role(cell) == Role.DEFINED)

    @cached_property
    def texts(self) -> tuple[Text, ...]:
        """The cell's own texts, without those of the cells that it places."""
        with errors_naming(self.source):
            return tuple(map(Text._make, own_texts(self.store, self._drawn_cell)))


_SELECTIONS: WeakKeyDictionary[Layout, dict[str, Selection]] = WeakKeyDictionary()


def select(layout: Layout, cell: str | None = None) -> Selection:
    """The named cell, or else the one top cell. The result is kept, so asking again is free."""
    name = _only_top_cell(layout) if cell is None else cell
    if name not in layout._cell_indices:
        hint = did_you_mean(name, layout.cells) or f" Its top cells are: {listed(layout.top_cells) or 'none'}."
        raise RequestError(f"{layout.source} defines no cell named {name}.{hint}")
    selections = _SELECTIONS.setdefault(layout, {})
    if name not in selections:
        with errors_naming(layout.source):
            selections[name] = Selection(layout, name)
    return selections[name]


def require_whole(layout: Layout, cell: Selection) -> None:
    """No figure and no verdict holds for a layout of which a part is unknown."""
    if layout._allows_missing:
        return
    allow = "--allow-missing (in Python, read with allow_missing=True)"
    if layout._unread:
        raise RequestError(
            f"{layout.source}: {layout._unread[0]}, and would not be read. If files were joined, give the first "
            f"alone and the others with --lib. Or go on without that data by {allow}."
        )
    if cell.missing_cells:
        raise RequestError(
            f"{layout.source}: cells are placed but not defined, so their shapes are unknown: "
            f"{listed(cell.missing_cells)}. Supply them with --lib, or take them as empty by {allow}."
        )


def _only_top_cell(layout: Layout) -> str:
    tops = layout.top_cells
    if not tops:
        raise RequestError(f"{layout.source} has no cells, so there is nothing to measure. Export it again.")
    if len(tops) > 1:
        raise RequestError(
            f"{layout.source} has {len(tops)} top cells. Choose one with --cell; most commands also take --all-cells. "
            f"Largest first: {listed(tops, 20)}."
        )
    return tops[0]


def _missing_cell_warnings(names: tuple[str, ...]) -> tuple[str, ...]:
    if not names:
        return ()
    if len(names) == 1:
        return (f"Cell {names[0]} is placed but not defined, so it counts as empty. Supply it with --lib.",)
    return (
        f"{len(names)} cells are placed but not defined, so they count as empty: {listed(names)}. "
        "Supply them with --lib.",
    )
