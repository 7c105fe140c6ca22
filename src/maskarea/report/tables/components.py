"""The report of `components`."""

from collections.abc import Iterator

from maskarea.analysis.components import ComponentsResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.report.machine import BOX_HEADER
from maskarea.report.tables.blocks import Block, Column, Heading, box_columns, filled, inexact_note, layer_column

HEADER = (
    "cell",
    "layer",
    "name",
    "components",
    "filtered_out",
    "area_um2",
    "largest_um2",
    "median_um2",
    "smallest_um2",
)
PIECE_HEADER = ("cell", "layer", "name", "piece", "area_um2", *BOX_HEADER, "holes")
HOLE_HEADER = ("cell", "layer", "name", "piece", "hole", "area_um2", *BOX_HEADER)
CONTACT_RULES = {"corner": "any contact joins", "edge": "contact in a point alone does not join"}


def describe(result: ComponentsResult) -> Iterator[Block]:
    microns, layers = Microns(result.dbu_um), result.layers.values()
    yield Heading(f"Cell {printable(result.top)}")
    yield f"Contact: {result.contact} ({CONTACT_RULES[result.contact]})"
    if result.region:
        yield f"Region: {microns.box(result.region)}"
    if not layers:
        yield "No layer covers any area."
        return
    yield filled(
        layer_column([(key, layer.name) for key, layer in result.layers.items()]),
        Column("Pieces", counts(layer.components for layer in layers)),
        Column("Filtered out", counts(layer.filtered_out or None for layer in layers)),
        Column("Largest µm²", microns.areas(layer.largest_dbu2 for layer in layers)),
        Column("Median µm²", microns.areas(layer.median_dbu2 for layer in layers)),
        Column("Smallest µm²", microns.areas(layer.smallest_dbu2 for layer in layers)),
    )
    yield from inexact_note({key: layer.exact for key, layer in result.layers.items()})
    for key, layer in result.layers.items():
        if pieces := layer.pieces:
            which = f"the {len(pieces):,} largest of " if len(pieces) < layer.components else ""
            yield Heading(f"{printable(key)}: {which}{counted(layer.components, 'piece')}, with boxes in µm")
            yield [
                Column("Piece", counts(range(1, len(pieces) + 1))),
                Column("Area µm²", microns.areas(piece.area_dbu2 for piece in pieces)),
                *box_columns(microns, [piece.bbox for piece in pieces]),
                Column("Holes", counts(piece.holes for piece in pieces)),
            ]
        if holes := layer.holes:
            total = sum(piece.holes for piece in pieces)
            which = f"{len(holes):,} of " if len(holes) < total else ""
            yield Heading(f"{printable(key)}: {which}their {counted(total, 'hole')}, largest first")
            yield [
                Column("Piece", counts(hole.piece for hole in holes)),
                Column("Hole", counts(hole.hole for hole in holes)),
                Column("Area µm²", microns.areas(hole.area_dbu2 for hole in holes)),
                *box_columns(microns, [hole.bbox for hole in holes]),
            ]


def rows(result: ComponentsResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    for key, layer in result.layers.items():
        areas = map(microns.area, (layer.area_dbu2, layer.largest_dbu2, layer.median_dbu2, layer.smallest_dbu2))
        yield result.top, key, layer.name, layer.components, layer.filtered_out, *areas


def piece_rows(result: ComponentsResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    for key, layer in result.layers.items():
        for number, piece in enumerate(layer.pieces, 1):
            area = microns.area(piece.area_dbu2)
            yield result.top, key, layer.name, number, area, *microns.corners(piece.bbox), piece.holes


def hole_rows(result: ComponentsResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    for key, layer in result.layers.items():
        for hole in layer.holes:
            area = microns.area(hole.area_dbu2)
            yield result.top, key, layer.name, hole.piece, hole.hole, area, *microns.corners(hole.bbox)
