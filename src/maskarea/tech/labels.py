"""The texts that name a cell's nets."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.suggest import listed
from maskarea.layout.layout import in_layer_order

if TYPE_CHECKING:
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack


class Label(NamedTuple):
    """A text that names the net under its point. A point on an edge counts."""

    text: str
    level: int  # an index into the stack's levels
    x: int  # in whole database units
    y: int


NetLabels = Callable[[str], list[Label]]  # where the pins of a netlist's net are; nowhere if it has no such net


def labels_of(cell: Selection, stack: ResolvedStack) -> list[Label]:
    """The cell's own texts on the stack's label layers, sorted and each once. Those of placed cells name nothing."""
    named = (text for text in cell.texts if text.layer in stack.labels and text.string)
    return sorted({Label(text.string, stack.labels[text.layer], text.x, text.y) for text in named})


def unread_text_warnings(cell: Selection, stack: ResolvedStack) -> list[str]:
    """For the texts on a layer number that several conductors share."""
    unread: dict[str, set[str]] = {}
    for text in cell.texts:
        if text.string and text.layer in stack.unread:
            unread.setdefault(text.layer, set()).add(text.string)
    warnings = []
    for key in in_layer_order(unread):
        names = [stack.levels[level].name for level in stack.unread[key]]
        warnings.append(
            f"Cell {cell.name}: the texts on {key} ({listed(sorted(unread[key]), 5)}) are not read as labels, as they "
            f'could name {" or ".join(names)}. Say which: give --labels {key}={names[0]}, or labels = ["{key}='
            f'{names[0]}"] in the settings.'
        )
    return warnings
