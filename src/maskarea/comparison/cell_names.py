"""Which cells of the layout a name of the netlist stands for: by spelling, as a copy, or as the user equates them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

from maskarea.base.errors import RequestError
from maskarea.base.suggest import listed
from maskarea.layout._native import Store, bottom_up, cell_items, own_texts

if TYPE_CHECKING:
    from maskarea.connectivity.cells.pins import CellLibrary
    from maskarea.connectivity.cells.wiring import Setup

Equations = Collection[tuple[str, str]]  # a cell of the netlist, and one of the layout
StoredCell = tuple[Store, int]


def read_equations(texts: Iterable[str]) -> Equations:
    equations = []
    for text in texts:
        ours, _, theirs = (side.strip() for side in text.partition("="))
        if not (ours and theirs):
            raise RequestError(f"equate takes the netlist's cell, = and the layout's, as in inv=inv$1, not {text!r}.")
        equations.append((ours, theirs))
    return equations


class CellNames:
    """Cells of the layout that stand for one name are one cell to the comparison. The first of them names all.

    Attributes:
        equated: The equations that were used, as text.
    """

    def __init__(
        self,
        library: CellLibrary,
        setup: Setup,
        wanted: Mapping[str, bool],
        equations: Equations,
        originals: Callable[[str], StoredCell | None] = lambda name: None,
        described: Collection[str] = (),
    ) -> None:
        """
        Args:
            wanted: The netlist's cells, each with whether its letter case is free.
            originals: A cell as the other layout draws it.
            described: More cells that the netlist knows, which are therefore no copies.
        """
        self._library, self._setup = library, setup
        self._indices: dict[str, list[int]] = defaultdict(list)
        for index, cell in library.cells.items():
            self._indices[cell.name].append(index)
        folded: dict[str, list[str]] = defaultdict(list)
        for name in self._indices:
            folded[name.lower()].append(name)
        self._cells: dict[str, list[str]] = {}
        for name, any_case in wanted.items():
            others = [each for each in folded.get(name.lower(), ()) if any_case and each not in wanted]
            self._cells[name] = [name] if name in self._indices else others if len(others) == 1 else []
        self.equated: list[str] = []
        self.warnings: list[str] = []
        for ours, theirs in equations:
            self._equate(ours, theirs, wanted)
        self._add_copies(originals, described)
        self._firsts: dict[str, str] = {}
        for cells in self._cells.values():
            self._unite(cells)

    def indices(self, names: Iterable[str]) -> set[int]:
        """In the store, of the layout's cells for some of the netlist's."""
        return {index for name in names for cell in self._cells.get(name, ()) for index in self._indices[cell]}

    def of_netlist(self, name: str) -> str:
        return self.of_layout(cells[0]) if (cells := self._cells.get(name)) else name

    def of_layout(self, name: str) -> str:
        while name in self._firsts:
            name = self._firsts[name]
        return name

    def _equate(self, ours: str, theirs: str, wanted: Mapping[str, bool]) -> None:
        names = [
            name for name, any_case in wanted.items() if name == ours or (any_case and name.lower() == ours.lower())
        ]
        if not names:
            self.warnings.append(f"{ours} is equated with {theirs}, but the netlist does not use {ours}.")
        elif theirs not in self._indices:
            self.warnings.append(f"{ours} is equated with {theirs}, but the layout does not place {theirs}.")
        else:
            self.equated.append(f"{ours}={theirs}")
            for name in names:
                self._cells[name].append(theirs)

    def _unite(self, cells: list[str]) -> None:
        for cell in cells[1:]:
            first, other = self.of_layout(cells[0]), self.of_layout(cell)
            one, two = (set(self._library.cells[self._indices[name][0]].pins) for name in (first, other))
            if one != two:
                raise RequestError(
                    f"{self._setup.layout.source}: the cells {first} and {other} cannot be equated, as only one of "
                    f"them has the pins {listed(sorted(one ^ two))}."
                )
            if first != other:
                self._firsts[other] = first

    def _add_copies(self, originals: Callable[[str], StoredCell | None], described: Collection[str]) -> None:
        """Cells that the netlist tells apart stay apart, even if they are drawn alike."""
        store, drawn = self._setup.cell.store, self._setup.layout._cell_indices
        known = {*described, *self._cells, *(cell for cells in self._cells.values() for cell in cells)}
        unknown = [name for name in self._indices if name not in known]
        contents = _Contents()
        for name, cells in self._cells.items():
            if not cells and (original := originals(name)):  # the copy is the other layout's
                texts = frozenset(own_texts(*original))
                alike = (each for each in self._indices.items() if frozenset(own_texts(store, each[1][0])) == texts)
                cells += (each for each, (index, *_) in alike if contents.of((store, index)) == contents.of(original))
        if not unknown:
            return
        # Equal texts are quick to test, and rule out most cells.
        by_texts: dict[Hashable, list[tuple[str, StoredCell]]] = defaultdict(list)
        for name, cells in self._cells.items():
            own = [(store, drawn[each]) for each in {name, *cells} if each in drawn]
            for original in filter(None, [*own, originals(name)]):
                by_texts[frozenset(own_texts(*original))].append((name, original))
        for name in unknown:
            copy = store, self._indices[name][0]
            candidates = by_texts.get(frozenset(own_texts(*copy)), ())
            equals = {each for each, original in candidates if contents.of(original) == contents.of(copy)}
            if len(equals) > 1:
                equals = set(sorted((each for each in equals if each in name), key=len)[-1:])
            for each in equals:
                self._cells[each].append(name)


class _Contents:
    """Numbers cells so that those with the same shapes, texts and placements are equal, whatever their names."""

    def __init__(self) -> None:
        self._of_cell: dict[StoredCell, int] = {}
        self._numbers: dict[Hashable, int] = {}

    def of(self, cell: StoredCell) -> int:
        store, index = cell
        for each in () if cell in self._of_cell else bottom_up(store, [index]):
            if (store, each) not in self._of_cell:
                self._of_cell[store, each] = self._numbers.setdefault(self._content(store, each), len(self._numbers))
        return self._of_cell[cell]

    def _content(self, store: Store, index: int) -> Hashable:
        (items, placements), keys = cell_items(store, index), store.layer_keys
        shapes = frozenset((kind, keys[layer], *rest) for kind, layer, *rest in items)
        children = frozenset((self._of_cell[store, child], *where) for child, *where in placements)
        # An empty cell may be one that the file lacks, and then only its name says what it is.
        return (shapes, children) if items or placements else store.name(index)
