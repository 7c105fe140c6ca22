"""Measures the density rules that no fill serves, since `check` will hold the filled layout to them too."""

from collections.abc import Mapping, Sequence

from maskarea.base.units import Units
from maskarea.filling.filler import MOST_MISSES, PlacedRule
from maskarea.filling.results import FillMiss
from maskarea.request.queue import Queue
from maskarea.request.windows import DensityMeter, worst_first
from maskarea.tiling.operands import LayerMask

_TOO_EMPTY = "No fill is laid out for this rule: add what it lacks by other means."
_TOO_DENSE = "Fill cannot take anything away."


def unfilled_misses(
    rules: Sequence[PlacedRule], fill: Mapping[str, LayerMask], queue: Queue, units: Units
) -> tuple[FillMiss, ...]:
    queued = [each.readings(DensityMeter(queue, units, each.mask(fill), each.boundary)) for each in rules]
    return tuple(
        each.miss(window, _TOO_EMPTY if window.add_um2 else _TOO_DENSE)
        for each, readings in zip(rules, queued, strict=True)
        for window in worst_first(readings().windows, *each.rule.limits)[:MOST_MISSES]
    )
