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
    """A text on another datatype of a conductor's layer was probably meant to name its net."""
    conductors: dict[str, str] = {}  # by the number of the layer
    for key, level in stack.labels.items():
        conductors.setdefault(key.partition("/")[0], stack.levels[level].name)
    for each, choice in zip(stack.levels, stack.choices, strict=True):
        if choice.keys and not each.is_cut:  # the first key is the drawn layer, and the others are fill and markers
            conductors.setdefault(choice.keys[0].partition("/")[0], each.name)
    unread: dict[str, dict[str, None]] = {}
    for text in cell.texts:
        if text.string and text.layer not in stack.labels and text.layer.partition("/")[0] in conductors:
            unread.setdefault(text.layer, {})[text.string] = None
    warnings = []
    for key in in_layer_order(unread):
        pair = f"{key}={conductors[key.partition('/')[0]]}"
        warnings.append(
            f"Cell {cell.name}: the texts on {key} ({listed(sorted(unread[key]), 5)}) are not read as labels, so no "
            f'short or open among them can show. Give --labels {pair}, or labels = ["{pair}"] in the settings.'
        )
    return warnings
