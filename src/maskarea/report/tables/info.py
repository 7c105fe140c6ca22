"""The report of `info`."""

from collections.abc import Iterator

from maskarea.analysis.info import InfoResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.base.suggest import listed
from maskarea.report.machine import BOX_HEADER
from maskarea.report.tables.blocks import Block, Column, Heading, box_columns, layer_column

HEADER = ("cell", "layer", "name", "shapes", *BOX_HEADER)
_MOST_NAMED = 10


def describe(result: InfoResult) -> Iterator[Block]:
    microns, tops = Microns(result.dbu_um), result.top_cells
    yield Heading("All top cells together" if result.top is None else f"Cell {printable(result.top)}")
    yield f"{result.format}, database unit {microns.length(1):f} µm, {counted(len(result.cells), 'cell')} in all"
    if result.top is None:
        yield f"{len(tops):,} top cells, largest first: {printable(listed(tops, _MOST_NAMED))}"
    if result.bbox:
        yield f"Box: {microns.box(result.bbox)}"
    yield f"{counted(result.shapes, 'shape')} on {counted(len(result.layers), 'layer')}, with boxes in µm"
    if layers := result.layers.values():
        yield [
            layer_column([(key, layer.name) for key, layer in result.layers.items()]),
            Column("Shapes", counts(layer.shapes for layer in layers)),
            *box_columns(microns, [layer.bbox for layer in layers]),
        ]


def rows(result: InfoResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    for key, layer in result.layers.items():
        yield result.top, key, layer.name, layer.shapes, *microns.corners(layer.bbox)
