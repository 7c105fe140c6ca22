"""Boxes that are surely within a distance of some *sources*, by paths inside some *ways*. Lengths are in grid units."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Floats, Integers
from maskarea.derived._native import joined_in_rows
from maskarea.masks._native import Polygons
from maskarea.request.outlines import as_arrays, from_shapely
from maskarea.sweep.boxes._native import touching_pairs
from maskarea.tiling.summary.drawing import FlatDrawing

_ANGLES = np.radians([15, 30, 45, 60, 75])  # of the corners of the boxes that stand for a disc
_FIRST_LEGS = 0.25, 0.5, 0.75  # of the distance, before a bend


class Radius(NamedTuple):
    distance: float
    is_square: bool


def surely_reached(sources: FlatDrawing, ways: Polygons | None, radius: Radius) -> Iterator[Floats]:
    """Boxes on whole units: first by straight paths within one rectangle of the ways, then by paths with a bend too."""
    slanted = [_rectangles(from_shapely(np.array(sources.polygons, object)))] if sources.polygons else []
    seeds = _joined(np.vstack([sources.boxes, *slanted]))
    if ways is None:
        yield _grown(seeds, seeds + np.array([-1, -1, 1, 1]) * math.ceil(radius.distance), radius).astype(float)
        return
    rooms = _joined(np.vstack([_rectangles(ways), _upright_rectangles(ways)]))

    def leg(starts: Integers, share: float) -> Integers:
        start, room = np.frombuffer(touching_pairs(starts, rooms), np.int32).reshape(-1, 2).T
        doors = _clipped(starts[start], rooms[room])
        is_open = (doors[:, :2] < doors[:, 2:]).any(axis=1)  # no path goes through a corner
        return _grown(doors[is_open], rooms[room[is_open]], radius._replace(distance=share * radius.distance))

    yield (straight := leg(seeds, 1)).astype(float)
    yield np.vstack([straight, *(leg(leg(seeds, share), 1 - share) for share in _FIRST_LEGS)]).astype(float)


def _grown(seeds: Floats | Integers, rooms: Integers, radius: Radius) -> Integers:
    """In a narrow room one box is enough: as wide as the room, and as long as the distance then allows."""
    most = radius.distance
    if radius.is_square:
        return _joined(_clipped(seeds + np.array([-most, -most, most, most]), rooms))
    across = np.maximum(seeds[:, :2] - rooms[:, :2], rooms[:, 2:] - seeds[:, 2:])
    is_narrow = (least := across.min(axis=1, keepdims=True))[:, 0] <= most / 2
    along = np.sqrt(most**2 - least[is_narrow].astype(float) ** 2)
    is_across = np.arange(2) == across[is_narrow].argmin(axis=1, keepdims=True)
    margins = [(is_narrow, np.where(is_across, least[is_narrow], along))]
    margins += [(~is_narrow, most * np.array([[math.cos(angle), math.sin(angle)]])) for angle in _ANGLES]
    return _joined(np.vstack([_clipped(seeds[own] + np.hstack([-by, by]), rooms[own]) for own, by in margins]))


def _joined(boxes: Floats) -> Integers:
    """Rounded inwards."""
    return np.frombuffer(joined_in_rows(np.ascontiguousarray(boxes)), np.int64).reshape(-1, 4)


def _clipped(boxes: Floats | Integers, rooms: Integers) -> Floats:
    return np.hstack([np.maximum(boxes[:, :2], rooms[:, :2]), np.minimum(boxes[:, 2:], rooms[:, 2:])])


def _rectangles(polygons: Polygons) -> Floats:
    """The polygons in horizontal slices, less the slanted ones."""
    points, rings, _ = as_arrays(polygons.trapezoids())
    corners = points[rings[:-1][np.diff(rings) == 4, None] + np.arange(4)]
    is_upright = (corners == np.roll(corners, 1, axis=1)).any(axis=2).all(axis=1)
    return np.hstack([corners[is_upright].min(axis=1), corners[is_upright].max(axis=1)])


def _upright_rectangles(polygons: Polygons) -> Floats:
    points, rings, starts = as_arrays(polygons)
    turned = _rectangles(Polygons((points[:, ::-1] * (-2, 2)).ravel(), rings.copy(), starts.copy()))
    return np.column_stack([turned[:, 1], -turned[:, 2], turned[:, 3], -turned[:, 0]])
