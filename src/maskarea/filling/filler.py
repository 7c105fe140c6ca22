"""Takes one layer from its density rules to its shapes, and measures the result with the tiles."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maskarea.base.numbers import number_text, percent
from maskarea.base.units import Bounds, Units
from maskarea.filling.bins import Bins, Demands, bin_lines, window_sums
from maskarea.filling.obstacles import KeepOut, obstacles
from maskarea.filling.placing import Choice, choose_fill
from maskarea.filling.results import FillMiss, LayerFill
from maskarea.filling.space import FreeSpace, Pattern, patterns_of
from maskarea.filling.targets import FillTarget
from maskarea.request.boundary import GridBoundary
from maskarea.request.queue import Queue
from maskarea.request.scene import heat_scene
from maskarea.request.windows import DensityMap, DensityMeter, Readings, Window, Windowing, worst_first
from maskarea.tech.technology import DensityRule
from maskarea.tiling.operands import LayerMask

MOST_MISSES = 1000  # listed for each layer
_STEPS_BETWEEN_LIMITS = 12
_TOO_DENSE = "It was over the limit before filling, and fill cannot take anything away."
_TOO_COARSE = "The fill's shapes are too large to land between the limits."
_CAPPED = "More fill here would take a window over its upper limit."


class PlacedRule(NamedTuple):
    """A density rule in one cell."""

    rule: DensityRule
    mask: Callable[[Mapping[str, LayerMask]], LayerMask]  # with new fill, by layer key
    boundary: GridBoundary
    windowing: Windowing | None

    def readings(self, meter: DensityMeter) -> Callable[[], Readings]:
        return meter.windows(self.windowing, self.rule.min, self.rule.max, self.rule.strict)

    def miss(self, window: Window, reason: str) -> FillMiss:
        limit, is_window = self.rule.limits[0 if window.add_um2 else 1] or 0, self.windowing is not None
        return FillMiss(
            rule=self.rule.name, window=is_window, bbox=window.bbox, density=window.density, limit=limit, reason=reason
        )


class LayerFiller:
    """Each step puts its questions to the queue, so call it on all layers before the next step on any."""

    def __init__(
        self, target: FillTarget, rules: Sequence[PlacedRule], queue: Queue, units: Units, drawing: bool
    ) -> None:
        self.target, self.rules = target, rules
        self.keep_outs: list[KeepOut] = []
        self.choice: Choice | None = None
        self._queue, self._units, self._drawing = queue, units, drawing
        self._patterns = _fine_enough(patterns_of(target.layer, units.dbu), rules, units.dbu)
        self._steps = int(units.dbu / units.grid)
        self._before = self._after = self._measure({})
        self._maps = [self._map({})]

    @property
    def needs_fill(self) -> bool:
        is_short = any(window.add_um2 for readings in self._before for window in readings().windows)
        return is_short or self.target.layer.everywhere

    @property
    def unmeasured(self) -> list[str]:
        """The rules of which no window fits in the boundary."""
        return [
            each.rule.name for each, readings in zip(self.rules, self._before, strict=False) if not readings().windows
        ]

    def queue_bins(self, frame: Bounds) -> None:
        """Fill must stay in `frame`. Bins end on its sides, or those at the rim would make up for what lies beyond."""
        first, lines, self._frame = self.rules[0], [], frame
        bounds = first.boundary.bounds
        longer = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
        for axis in range(2):
            sides = {side for each in self._before for window in each().windows for side in window.bbox[axis::2]}
            on_grid = {Fraction(round(2 * self._steps * Fraction(side)), 2) for side in sides}
            on_grid |= {Fraction(round(side)) for side in frame[axis::2]}
            inside = [*bounds[axis::2], *(side for side in on_grid if bounds[axis] < side < bounds[axis + 2])]
            lines.append(bin_lines(inside, longer, Fraction(self._patterns[0].pitch[axis] * self._steps)))
        self._lines = lines
        across, up = (list(pairwise(each)) for each in lines)
        self._binned = self._meter(first, {}).areas(across, up)

    def choose(self, margin: float) -> None:
        """Choose the shapes. Once the queue has run, this changes nothing shared, so it may run on any thread."""
        areas, (xs, ys) = self._binned(), (np.array(each, float) / self._steps for each in self._lines)
        covered, room = (
            np.array(each, float).reshape(len(ys) - 1, -1) / (areas.per_unit * self._steps**2)
            for each in (areas.areas, areas.rooms)
        )
        self._bins = bins = Bins(xs, ys, covered, room)
        left, bottom, right, top = (side / self._steps for side in self._frame)
        box = math.ceil(left), math.ceil(bottom), math.floor(right), math.floor(top)
        blocking = [part for each in self.keep_outs for part in obstacles(self._queue, self._units, each)]
        space = FreeSpace(self.target.key, box, blocking, bins)
        self.choice = choose_fill(space, self._patterns, bins, self._demands(bins, margin))

    def queue_proof(self, fill: Mapping[str, LayerMask]) -> None:
        self._after = self._measure(fill)
        self._maps.append(self._map(fill))

    def result(self) -> LayerFill:
        first = self.rules[0]
        whole = [readings[-1]().windows[0].density for readings in (self._before, self._after)]
        windowed = next((index for index, each in enumerate(self.rules) if each.windowing), None)
        before, after = (() if windowed is None else each[windowed]().windows for each in (self._before, self._after))
        sites = self.choice.sites if self.choice else []
        sizes: dict[str, int] = {}
        for pattern, corners in (each for each in sites if len(each.corners)):
            size = "x".join(number_text(side * self._units.dbu) for side in pattern[:2])
            sizes[size] = sizes.get(size, 0) + len(corners)
        misses = [
            (each, index, window)
            for index, each in enumerate(self.rules)
            for window in worst_first(self._after[index]().windows, *each.rule.limits)
        ]
        limits = (None, None) if windowed is None else self.rules[windowed].rule.limits
        maps = zip(self._maps[:1] + self._maps[-1:], (before, after), strict=True)
        return LayerFill(
            name=self.target.layer.name,
            fill_layer=self.target.layer_key,
            density_before=whole[0],
            density=whole[1],
            limits=(None, None) if first.windowing else first.rule.limits,
            min_density_before=min((window.density for window in before), default=None),
            min_density=min((window.density for window in after), default=None),
            max_density=max((window.density for window in after), default=None),
            window_limits=limits,
            shapes_added=sum(sizes.values()),
            shapes_by_size=sizes,
            added_um2=float(sum(len(each.corners) * each.pattern.area for each in sites) * self._units.dbu**2),
            exact=all(readings().exact for readings in self._after),
            miss_count=len(misses),
            misses=self._explained(misses[:MOST_MISSES]),
            _scenes=tuple(heat_scene(squares(), worst_first(windows, *limits)) for squares, windows in maps if squares),
        )

    def _meter(self, rule: PlacedRule, fill: Mapping[str, LayerMask]) -> DensityMeter:
        return DensityMeter(self._queue, self._units, rule.mask(fill), rule.boundary)

    def _measure(self, fill: Mapping[str, LayerMask]) -> list[Callable[[], Readings]]:
        """The windows of each rule, and last the whole boundary."""
        readings = [each.readings(self._meter(each, fill)) for each in self.rules]
        return [*readings, self._meter(self.rules[0], fill).windows(None, None, None)]

    def _map(self, fill: Mapping[str, LayerMask]) -> Callable[[], DensityMap] | None:
        return self._meter(self.rules[0], fill).map(None) if self._drawing else None

    def _demands(self, bins: Bins, margin: float) -> Demands:
        parts = []
        for rule, readings in zip(self.rules, self._before, strict=False):
            if windows := readings().windows:
                least, most = rule.rule.limits
                table = np.array([(*window.bbox, window.density, window.add_um2) for window in windows], float)
                ranges = bins.ranges(table[:, :4])
                rooms = window_sums(ranges, bins.room)
                allowed = np.full(len(rooms), np.inf) if most is None else np.maximum(most - table[:, 4], 0) * rooms
                spare = min(margin, ((1 if most is None else most) - (least or 0)) / 3)
                lack, margins = table[:, 5] / float(self._units.dbu**2), spare * rooms
                needs = rooms if self.target.layer.everywhere else np.where(lack > 0, lack + margins, 0)
                parts.append((ranges, lack, allowed, margins, needs))
        return Demands(*map(np.concatenate, zip(*parts, strict=True)))

    def _explained(self, misses: Sequence[tuple[PlacedRule, int, Window]]) -> tuple[FillMiss, ...]:
        """What share of each window the keep-outs take is measured only now, as most runs have no miss."""
        low = {index: rule for rule, index, window in misses if window.add_um2}
        queued = {
            (index, each.name): DensityMeter(self._queue, self._units, each.mask, rule.boundary).windows(
                rule.windowing, None, None
            )
            for index, rule in low.items()
            for each in self.keep_outs
            if each.is_marker
        }
        shares: dict[tuple[int, object], list[tuple[float, str]]] = {}
        for (index, name), readings in queued.items():
            for window in readings().windows:
                shares.setdefault((index, window.bbox), []).append((window.density, name))
        return tuple(
            rule.miss(window, self._reason(window, max(shares.get((index, window.bbox), [(0, "")]))))
            for rule, index, window in misses
        )

    def _reason(self, window: Window, blocked: tuple[float, str]) -> str:
        if self.choice is None:
            return _TOO_DENSE
        ranges = self._bins.ranges(np.array([window.bbox], float))
        _, areas, unused, is_capped = self.choice
        added, spare, capped = (
            float(window_sums(ranges, each)[0] * self._units.dbu**2) for each in (areas, unused, unused * is_capped)
        )
        if window.remove_um2:
            return _TOO_DENSE if added < window.remove_um2 else _TOO_COARSE
        if spare > window.add_um2:
            return _CAPPED if capped else _TOO_COARSE
        sides, frame = np.array(window.bbox, float), np.array(self._frame, float) / self._steps
        shared = np.minimum(sides[2:], frame[2:]) - np.maximum(sides[:2], frame[:2])
        beyond = 1 - np.maximum(shared, 0).prod() / (sides[2:] - sides[:2]).prod()
        blocked = max(blocked, (float(beyond), "outside the boundary or the seal ring"))
        marker = f"{percent(blocked[0])} of it is {blocked[1]}. " if blocked[0] >= 0.01 else ""
        smallest = " × ".join(number_text(side * self._units.dbu) for side in self._patterns[-1][:2])
        return f"{marker}No place is left where a {smallest} µm shape keeps its distances."


def _fine_enough(patterns: list[Pattern], rules: Sequence[PlacedRule], dbu: Fraction) -> list[Pattern]:
    """Leave out the shapes of which a few would take a small window from its lower limit to its upper."""
    bands = [(rule.max - (rule.min or 0)) * (rule.window / dbu) ** 2 for rule, *_ in rules if rule.window and rule.max]
    fine = [each for each in patterns if all(_STEPS_BETWEEN_LIMITS * each.area <= band for band in bands)]
    return fine or patterns[-1:]
