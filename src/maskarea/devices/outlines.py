"""Measures merged pieces, and finds the edges that two masks share. All of it works on whole arrays."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Floats, Integers, runs
from maskarea.masks._native import MergedMask

_STEP = 1.5  # off an edge, in database units: the point is still on that side when it is rounded
_ANGLE_STEPS, _LINE_STEPS = 1 << 20, 64  # in a radian and in a database unit; the rest is the noise of slanted edges
_LEAST_CONTACT = 1 / 64


class Sides(NamedTuple):
    """Edges with their piece on the left, in database units."""

    starts: Floats
    stops: Floats
    pieces: Integers


class Abutments(NamedTuple):
    """A row for each two pieces that share an edge, by ascending body."""

    bodies: Integers
    ends: Integers
    lengths: Floats
    points: Integers  # just inside the end
    normals: Floats  # from the body to the end


class Outlined:
    """The pieces of one mask, in database units."""

    def __init__(self, merged: MergedMask, halves_per_unit: float) -> None:
        self._merged, self._halves = merged, halves_per_unit
        points, rings = merged.rows()
        starts = np.frombuffer(points).reshape(-1, 2) / halves_per_unit
        ring_ends, ring_pieces, _ = np.frombuffer(rings, np.int64).reshape(-1, 3).T
        sizes = np.diff(ring_ends, prepend=0)
        self._next = np.arange(1, len(starts) + 1)
        self._next[ring_ends - 1] = ring_ends - sizes
        self.sides = Sides(starts, starts[self._next], np.repeat(ring_pieces, sizes))
        self._firsts = np.searchsorted(self.sides.pieces, np.arange(len(merged)))

    def __len__(self) -> int:
        return len(self._firsts)

    def _sum(self, of_sides: Floats) -> Floats:
        return np.bincount(self.sides.pieces, of_sides, len(self)).astype(float)

    @cached_property
    def _steps(self) -> Floats:
        return self.sides.stops - self.sides.starts

    @cached_property
    def areas(self) -> Floats:
        starts = self.sides.starts
        return self._sum(_cross(starts - starts[self._firsts][self.sides.pieces], self._steps)) / 2

    @cached_property
    def perimeters(self) -> Floats:
        return self._sum(np.hypot(*self._steps.T))

    @cached_property
    def corners(self) -> Floats:
        return self._sum((np.abs(_cross(self._steps, self._steps[self._next])) > _LEAST_CONTACT).astype(float))

    @cached_property
    def boxes(self) -> Floats:
        return np.hstack([each.reduceat(self.sides.starts, self._firsts) for each in (np.minimum, np.maximum)])

    @cached_property
    def points(self) -> Integers:
        """One inside each piece: the middle of a rectangle, or else beside the longest edge."""
        low, high = self.boxes[:, :2], self.boxes[:, 2:]
        points = (low + high) / 2
        if len(odd := np.flatnonzero(self.areas < np.prod(high - low, axis=1) - _LEAST_CONTACT)):
            lengths = np.hypot(*self._steps.T)
            longest = np.lexsort((-lengths, self.sides.pieces))[self._firsts[odd]]
            steps = self._steps[longest]
            points[odd] = self.sides.starts[longest] + steps / 2 - _STEP * _to_right(steps / lengths[longest, None])
        return np.rint(points).astype(np.int64)

    def holding(self, points: Integers) -> Integers:
        """The piece at each point, or -1."""
        from maskarea.location._native import PieceFinder

        pieces, holes = (array("i", [0]) * len(points) for _ in range(2))
        if len(points) and len(self):
            PieceFinder(self._merged).find(array("d", (points * float(self._halves)).tobytes()), pieces, holes)
        return np.where(np.array(holes) > 0, -1, np.array(pieces, np.int64) - 1)


def abutments(bodies: Sequence[Outlined], ends: Outlined) -> list[Abutments]:
    """For each mask of bodies, the pieces of `ends` that share an edge with its pieces. They must not overlap."""
    firsts = np.cumsum([0, *map(len, bodies)])
    owners = np.concatenate([each.sides.pieces + first for each, first in zip(bodies, firsts, strict=False)])
    # A shared edge runs one way round the body and the other way round the end.
    starts = np.concatenate([*(each.sides.starts for each in bodies), ends.sides.stops])
    stops = np.concatenate([*(each.sides.stops for each in bodies), ends.sides.starts])
    lines, directions = _lines(starts, stops)
    low, high = (np.einsum("ij,ij->i", directions, each) for each in (starts, stops))

    # Complex numbers sort by line and then along it. The edges of `ends` on one line do not overlap.
    count = len(owners)
    order = count + np.lexsort((low[count:], lines[count:]))
    first = np.searchsorted(lines[order] + 1j * high[order], lines[:count] + 1j * (low[:count] + _LEAST_CONTACT))
    last = np.searchsorted(lines[order] + 1j * low[order], lines[:count] + 1j * (high[:count] - _LEAST_CONTACT))
    own, found = spread(first, last)
    other = order[found]
    begin, end = np.maximum(low[own], low[other]), np.minimum(high[own], high[other])

    pairs = owners[own] * max(len(ends), 1) + ends.sides.pieces[other - count]
    by_pair = np.lexsort((begin - end, pairs))
    is_longest = np.diff(pairs[by_pair], prepend=-1) != 0
    lengths = np.bincount(np.cumsum(is_longest) - 1, (end - begin)[by_pair]).astype(float)
    at = by_pair[is_longest]
    edges = own[at]
    normals = _to_right(directions[edges])
    middles = starts[edges] + directions[edges] * ((begin + end)[at] / 2 - low[edges])[:, None]
    points = np.rint(middles + _STEP * normals).astype(np.int64)
    pieces, touched = owners[edges], ends.sides.pieces[other[at] - count]
    cuts = np.searchsorted(pieces, firsts)
    return [
        Abutments(pieces[a:b] - first, touched[a:b], lengths[a:b], points[a:b], normals[a:b])
        for a, b, first in zip(cuts, cuts[1:], firsts, strict=False)
    ]


def spread(firsts: Integers, lasts: Integers) -> tuple[Integers, Integers]:
    """Every number of every range, after the index of its range."""
    sizes = np.maximum(lasts - firsts, 0)
    return np.repeat(np.arange(len(sizes)), sizes), runs(firsts, sizes)


def _lines(starts: Floats, stops: Floats) -> tuple[Integers, Floats]:
    """A number for the directed line of each edge, and its direction."""
    steps = stops - starts
    angles = np.rint(np.arctan2(steps[:, 1] + 0.0, steps[:, 0]) * _ANGLE_STEPS)  # -0.0 would give the angle -pi
    _, examples, kinds = np.unique(angles, return_index=True, return_inverse=True)
    directions = (steps[examples] / np.hypot(*steps[examples].T)[:, None])[kinds]
    _, offsets = np.unique(np.rint(_cross(directions, starts) * _LINE_STEPS), return_inverse=True)
    return offsets * len(examples) + kinds, directions


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _to_right(directions: Floats) -> Floats:
    return np.column_stack([directions[:, 1], -directions[:, 0]])
