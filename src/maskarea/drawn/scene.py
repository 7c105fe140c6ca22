"""What the picture of a trace shows. Lengths are in half units."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from maskarea.drawn.windows import Place

if TYPE_CHECKING:
    from maskarea.drawn.conductors import Conductors

Frame = tuple[float, float, float, float]

MOST_CLOSE_UPS = 3
_MOST_PARTS = 20_000  # of one level in a close-up


class Patch(NamedTuple):
    """Some shapes of one level."""

    side: int  # the `Side` flags of the ends that they are joined to
    outlines: list[list[Place]]


class TraceCloseUp(NamedTuple):
    frame: Frame
    patches: list[Patch]  # from the bottom up
    mark: list[Place]  # the outline of a suspect, or the two points of a gap


class TraceScene(NamedTuple):
    frame: Frame
    ends: tuple[list[Place], list[Place]]
    chain: list[list[Place]]  # each shape's outline
    close_ups: list[TraceCloseUp]


def outline_of(conductors: Conductors, shape: int) -> list[Place]:
    left, bottom, right, top = conductors.drawn.box(shape)
    return conductors.drawn.outline(shape) or [(left, bottom), (right, bottom), (right, top), (left, top)]


def close_up(
    conductors: Conductors, sides: Sequence[bytes], mark: list[Place], shapes: Collection[int]
) -> TraceCloseUp:
    """The surroundings of a mark, on the layers of `shapes`."""
    xs, ys = zip(*mark, strict=True)
    boxes = [conductors.drawn.box(shape) for shape in shapes]
    wire_width = min(min(right - left, top - bottom) for left, bottom, right, top in boxes)
    reach = 0.75 * max(max(xs) - min(xs), max(ys) - min(ys)) + 6 * wire_width
    x, y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    frame = x - reach, y - reach, x + reach, y + reach
    layers, patches = set(map(conductors.drawn.layer, shapes)), []
    for choice, parts, flags in zip(conductors.stack.choices, conductors.levels, sides, strict=True):
        if layers.isdisjoint(choice.operands[0]):
            continue
        by_side: dict[int, list[list[Place]]] = {}
        for part in sorted(parts.touching(*frame), key=lambda part: not flags[part])[:_MOST_PARTS]:
            by_side.setdefault(flags[part], []).append(parts.corners(part))
        patches += [Patch(side, outlines) for side, outlines in sorted(by_side.items())]
    return TraceCloseUp(frame, patches, mark)
