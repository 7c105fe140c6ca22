"""The report of `overlaps`."""

from collections.abc import Iterator

from maskarea.analysis.overlaps import OverlapsResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.report.machine import BOX_HEADER
from maskarea.report.tables.blocks import Block, Column, Heading, box_columns, layer_column
from maskarea.report.tables.drawn import cell_column

HEADER = ("cell", "layer", "name", "pairs", "duplicates")
PAIR_HEADER = ("cell", "layer", "name", "kind", *BOX_HEADER, "cell_path", "other_cell_path")
_KINDS = ("overlap", "duplicate")


def describe(result: OverlapsResult) -> Iterator[Block]:
    microns, layers = Microns(result.dbu_um), result.layers.values()
    yield Heading(f"Cell {printable(result.top)}")
    if result.region:
        yield f"Region: {microns.box(result.region)}"
    if not layers:
        yield "No layer has any shapes."
        return
    yield [
        layer_column([(key, layer.name) for key, layer in result.layers.items()]),
        Column("Overlapping pairs", counts(layer.pairs for layer in layers)),
        Column("Duplicates", counts(layer.duplicates for layer in layers)),
    ]
    if any(layer.pairs and not layer.overlaps for layer in layers):
        yield "To see where they are, add --list 10."
    for key, layer in result.layers.items():
        if listed := layer.overlaps:
            which = f"{len(listed):,} of " if len(listed) < layer.pairs else ""
            yield Heading(f"{printable(key)}: {which}{counted(layer.pairs, 'pair')}, with what they share in µm")
            yield [
                Column("Kind", [_KINDS[each.duplicate] for each in listed], is_text=True),
                *box_columns(microns, [each.bbox for each in listed]),
                cell_column("Drawn in", [each.shapes[0] for each in listed]),
                cell_column("And in", [each.shapes[1] for each in listed]),
            ]


def rows(result: OverlapsResult) -> Iterator[tuple[object, ...]]:
    for key, layer in result.layers.items():
        yield result.top, key, layer.name, layer.pairs, layer.duplicates


def pair_rows(result: OverlapsResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    for key, layer in result.layers.items():
        for each in layer.overlaps:
            paths = (" > ".join(shape.cell_path) for shape in each.shapes)
            yield result.top, key, layer.name, _KINDS[each.duplicate], *microns.corners(each.bbox), *paths
