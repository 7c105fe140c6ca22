"""The bins that fill is shared among, and what the density rules ask of them. Areas are in square database units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Floats, Integers
from maskarea.filling._native import pour

_PITCHES_PER_BIN, _FEWEST_PITCHES = 16, 4  # of the largest shape, along a bin's side
_FEWEST_BINS, _MOST_BINS = 12, 200  # along the boundary's longer side
_MOST_CAPPINGS = 12


class Bins(NamedTuple):
    """A grid over the boundary. The sides of every density window are among its lines."""

    xs: Floats
    ys: Floats
    covered: Floats  # by row and column: the metal's area before filling
    room: Floats  # the boundary's area

    def ranges(self, boxes: Floats) -> Integers:
        """The bins in each box: the first column and row, and those after the last."""
        lines = (self.xs, self.ys) * 2
        sides = [np.searchsorted((each[1:] + each[:-1]) / 2, boxes[:, side]) for side, each in enumerate(lines)]
        return np.stack(sides, axis=1).astype(np.int64)

    def index_of(self, x: Floats, y: Floats) -> Integers:
        """The bin of each point, counted row by row."""
        columns, rows = np.searchsorted(self.xs[1:-1], x, "right"), np.searchsorted(self.ys[1:-1], y, "right")
        return np.asarray(rows * (len(self.xs) - 1) + columns, np.int64)

    def boxes(self, chosen: np.typing.NDArray[np.bool_]) -> Floats:
        rows, columns = np.nonzero(chosen)
        return np.stack([self.xs[columns], self.ys[rows], self.xs[columns + 1], self.ys[rows + 1]], axis=1)


class Demands(NamedTuple):
    """How much fill each window of every rule may get. A global rule is one window."""

    windows: Integers  # ranges of bins
    least: Floats  # 0 where the lower limit is met
    most: Floats  # infinite where there is no upper limit
    margins: Floats  # to stay clear of either
    needs: Floats  # what to aim for

    def sums(self, areas: Floats) -> Floats:
        return window_sums(self.windows, areas)

    @property
    def allowances(self) -> Floats:
        return np.maximum(self.most - self.margins, 0)


class Shares(NamedTuple):
    amounts: Floats  # of fill, for each bin
    levels: Floats  # the density that the bin should reach; infinite if one of its windows cannot get enough


def window_sums(windows: Integers, areas: Floats) -> Floats:
    """The total of the bins in each range."""
    totals = np.pad(areas.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    left, bottom, right, top = windows.T
    return np.asarray(totals[top, right] - totals[top, left] - totals[bottom, right] + totals[bottom, left])


def bin_lines(sides: Sequence[Fraction], longer: Fraction, pitch: Fraction) -> list[Fraction]:
    """Divide the stretches between the windows' sides, on whole units, into bins of about one size."""
    size = max(min(_PITCHES_PER_BIN * pitch, longer / _FEWEST_BINS), _FEWEST_PITCHES * pitch, longer / _MOST_BINS)
    lines = set(sides)
    for low, high in pairwise(sorted(lines)):
        parts = round((high - low) / size)
        lines.update(Fraction(math.floor(low + (high - low) * part / parts)) for part in range(1, parts))
    return sorted(lines)


def share_out(bins: Bins, capacity: Floats, demands: Demands, needs: Floats, allowances: Floats) -> Shares:
    """The most even amounts that give each window what it needs, and none more than it is allowed."""
    capacity = capacity.copy()
    for _ in range(_MOST_CAPPINGS):
        amounts, levels = _levelled(bins.covered, bins.room, capacity, demands.windows, needs)
        excess = demands.sums(amounts) - allowances
        if not (over := np.flatnonzero(excess > 1e-6 * allowances + 1)).size:
            break
        # Such a window keeps only what it may have. The next round puts the rest elsewhere.
        for window in over[np.argsort(-excess[over], kind="stable")]:
            left, bottom, right, top = demands.windows[window]
            part = np.s_[bottom:top, left:right]
            if amounts[part].sum() > allowances[window]:
                whole = np.array([[0, 0, right - left, top - bottom]], np.int64)
                lowered = _levelled(bins.covered[part], bins.room[part], amounts[part], whole, allowances[[window]])
                amounts[part] = capacity[part] = lowered.amounts
    return Shares(amounts, levels)


def _levelled(covered: Floats, room: Floats, capacity: Floats, windows: Integers, needs: Floats) -> Shares:
    amounts, levels = np.where(room > 0, -1.0, 0.0), np.zeros(room.shape)
    covered, room, capacity = map(np.ascontiguousarray, (covered, room, capacity))
    pour(covered, room, capacity, windows, needs, amounts, levels)
    return Shares(np.maximum(amounts, 0), levels)
