"""The pins of placed cells, which are their labels."""

from __future__ import annotations

from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from maskarea.layout._native import Role, bottom_up, own_texts
from maskarea.layout.layout import errors_naming
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack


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
        store = top.store
        self.order = bottom_up(store, [top.cell])
        with errors_naming(top.source):
            self.cells = {
                cell: _pins(store.name(cell), own_texts(store, cell), stack)
                for cell in self.order[:-1]
                if store.role(cell) != Role.GROUP
            }


def _pins(name: str, texts: list[tuple[str, str, int, int]], stack: ResolvedStack) -> CellPins:
    levels = stack.pin_labels
    labels = sorted({Label(text, levels[layer], x, y) for text, layer, x, y in texts if text and layer in levels})
    by_pin = {pin: tuple(own) for pin, own in groupby(labels, attrgetter("text"))}
    others = frozenset(text for text, *_ in texts if text not in by_pin)
    return CellPins(name, tuple(by_pin), tuple(by_pin.values()), others)
