"""The texts that name a cell's nets."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack


class Label(NamedTuple):
    """A text that names the net under its point. A point on an edge counts."""

    text: str
    level: int  # an index into the stack's levels
    x: int  # in whole database units
    y: int


def labels_of(cell: Selection, stack: ResolvedStack) -> list[Label]:
    """The cell's own texts on the stack's label layers, sorted and each once. Those of placed cells name nothing."""
    named = (text for text in cell.texts if text.layer in stack.labels and text.string)
    return sorted({Label(text.string, stack.labels[text.layer], text.x, text.y) for text in named})
