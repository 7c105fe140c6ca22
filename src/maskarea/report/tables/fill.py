"""The report of `fill`."""

from collections.abc import Iterator
from itertools import groupby

from maskarea.base.names import printable
from maskarea.base.numbers import box_text, counted, counts, limit_text, percent, range_text, share_beside
from maskarea.filling.results import FillMiss, FillResult
from maskarea.report.tables.blocks import Block, Column, Heading, ListItem, filled, layer_column
from maskarea.request.boundary import boundary_text

HEADER = (
    *("cell", "layer", "fill_layer", "density_before", "density", "min_density_before", "min_density", "max_density"),
    *("shapes_added", "added_um2", "misses"),
)


def describe(result: FillResult, largest: int = 5) -> Iterator[Block]:
    """Each layer lists its `largest` misses. The table comes last, where it stays on the screen."""
    layers = result.layers.values()
    yield Heading(f"Cell {printable(result.top)}")
    yield printable(f"Boundary: {boundary_text(result.boundary, result.dbu_um, 'a box')}")
    for key, layer in result.layers.items():
        if shown := layer.misses[:largest]:
            yield Heading(f"{printable(key)}: {counted(layer.miss_count, 'limit')} still missed", "red")
            yield from (ListItem("- ", _miss_text(miss, result.dbu_um)) for miss in shown)
            if len(shown) < layer.miss_count:
                yield f"{len(shown):,} of {layer.miss_count:,} are listed. --list N gives more."
    others = {name: list(misses) for name, misses in groupby(result.other_misses, lambda miss: miss.rule)}
    for name, misses in others.items():
        yield Heading(f"{printable(name)}: {counted(len(misses), 'limit')} missed", "red")
        yield from (ListItem("- ", _miss_text(miss, result.dbu_um)) for miss in misses[:largest])
    yield filled(
        layer_column([(key, None) for key in result.layers]),
        Column("Before", [share_beside(layer.density_before, *layer.limits) for layer in layers]),
        Column("After", [share_beside(layer.density, *layer.limits) for layer in layers]),
        Column("Limits", [range_text(*layer.limits) for layer in layers]),
        Column("Windows", [_span(layer.min_density, layer.max_density) for layer in layers]),
        Column("Limits", [range_text(*layer.window_limits) for layer in layers]),
        Column("Shapes", counts(layer.shapes_added for layer in layers)),
        Column("Result", ["MISS" if layer.miss_count else "ok" for layer in layers], is_text=True),
    )
    shapes, failing = sum(layer.shapes_added for layer in layers), sum(bool(layer.miss_count) for layer in layers)
    verdict = (
        f"{counted(failing, 'layer')} still outside the limits" if failing else "All layers are within their limits"
    )
    if others:
        verdict += f", {'and' if failing else 'but'} `check` will fail {counted(len(others), 'other density rule')}"
    if result.out is None:
        done = f"It would take {counted(shapes, 'shape')}: give --out FILE to write them."
    else:
        done = f"Wrote {printable(result.out)}, with {counted(shapes, 'new shape')}."
    yield Heading(f"{verdict}. {done}", "green" if result.passed else "red")


def rows(result: FillResult) -> Iterator[tuple[object, ...]]:
    for key, layer in result.layers.items():
        yield result.top, key, *(getattr(layer, name) for name in HEADER[2:-1]), layer.miss_count


def _span(lowest: float | None, highest: float | None) -> str:
    return percent(lowest) if lowest == highest else f"{percent(lowest)[:-1]}-{percent(highest)}"


def _miss_text(miss: FillMiss, dbu_um: float) -> str:
    where = f"The window {box_text(miss.bbox, dbu_um)} µm" if miss.window else "The whole boundary"
    side = "below" if miss.density < miss.limit else "above" if miss.density > miss.limit else "on"
    return printable(
        f"{where} has {share_beside(miss.density, miss.limit)}, {side} {limit_text(miss.limit)}. {miss.reason}"
    )
