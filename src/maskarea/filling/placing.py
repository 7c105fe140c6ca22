"""Chooses the fill of one layer: large shapes before small ones, and regular arrays before packed shapes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from maskarea.base.arrays import Floats, Integers
from maskarea.filling._native import add_areas
from maskarea.filling.bins import Bins, Demands, share_out
from maskarea.filling.space import BinFlags, FreeSpace, Pattern, Sites

_TOLERATED_DIP = 0.03  # a bin that ends this far below its level does not get smaller shapes just to be even
_MOST_CORRECTIONS = 12
# Rows taken in this order are evenly spread however many are taken: 0, 128, 64, 192 and so on.
_ROW_RANKS = np.array([int(f"{row:08b}"[::-1], 2) for row in range(256)])
_GOLDEN = (5**0.5 - 1) / 2


class Choice(NamedTuple):
    sites: list[Sites]  # one for each pattern, sorted by y and then x
    areas: Floats  # of the fill in each bin
    spare: Floats  # the area of the sites that were left unused
    is_capped: BinFlags  # in a window that is close to its upper limit


def choose_fill(space: FreeSpace, patterns: Sequence[Pattern], bins: Bins, demands: Demands) -> Choice:
    usual = [pattern for pattern in patterns if not pattern.last_resort] or patterns
    wanted = bins.room > 0
    for pattern in usual:
        space.add_lattice(pattern, wanted)
        levels = share_out(bins, space.capacity, demands, demands.needs, demands.allowances).levels
        wanted = (bins.covered + space.capacity) / np.maximum(bins.room, 1) < levels - _TOLERATED_DIP
        if not wanted.any():
            break
    choice = _corrected(space, patterns, bins, demands)
    for allowed in dict.fromkeys(map(tuple, (usual, patterns))):
        if (wanted := _bins_of(demands, demands.sums(choice.areas) < demands.least, bins)).any():
            _pack_again(space, allowed, bins, demands, wanted)
            choice = _corrected(space, patterns, bins, demands)
    return choice


def _pack_again(space: FreeSpace, patterns: Sequence[Pattern], bins: Bins, demands: Demands, wanted: BinFlags) -> None:
    """Start again in the wanted bins, with the densest pattern first and every gap used."""
    space.clear(wanted)
    densest = sorted(patterns, key=lambda pattern: -pattern.area / (pattern.pitch[0] * pattern.pitch[1]))
    for pattern, add in ((each, add) for each in densest for add in (space.add_lattice, space.add_packed)):
        add(pattern, wanted)
        levels = share_out(bins, space.capacity, demands, demands.needs, demands.allowances).levels
        if not (wanted := np.isinf(levels)).any():
            break


def _bins_of(demands: Demands, chosen: npt.NDArray[np.bool_], bins: Bins) -> BinFlags:
    inside = np.zeros(bins.room.shape, np.bool_)
    for left, bottom, right, top in demands.windows[chosen].tolist():
        inside[bottom:top, left:right] = True
    return inside


def _corrected(space: FreeSpace, patterns: Sequence[Pattern], bins: Bins, demands: Demands) -> Choice:
    """Shapes are whole and reach over the windows' sides. So measure them, and mend the windows that this upsets."""
    queue, smallest = _SiteQueue(space.found, bins), float(patterns[-1].area)
    amounts = share_out(bins, space.capacity, demands, demands.needs, demands.allowances).amounts
    for attempt in range(2 * _MOST_CORRECTIONS):
        sites, areas = queue.first(amounts), np.zeros(bins.room.shape)
        for pattern, corners in sites:
            add_areas(corners, (pattern.width, pattern.height), bins.xs, bins.ys, areas)
        got, spare = demands.sums(areas), np.maximum(space.capacity - amounts, 0)
        push = attempt * smallest / 2  # a change of less than one shape may change nothing
        if (is_high := got > demands.most + 1).any():
            for window in np.flatnonzero(is_high):
                left, bottom, right, top = demands.windows[window]
                # At last the bins around it give way too, as their shapes reach in.
                reach = int(attempt > _MOST_CORRECTIONS)
                part = np.s_[max(bottom - reach, 0) : top + reach, max(left - reach, 0) : right + reach]
                amounts[part] *= max(demands.allowances[window] - push, 0) / got[window]
            continue
        lack = np.where(got < demands.least, demands.needs - got + push, 0)
        risen = bins._replace(covered=bins.covered + amounts)
        more = share_out(risen, spare, demands, lack, np.maximum(demands.allowances - got, 0)).amounts
        if more.sum() < 1 or attempt >= _MOST_CORRECTIONS:
            break
        amounts += more
    merged = []
    for pattern in patterns:
        parts = [each.corners for each in sites if each.pattern == pattern]
        corners = np.concatenate([np.empty((0, 2), np.int64), *parts])
        merged.append(Sites(pattern, corners[np.lexsort(corners.T)]))
    is_full = got + demands.margins + 2 * patterns[0].area > demands.allowances
    return Choice(merged, areas, spare, _bins_of(demands, is_full, bins))


class _SiteQueue:
    """The sites of each bin in the order in which they are used: pass by pass, and then by rank."""

    def __init__(self, found: Sequence[Sites], bins: Bins) -> None:
        self._found, self._bins, self._ahead = found, [], []
        before = np.zeros(bins.room.size)
        for sites in found:
            own, area = sites.bins(bins), float(sites.pattern.area)
            order = np.argsort(1024 * own + _ranks(sites), kind="stable")
            counts, places = np.bincount(own, minlength=len(before)), np.empty(len(own))
            places[order] = np.arange(len(own)) - (counts.cumsum() - counts)[own[order]]
            # Bins round up or down by turns, so that many small ones still get the right total.
            self._ahead.append(before[own] + area * (places + (own + 1) * _GOLDEN % 1))
            self._bins.append(own)
            before += counts * area

    def first(self, amounts: Floats) -> list[Sites]:
        """In each bin, the first sites that make up its amount."""
        return [
            sites._replace(corners=sites.corners[ahead < amounts.flat[own]])
            for sites, own, ahead in zip(self._found, self._bins, self._ahead, strict=True)
        ]


def _ranks(sites: Sites) -> Integers:
    """From 0 to 1023. The sites below any rank are spread evenly: first a sparse lattice, then a chequerboard."""
    columns, rows = (sites.corners // np.array(sites.pattern.pitch)).T
    return np.asarray(256 * (2 * ((columns + rows) & 1) + (rows & 1)) + _ROW_RANKS[rows >> 1 & 255], np.int64)
