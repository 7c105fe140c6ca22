"""A layout in memory."""

import re
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from types import MappingProxyType

from maskarea.base.errors import LimitError, ReadError
from maskarea.layout._native import Role, bottom_up, layers_with_shapes, unplaced_cells
from maskarea.layout.linking import Draft, cells_by_name

IN_MEMORY = "the layout in memory"  # the source of one that came from no file


class Layout:
    """The cells of one file, read once for any number of questions. Get one from `maskarea.read`.

    Attributes:
        source: The file's name, as messages give it.
        format: "GDSII", "OASIS" or "CSV"; "memory" if there was no file.
        dbu_um: The database unit in µm.
        cells: The names of the defined cells.
        top_cells: The cells that no other places, those with the most shapes first.
        layers: The keys of the layers with shapes, such as "68/20" or a CSV's "met1", in numeric order.
        layer_names: The name of each layer that has one, by key.
        warnings: What was doubtful in the file.
    """

    def __init__(self, draft: Draft, source: str, format: str) -> None:
        store = draft.store
        self._store = store
        self._dbu = draft.dbu
        self._read_again: Callable[[], Layout] | None = None  # if it came from files
        self._stamps: Mapping[str, object] = {}  # of those files, by path
        self._unread = tuple(draft.unread)
        self._allows_missing = False
        self._rows = draft.rows
        self._empty_shapes = tuple(dict.fromkeys(draft.empty_shapes))
        self._cell_indices = cells_by_name(store, Role.DEFINED)
        order = bottom_up(store, self._cell_indices.values())
        sizes = unplaced_cells(store, order)

        self.source = source
        self.format = format
        self.dbu_um = float(draft.dbu)
        self.cells = tuple(self._cell_indices)
        self.top_cells = tuple(name for _, name in sorted((-size, store.name(cell)) for cell, size in sizes.items()))
        self.layers = tuple(in_layer_order(store.layer_keys[layer] for layer in layers_with_shapes(store, order)))
        self.layer_names: Mapping[str, str] = MappingProxyType(draft.layer_names)
        self.warnings = (*draft.warnings, *(f"Not all is read: {each}." for each in draft.unread))

    def __repr__(self) -> str:
        return f"<Layout {self.source!r}: {len(self.cells)} cells, {len(self.layers)} layers>"

    def _shapes_elsewhere(self, layers: Sequence[int], sizes: Sequence[float]) -> float:
        """How many shapes of the top cell only a cluster's workers hold, so that `sizes` lacks them."""
        return 0

    def _way_back(self) -> Callable[[], "Layout"]:
        """Lets a result get this layout later. If the files can be read again, it does not keep the layout alive."""
        if (read_again := self._read_again) is None:
            return lambda: self
        alive = weakref.ref(self)
        return lambda: alive() or read_again()


def allowing_missing(layout: Layout, is_allowed: bool) -> Layout:
    """The layout, which if `is_allowed` may be measured in spite of undefined cells and data that is not read."""
    if not is_allowed or layout._allows_missing:
        return layout
    allowing = copy(layout)
    allowing._allows_missing = True
    if read_again := layout._read_again:
        allowing._read_again = lambda: allowing_missing(read_again(), True)
    return allowing


def in_layer_order(keys: Iterable[str]) -> list[str]:
    """Sort layer keys by the numbers in them: 2/0 before 10/0, then met2 before met10."""

    def parts(key: str) -> tuple[list[str | int], str]:
        return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]{1,30})", key))], key

    return sorted(keys, key=parts)


@contextmanager
def errors_naming(source: str) -> Iterator[None]:
    """Put the file's name before the messages of code that does not know it."""
    try:
        yield
    except (ReadError, LimitError) as error:
        raise type(error)(f"{source}: {error}") from None
