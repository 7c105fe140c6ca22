"""The texts that one cell adds to and removes from another. Swapping two supplies' labels changes no area."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Literal

from maskarea.base.units import Bounds, common_unit, scaled
from maskarea.layout.selection import Selection

ChangeKind = Literal["added", "removed"]
_PlacedText = tuple[str, str, int, int]  # its string, its layer and its point


@dataclass(frozen=True, kw_only=True, slots=True)
class LabelChange:
    """A text of the compared cell that only one side has. One that moved is removed in one place, added in another."""

    kind: ChangeKind
    label: str
    layer: str
    point: tuple[int, int]


def label_changes(
    before: Selection, after: Selection, layers: Collection[str], region: Bounds | None, tolerance: Fraction
) -> tuple[LabelChange, ...]:
    """By label, layer and point. `region` and `tolerance` are in µm, and points in the unit that the cells share."""
    if before.dbu == after.dbu and before.texts == after.texts:
        return ()
    unit = common_unit([before.dbu, after.dbu])
    old, new = (_placed_texts(cell, int(cell.dbu / unit), layers) for cell in (before, after))
    reach = int(tolerance / unit)
    sides: dict[ChangeKind, set[_PlacedText]] = {
        "removed": _unmatched(old, new, reach),
        "added": _unmatched(new, old, reach),
    }
    changes = sorted((text, kind) for kind, texts in sides.items() for text in texts)
    if region is not None:
        left, bottom, right, top = scaled(region, 1 / unit)
        changes = [(text, kind) for text, kind in changes if left <= text[2] <= right and bottom <= text[3] <= top]
    return tuple(
        LabelChange(kind=kind, label=label, layer=layer, point=(x, y)) for (label, layer, x, y), kind in changes
    )


def _placed_texts(cell: Selection, scale: int, layers: Collection[str]) -> set[_PlacedText]:
    texts = (text for text in cell.texts if text.layer in layers and text.string)
    return {(text.string, text.layer, scale * text.x, scale * text.y) for text in texts}


def _unmatched(texts: set[_PlacedText], others: set[_PlacedText], reach: int) -> set[_PlacedText]:
    """The texts with no namesake among the others within `reach` along both axes."""
    if not reach or texts <= others:
        return texts - others
    squares = defaultdict(list)
    for label, layer, x, y in others:
        squares[label, layer, x // reach, y // reach].append((x, y))

    def has_namesake(label: str, layer: str, x: int, y: int) -> bool:
        around = product((x // reach + step for step in (0, -1, 1)), (y // reach + step for step in (0, -1, 1)))
        near = (point for column, row in around for point in squares.get((label, layer, column, row), ()))
        return any(abs(x - other_x) <= reach and abs(y - other_y) <= reach for other_x, other_y in near)

    return {text for text in texts - others if not has_namesake(*text)}
