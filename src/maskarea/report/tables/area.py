"""The report of `area`."""

from collections.abc import Iterator, Sequence

from maskarea.analysis.area import AreaResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counts, percent
from maskarea.report.tables.blocks import Block, Column, Heading, filled, inexact_note, layer_column

HEADER = ("cell", "layer", "name", "shapes", "area_um2", "area_dbu2", "overlap_um2", "share", "perimeter_um")


def header(results: Sequence[AreaResult]) -> tuple[str, ...]:
    is_counted = any(layer.trapezoids is not None for result in results for layer in result.layers.values())
    return (*HEADER, "trapezoids") if is_counted else HEADER


def describe(result: AreaResult) -> Iterator[Block]:
    microns, layers = Microns(result.dbu_um), result.layers.values()
    yield Heading(f"Cell {printable(result.top)}")
    if result.region:
        yield f"Region: {microns.box(result.region)}"
    elif result.bbox:
        yield f"Box: {microns.box(result.bbox)}"
    if not layers:
        yield "No layer covers any area."
        return
    yield filled(
        layer_column([(key, layer.name) for key, layer in result.layers.items()]),
        Column("Shapes", counts(layer.shapes for layer in layers)),
        Column("Covered µm²", microns.areas(layer.area_dbu2 for layer in layers)),
        Column("Overlap µm²", microns.areas(layer.overlap_dbu2 for layer in layers)),
        Column("Of region" if result.region else "Of box", [percent(layer.share) for layer in layers]),
        Column("Perimeter µm", microns.lengths(layer.perimeter_dbu for layer in layers)),
        Column("Trapezoids", counts(layer.trapezoids for layer in layers)),
    )
    yield from inexact_note({key: layer.exact for key, layer in result.layers.items()})


def rows(result: AreaResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    for key, layer in result.layers.items():
        covered, overlap = microns.area(layer.area_dbu2), microns.area(layer.overlap_dbu2)
        perimeter = microns.length(layer.perimeter_dbu)
        row = result.top, key, layer.name, layer.shapes, covered, layer.area_dbu2, overlap, layer.share, perimeter
        yield row if layer.trapezoids is None else (*row, layer.trapezoids)
