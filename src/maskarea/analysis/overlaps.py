"""Drawn shapes that share area with another on their layer, or repeat it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from maskarea.base.errors import LimitError
from maskarea.base.units import HALF_UNITS, BBox
from maskarea.drawn._native import Parts, overlaps_in
from maskarea.drawn.drawn_cell import DrawnCell, DrawnShape
from maskarea.drawn.windows import HalfUnitBox, around, tiling
from maskarea.layout import limits
from maskarea.layout._native import Walker
from maskarea.layout.layout import Layout, errors_naming
from maskarea.request.request import MOST_LISTED, Layers, LayoutSource, Region, Scope, as_count, as_layout
from maskarea.request.result import Result
from maskarea.tech.layers import LayerChoice
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress

_MOST_IN_WINDOW = 5_000_000  # shapes, where they are so long or so piled up that halving the window does not help


@dataclass(frozen=True, kw_only=True)
class Overlap:
    """Two shapes that share area."""

    bbox: BBox  # around what they share
    duplicate: bool  # they cover the same area
    shapes: tuple[DrawnShape, DrawnShape]


@dataclass(frozen=True, kw_only=True)
class LayerOverlaps:
    name: str | None
    pairs: int  # of shapes that share area, duplicates included
    duplicates: int  # shapes that repeat another: n equal shapes count as n - 1
    overlaps: tuple[Overlap, ...]  # those listed: duplicates first, then from left to right


@dataclass(frozen=True, kw_only=True)
class OverlapsResult(Result):
    """What `overlaps` returns."""

    top: str
    region: BBox | None
    layers: Mapping[str, LayerOverlaps]


class _Layer(NamedTuple):
    choice: LayerChoice
    walker: Walker
    whole: HalfUnitBox
    shapes: float


def overlaps(
    layout: LayoutSource,
    *,
    cell: str | None = None,
    layers: Layers = None,
    region: Region = None,
    listed: int = 0,
    tech: Tech = None,
    threads: int | None = None,
    progress: Progress = None,
) -> OverlapsResult:
    """Count the pairs of drawn shapes that share area on each layer, and the shapes that repeat another.

    Args:
        layers: Layers, or unions of them. Default: all.
        region: Take only the shapes that reach into this (left, bottom, right, top), in µm.
        listed: How many pairs to describe on each layer.
        layout, cell, tech, threads, progress: As for `area`.
    """
    return overlaps_of_cell(as_layout(layout, threads), cell, Scope(layers, region, threads, progress, tech), listed)


def overlaps_of_cell(layout: Layout, cell: str | None, scope: Scope, listed: int) -> OverlapsResult:
    drawn_cell = DrawnCell(layout, cell, scope)
    choices = drawn_cell.drawn_layers()
    if as_count(listed, "listed") * len(choices) > MOST_LISTED:
        raise LimitError(
            f"at most {MOST_LISTED:,} pairs can be listed at once, on all layers together. "
            "Give --list a smaller number, or choose fewer layers with --layer."
        )
    with errors_naming(layout.source):
        layers = drawn_cell.run((partial(_counted, drawn_cell, choice) for choice in choices), (0, 0))
        if sum(layer.shapes for layer in layers) > limits.COMPARED_SHAPES:
            raise LimitError(
                f"over {limits.COMPARED_SHAPES:,} drawn shapes would have to be compared one by one, which is the "
                "limit. Ask for less with --layer, --region or --cell. `maskarea area` gives the overlapping area."
            )
        windows = drawn_cell.run((partial(_windows, layer) for layer in layers), (0, 0))
        jobs = [(layer, window) for layer, own in zip(layers, windows, strict=True) for window in own]
        found = drawn_cell.run(partial(_in_window, drawn_cell, layer, window, listed) for layer, window in jobs)
    by_layer: dict[str, list[LayerOverlaps]] = {choice.key: [] for choice in choices}
    for (layer, _), part in zip(jobs, found, strict=True):
        by_layer[layer.choice.key].append(part)
    return OverlapsResult(
        top=drawn_cell.cell.name,
        dbu_um=layout.dbu_um,
        warnings=drawn_cell.request.warnings(drawn_cell.cell),
        region=HALF_UNITS.bbox(drawn_cell.region) if drawn_cell.region else None,
        layers={choice.key: _joined(choice, by_layer[choice.key], listed) for choice in choices},
    )


def _counted(drawn_cell: DrawnCell, choice: LayerChoice) -> _Layer:
    walker = drawn_cell.walker(choice.keys)
    whole = walker.bounds or (0, 0, 0, 0)
    if drawn_cell.region:
        left, bottom, right, top = around(drawn_cell.region)
        whole = max(left, whole[0]), max(bottom, whole[1]), min(right, whole[2]), min(top, whole[3])
    has_area = whole[0] < whole[2] and whole[1] < whole[3]
    return _Layer(choice, walker, whole, walker.count(whole, most=limits.COMPARED_SHAPES) if has_area else 0)


def _windows(layer: _Layer) -> list[HalfUnitBox]:
    windows = []
    for window, count in tiling(layer.walker, layer.whole, layer.shapes):
        if count > _MOST_IN_WINDOW:
            raise LimitError(
                f"over {_MOST_IN_WINDOW:,} shapes of {layer.choice.key} cross or lie on each other, which is the "
                "limit. Look for a cell that is placed many times in one spot, or choose other layers with --layer."
            )
        windows.append(window)
    return windows


def _in_window(drawn_cell: DrawnCell, layer: _Layer, window: HalfUnitBox, listed: int) -> LayerOverlaps:
    drawn = layer.walker.shapes(window)
    parts = Parts.of(drawn, drawn_cell.indices(layer.choice.keys))
    pairs, duplicates, first = overlaps_in(drawn, parts, window, layer.whole, drawn_cell.region, listed)
    described = partial(drawn_cell.described, drawn)
    found = (
        Overlap(bbox=HALF_UNITS.bbox(shared), duplicate=not differ, shapes=(described(a), described(b)))
        for differ, (a, b), shared in first
    )
    return LayerOverlaps(name=layer.choice.name, pairs=pairs, duplicates=duplicates, overlaps=tuple(found))


def _joined(choice: LayerChoice, windows: list[LayerOverlaps], listed: int) -> LayerOverlaps:
    def rank(overlap: Overlap) -> tuple[float, ...]:  # as in overlaps.pxi
        a, b = overlap.shapes
        return not overlap.duplicate, max(a.bbox[0], b.bbox[0]), max(a.bbox[1], b.bbox[1])

    return LayerOverlaps(
        name=choice.name,
        pairs=sum(window.pairs for window in windows),
        duplicates=sum(window.duplicates for window in windows),
        overlaps=tuple(sorted((each for window in windows for each in window.overlaps), key=rank)[:listed]),
    )
