"""Cuts a layer into windows whose shapes fit in memory. Lengths are in half units."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maskarea.layout._native import Walker

HalfUnitBox = tuple[int, int, int, int]
Place = tuple[float, float]

SHAPES_PER_WINDOW = 250_000
_MOST_GROWTH = 1.5  # of the shapes, when a window is halved: crossing wires would be in every half


def around(box: Sequence[float]) -> HalfUnitBox:
    return math.floor(box[0]), math.floor(box[1]), math.ceil(box[2]), math.ceil(box[3])


def tiling(walker: Walker, whole: HalfUnitBox, count: float) -> Iterator[tuple[HalfUnitBox, float]]:
    """Windows that tile `whole`, which `count` shapes meet, each with its own count. Empty ones are left out."""
    pending = [(whole, count)]
    while pending:
        window, count = pending.pop()
        for halves in _halvings(window) if count > SHAPES_PER_WINDOW else ():
            counts = [walker.count(half, most=count) for half in halves]
            if sum(counts) <= _MOST_GROWTH * count:
                pending += zip(halves, counts, strict=True)
                break
        else:
            if count:
                yield window, count


def _halvings(window: HalfUnitBox) -> list[tuple[HalfUnitBox, HalfUnitBox]]:
    """The ways to halve a window, across its longer side first."""
    left, bottom, right, top = window
    x, y = (left + right) // 2, (bottom + top) // 2
    ways = [
        (right - left, ((left, bottom, x, top), (x, bottom, right, top))),
        (top - bottom, ((left, bottom, right, y), (left, y, right, top))),
    ]
    return [halves for side, halves in sorted(ways, reverse=True) if side > 1]


def clusters(walker: Walker, places: Sequence[Place]) -> Iterator[tuple[HalfUnitBox, list[int]]]:
    """Windows around the places, each with the indices of those in it."""
    pending = [list(range(len(places)))] if places else []
    while pending:
        indices = pending.pop()
        xs, ys = zip(*map(places.__getitem__, indices), strict=True)
        left, bottom, right, top = window = around((min(xs), min(ys), max(xs), max(ys)))
        if max(right - left, top - bottom) <= 2 or walker.count(window, most=SHAPES_PER_WINDOW) <= SHAPES_PER_WINDOW:
            yield window, indices
            continue
        axis, middle = (0, (left + right) / 2) if right - left > top - bottom else (1, (bottom + top) / 2)
        pending.append([index for index in indices if places[index][axis] >= middle])
        pending.append([index for index in indices if places[index][axis] < middle])
