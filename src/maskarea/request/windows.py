"""Lays windows over a boundary, and reads a mask's density in each."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, cast

from maskarea.base.errors import LimitError
from maskarea.base.tolerances import area_noise
from maskarea.base.units import BBox, Number, Units
from maskarea.request.boundary import GridBoundary
from maskarea.request.mask_questions import AreasOf, Span
from maskarea.request.queue import Queue
from maskarea.tech.technology import DensityRule, EdgeRule
from maskarea.tiling.operands import LayerMask

MOST_WINDOWS = 1_000_000  # on one layer
EDGE_RULES = {
    "shift": "the last window moves back to end on the edge",
    "clip": "the last window is cut at the edge",
    "drop": "a strip that whole windows leave is not measured",
}
_FEWEST_SQUARES, _MOST_SQUARES = 24, 200  # along a map's longer side


@dataclass(frozen=True, kw_only=True, slots=True)
class Window:
    """One density window. Only its part inside the boundary counts."""

    bbox: BBox
    density: float
    area_dbu2: Number  # that the mask covers
    add_um2: float  # to reach the lower limit; 0 unless it is missed
    remove_um2: float  # to reach the upper limit


class Windowing(NamedTuple):
    """Square windows, in µm."""

    size: Fraction
    step: Fraction
    edge: EdgeRule
    whole: bool = False  # none is cut to fit a narrow boundary

    @classmethod
    def of(cls, rule: DensityRule, edge: EdgeRule) -> Windowing | None:
        if rule.window is None:
            return None
        return cls(rule.window, rule.step or rule.window / 2, rule.edge or edge, rule.whole_windows)


class Readings(NamedTuple):
    windows: tuple[Window, ...]  # row by row from the lower left, less those that lie outside the boundary
    exact: bool


class DensityMap(NamedTuple):
    """Density in squares that do not overlap, for a picture. Lengths are in µm."""

    frame: tuple[float, ...]  # the boundary's box, which cuts the last row and column
    side: float
    rows: list[list[float]]  # from the bottom; NaN outside the boundary
    dbu_um: float  # the unit of the windows that are drawn on it


class WindowAreas(NamedTuple):
    areas: list[int]
    rooms: list[int]  # the boundary's area in each window
    per_unit: int
    exact: bool


EmptyWindows = dict[Hashable, dict[int, Window]]  # by windowing, boundary and limits, then by index


class DensityMeter:
    """Measures one mask inside one boundary. Each method queues work, and returns a function for the answer."""

    def __init__(
        self, queue: Queue, units: Units, mask: LayerMask, outline: GridBoundary, empty: EmptyWindows | None = None
    ) -> None:
        """`empty` caches the windows that nothing covers, for meters with the same `units`. A sparse die has many."""
        self._empty = {} if empty is None else empty
        self._queue = queue
        self._units = units
        self._mask = outline.clip(mask)
        self._outline = outline

    def windows(
        self, windowing: Windowing | None, least: Fraction | None, most: Fraction | None, strict: bool = False
    ) -> Callable[[], Readings]:
        """Without a windowing, the whole boundary is the one window. The limits are inclusive unless `strict`."""
        across, up = self._spans(windowing)
        if not (across and up):
            return lambda: Readings((), True)
        answer = self.areas(across, up)

        def readings() -> Readings:
            cover = answer()
            judged = self._judge(across, up, cover, least or Fraction(0), most, strict)
            key = windowing, self._outline.bounds, self._outline.mask, least, most, strict, cover.exact
            empty = self._empty.setdefault(key, {})
            windows = [
                judged(place) if area else empty.get(place) or empty.setdefault(place, judged(place))
                for place, area in enumerate(cover.areas)
                if cover.rooms[place]
            ]
            return Readings(tuple(windows), cover.exact)

        return readings

    def map(self, windowing: Windowing | None) -> Callable[[], DensityMap]:
        """A heat map. Its squares are as large as the windows' step, unless that gives too few or too many."""
        grid = self._units.grid
        left, bottom, right, top = frame = [side * grid for side in self._outline.bounds]
        longer = max(right - left, top - bottom)
        if windowing and _FEWEST_SQUARES <= longer / windowing.step <= _MOST_SQUARES:
            side = windowing.step
        else:
            side = math.ceil(_round_below(longer / (2 * _FEWEST_SQUARES)) / grid) * grid
        across, up = self._spans(Windowing(side, side, "clip"))
        answer = self.areas(across, up)

        def density_map() -> DensityMap:
            cover = answer()
            shares = [area / room if room else math.nan for area, room in zip(cover.areas, cover.rooms, strict=True)]
            rows = [shares[start : start + len(across)] for start in range(0, len(shares), len(across))]
            return DensityMap(tuple(map(float, frame)), float(side), rows, float(self._units.dbu))

        return density_map

    def _spans(self, windowing: Windowing | None) -> tuple[list[Span], list[Span]]:
        left, bottom, right, top = self._outline.bounds
        if windowing is None:
            return [(left, right)], [(bottom, top)]
        size, step = windowing.size / self._units.grid, windowing.step / self._units.grid
        columns, rows = (1 + max(0, math.ceil((length - size) / step)) for length in (right - left, top - bottom))
        if columns * rows > MOST_WINDOWS:
            raise LimitError(
                f"a step of {float(windowing.step):g} µm makes {columns:,} × {rows:,} density windows, and the limit "
                f"is {MOST_WINDOWS:,}. Windows and steps are in µm: use larger ones, or a smaller boundary."
            )
        if windowing.whole and min(right - left, top - bottom) < size:
            return [], []
        return _spans(left, right, size, step, windowing.edge), _spans(bottom, top, size, step, windowing.edge)

    def areas(self, across: list[Span], up: list[Span]) -> Callable[[], WindowAreas]:
        """The areas in the boxes that these spans make, row by row."""
        outline = self._outline
        covered = self._queue.ask(AreasOf(self._mask, outline.bounds, tuple(across), tuple(up)))
        inside = outline.mask and self._queue.ask(AreasOf(outline.mask, outline.bounds, tuple(across), tuple(up)))

        def cover() -> WindowAreas:
            sums = covered()
            if inside:
                rooms = inside().within(across, up)
            else:
                widths, heights = ([int(2 * (high - low)) for low, high in spans] for spans in (across, up))
                rooms = [width * height * (sums.per_unit // 4) for height in heights for width in widths]
            return WindowAreas(
                sums.within(across, up), rooms, sums.per_unit, (inside or covered)().exact and sums.exact
            )

        return cover

    def _judge(
        self,
        across: list[Span],
        up: list[Span],
        cover: WindowAreas,
        least: Fraction,
        most: Fraction | None,
        strict: bool,
    ) -> Callable[[int], Window]:
        """A function from a window's index to its reading. It uses integers: a million Fractions take a minute."""
        xs, ys = ([tuple(map(self._units.length_dbu, span)) for span in spans] for spans in (across, up))
        units = self._units.finer(cover.per_unit)
        low, low_scale = least.as_integer_ratio()
        high, high_scale = (1 if most is None else most).as_integer_ratio()
        # A window exactly on a strict limit misses it by one square database unit.
        square = float(self._units.dbu**2)
        on_low, on_high = (square if strict and is_set else 0.0 for is_set in (least > 0, most is not None))

        def amount(miss: int, scale: int, noise: Fraction | int, on_limit: float) -> float:
            if miss > noise * scale:
                return units.area_um2(Fraction(miss, scale))
            return on_limit if miss >= -noise * scale else 0.0

        def judged(place: int) -> Window:
            (left, right), (bottom, top), room = xs[place % len(xs)], ys[place // len(xs)], cover.rooms[place]
            area, noise = min(cover.areas[place], room), area_noise(room, cover.exact)
            return Window(
                bbox=(left, bottom, right, top),
                density=area / room,
                area_dbu2=units.area_dbu2(area, cover.exact),
                add_um2=amount(low * room - area * low_scale, low_scale, noise, on_low) if low else 0.0,
                remove_um2=0.0 if most is None else amount(area * high_scale - high * room, high_scale, noise, on_high),
            )

        return judged


def window_lengths(rules: Iterable[DensityRule]) -> list[Fraction]:
    """The lengths in µm that must lie on the tiles' grid."""
    return [length for rule in rules for length in (Windowing.of(rule, "shift") or ())[:2]]


def worst_first(windows: tuple[Window, ...], least: float | None, most: float | None) -> list[Window]:
    """The windows that miss a limit, by how far they are from it."""
    missing = [window for window in windows if window.add_um2 or window.remove_um2]
    return sorted(missing, key=lambda each: -abs(each.density - ((least if each.add_um2 else most) or 0)))


@lru_cache(maxsize=16)  # all layers ask for the same spans
def _spans(low: Fraction, high: Fraction, size: Fraction, step: Fraction, edge: EdgeRule) -> list[Span]:
    whole = max(0, math.floor((high - low - size) / step) + 1)
    spans = [(low + index * step, low + index * step + size) for index in range(whole)]
    if edge != "drop" and not (spans and spans[-1][1] == high):
        spans.append((max(low, high - size) if edge == "shift" else low + whole * step, high))
    return [(_simplest(start), _simplest(end)) for start, end in spans]


def _simplest(length: Fraction) -> Fraction:
    """A whole length as an int, which is equal to it and far quicker to hash and to sort."""
    return cast("Fraction", length.numerator) if length.denominator == 1 else length


def _round_below(length: Fraction) -> Fraction:
    """The nearest 1, 2 or 5 times a power of ten that is no larger."""
    power = Fraction(10) ** math.floor(math.log10(length))
    return max((factor * power for factor in (2, 5) if factor * power <= length), default=power)
