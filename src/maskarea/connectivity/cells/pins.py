"""The pins of placed cells, which are their labels."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from maskarea.layout._native import (
    Role,
    Treatment,
    bottom_up,
    copy_counts,
    flat_sizes,
    listed_counts,
    own_texts,
    placement_count,
)
from maskarea.layout.instances import treatment_table
from maskarea.layout.layout import errors_naming
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack

_FEWEST_IN_MEMORY = 20_000  # instances
_COPIES_IN_MEMORY = 20  # for each placement that is drawn


class CellPins(NamedTuple):
    name: str
    pins: tuple[str, ...]  # sorted
    labels: tuple[tuple[Label, ...], ...]  # for each pin, in the cell's coordinates
    other_texts: frozenset[str]  # those off the stack, such as the labels of wells


class CellLibrary:
    """The cells under a top cell.

    Attributes:
        order: Their indices in the store, from the bottom up, and then the top cell's.
        cells: The pins of each but the top cell and the nameless groups.
    """

    def __init__(self, top: Selection, stack: ResolvedStack) -> None:
        self._top, store = top, top.store
        self.order = bottom_up(store, [top.cell])
        with errors_naming(top.source):
            self.cells = {
                cell: _pins(store.name(cell), own_texts(store, cell), stack)
                for cell in self.order[:-1]
                if store.role(cell) != Role.GROUP
            }

    @cached_property
    def innermost(self) -> dict[int, Treatment]:
        """Opens each cell with pins that holds others. A large memory stays closed, as the tiles can reuse its rows."""
        treatments = {index: Treatment.OPENED for index, cell in self.cells.items() if cell.pins}
        counts = self.listed_counts(treatments)
        for index in self.cells:
            if counts[index] == 1 and index in treatments:
                treatments[index] = Treatment.LISTED
            elif counts[index] > _FEWEST_IN_MEMORY:
                drawn = placement_count(self._top.store, bottom_up(self._top.store, [index]))
                if counts[index] > _COPIES_IN_MEMORY * drawn:
                    treatments[index] = Treatment.LISTED
                    counts = self.listed_counts(treatments)
        return treatments

    @property
    def closed_macros(self) -> list[str]:
        return [self.cells[index].name for index in self._memories]

    def outermost(self, is_wanted: Callable[[CellPins], bool], most_inside: int) -> dict[int, Treatment]:
        """Lists the wanted cells, but looks through those that hold many others."""
        wanted = [index for index, cell in self.cells.items() if is_wanted(cell)]
        closed = dict.fromkeys(self._memories, Treatment.LISTED)
        counts = self.listed_counts(dict.fromkeys(wanted, Treatment.OPENED) | closed)
        return closed | {each: Treatment.LISTED for each in wanted if counts[each] <= most_inside}

    def instance_count(self, treatments: Mapping[int, Treatment]) -> int:
        return int(self.listed_counts(treatments)[self._top.cell])

    def copy_counts(self, treatments: Mapping[int, Treatment]) -> dict[int, float]:
        """For each listed cell that has any, its copies outside the others."""
        listed = {cell for cell, each in treatments.items() if each == Treatment.LISTED}
        counts = copy_counts(self._top.store, self._top.cell, listed)
        return {cell: counts[cell] for cell in self.order if cell in listed and counts[cell]}

    @cached_property
    def _memories(self) -> list[int]:
        """The cells that `innermost` does not open though they hold cells with pins."""
        counts = self.listed_counts(dict.fromkeys(self.innermost, Treatment.OPENED))
        return [index for index, each in self.innermost.items() if each == Treatment.LISTED and counts[index] > 1]

    def sizes(self, keys: Collection[str]) -> list[float]:
        """For each cell in the store, its shapes on some layers if it were flattened."""
        return flat_sizes(self._top.store, self.order, [at for key, at in self._top.layers.items() if key in keys])

    def listed_counts(self, treatments: Mapping[int, Treatment]) -> list[float]:
        return listed_counts(self._top.store, self.order, treatment_table(self._top, treatments))


def _pins(name: str, texts: list[tuple[str, str, int, int]], stack: ResolvedStack) -> CellPins:
    levels = stack.pin_labels
    labels = sorted({Label(text, levels[layer], x, y) for text, layer, x, y in texts if text and layer in levels})
    by_pin = {pin: tuple(own) for pin, own in groupby(labels, attrgetter("text"))}
    others = frozenset(text for text, *_ in texts if text not in by_pin)
    return CellPins(name, tuple(by_pin), tuple(by_pin.values()), others)
