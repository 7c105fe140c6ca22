"""The report of `density`."""

from collections.abc import Iterator, Sequence

from maskarea.analysis.density import DensityResult, LayerDensity
from maskarea.base.names import printable
from maskarea.base.numbers import (
    Microns,
    counted,
    counts,
    limit_text,
    number_text,
    percent,
    range_text,
    share_beside,
    to_do,
)
from maskarea.report.machine import BOX_HEADER
from maskarea.report.tables.blocks import Block, Column, Heading, box_columns, filled, inexact_note, layer_column
from maskarea.request.boundary import boundary_text
from maskarea.request.windows import EDGE_RULES, Window, worst_first

HEADER = ("cell", "layer", "name", "part", *BOX_HEADER, "area_um2", "density", "min", "max", "add_um2", "remove_um2")


def describe(result: DensityResult, largest: int = 10) -> Iterator[Block]:
    """Each layer lists its `largest` misses."""
    microns, layers = Microns(result.dbu_um), result.layers.values()
    yield Heading(f"Cell {printable(result.top)}")
    if not layers:
        yield "No layer covers any area inside the boundary."
        return
    box = "the region" if result.region else "the cell's box"
    if result.region:
        yield f"Region: {microns.box(result.region)}"
    boundaries = {key: boundary_text(each.boundary, result.dbu_um, box) for key, each in result.layers.items()}
    yield from _settings("Boundary", boundaries)
    yield from _settings("Windows", {key: _windowing(each) for key, each in result.layers.items() if each.window_um})
    yield from _settings("Edge", {key: f"{each.edge} ({EDGE_RULES[each.edge]})" for key, each in result.layers.items()})
    yield filled(
        layer_column([(key, layer.name) for key, layer in result.layers.items()]),
        Column("Density", [share_beside(layer.density, *layer.limits) for layer in layers]),
        Column("Limits", [range_text(*layer.limits) for layer in layers]),
        Column("Windows", counts(layer.window_count if layer.window_um else None for layer in layers)),
        Column("Lowest", [percent(layer.min_density) for layer in layers]),
        Column("Highest", [percent(layer.max_density) for layer in layers]),
        Column("Limits", [range_text(*layer.window_limits) for layer in layers]),
        Column("Result", list(map(_verdict, layers)), is_text=True),
    )
    yield from inexact_note({key: layer.exact for key, layer in result.layers.items()})
    if missing := {key: layer for key, layer in result.layers.items() if layer.add_um2 or layer.remove_um2}:
        yield Heading("Misses over the whole boundary")
        yield [
            layer_column([(key, None) for key in missing]),
            *_miss_columns(list(missing.values()), [layer.limits for layer in missing.values()]),
        ]
    for key, layer in result.layers.items():
        misses = worst_first(layer.windows, *layer.window_limits)
        if shown := misses[:largest]:
            which = f" The worst {len(shown):,}," if len(shown) < len(misses) else ""
            share = f"{counted(len(misses), 'miss', 'misses')} in {counted(layer.window_count, 'window')}"
            yield Heading(f"{printable(key)}: {share}{'.' if which else ','}{which} with boxes in µm")
            yield [
                *box_columns(microns, [window.bbox for window in shown]),
                *_miss_columns(shown, [layer.window_limits] * len(shown)),
            ]


def rows(result: DensityResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    for key, layer in result.layers.items():
        parts: list[LayerDensity | Window] = [layer, *layer.windows]
        for each in parts:
            if isinstance(each, Window):
                part, bbox, limits = "window", each.bbox, layer.window_limits
            else:
                part, bbox, limits = "boundary", layer.boundary.bbox, layer.limits
            figures = microns.area(each.area_dbu2), each.density, *limits, each.add_um2, each.remove_um2
            yield result.top, key, layer.name, part, *microns.corners(bbox), *figures


def _settings(label: str, texts: dict[str, str]) -> Iterator[str]:
    """One line if the layers agree, or else one for each setting, with its layers."""
    distinct = dict.fromkeys(texts.values())
    for text in distinct:
        whose = f" of {', '.join(key for key in texts if texts[key] == text)}" if len(distinct) > 1 else ""
        yield printable(f"{label}{whose}: {text}")


def _windowing(layer: LayerDensity) -> str:
    return f"{number_text(layer.window_um or 0)} µm, in steps of {number_text(layer.step_um or 0)} µm"


def _verdict(layer: LayerDensity) -> str:
    if layer.limits == layer.window_limits == (None, None):
        return ""
    parts: list[LayerDensity | Window] = [layer, *layer.windows]
    low, high = any(part.add_um2 for part in parts), any(part.remove_um2 for part in parts)
    return "BOTH" if low and high else "LOW" if low else "HIGH" if high else "ok"


def _miss_columns(
    misses: Sequence[LayerDensity | Window], limits: Sequence[tuple[float | None, float | None]]
) -> list[Column]:
    densities, missed = [], []
    for miss, (least, most) in zip(misses, limits, strict=True):
        side, limit = ("min", least) if miss.add_um2 else ("max", most)
        densities.append(share_beside(miss.density, limit))
        missed.append(f"{side} {limit_text(limit or 0)}")
    amounts = [to_do(miss.add_um2, miss.remove_um2) for miss in misses]
    return [Column("Density", densities), Column("Limit", missed), Column("To do", amounts)]
