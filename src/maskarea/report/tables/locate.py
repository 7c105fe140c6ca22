"""The report of `locate`."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence

from maskarea.analysis.locate import LayerPlaces, LocateResult
from maskarea.base.names import layer_label, printable
from maskarea.base.numbers import Microns, counted, counts, point_text
from maskarea.location.places import PointPlace
from maskarea.report.machine import BOX_HEADER, csv_line, write_csv
from maskarea.report.tables.blocks import Block, Column, Heading, box_columns, filled, inexact_note, layer_column

HEADER = (
    "cell",
    "layer",
    "name",
    "point",
    "x_um",
    "y_um",
    "kind",
    "piece",
    "area_um2",
    *BOX_HEADER,
    "hole",
    "hole_um2",
)
MOST_SHOWN = 50  # points in a table


def describe(result: LocateResult) -> Iterator[Block]:
    microns, points = Microns(result.dbu_um), result._points_um
    yield Heading(f"Cell {printable(result.top)}")
    if result.region:
        yield f"Region: {microns.box(result.region)}"
    if not result.layers:
        yield "No layer covers any area."
    elif len(points) == 2:
        yield f"At {point_text(points)} µm, with the pieces' boxes in µm:"
        labels = layer_column([(key, layer.name) for key, layer in result.layers.items()])
        found = [(layer, layer.places[0]) for layer in result.layers.values()]
        yield filled(labels, *_columns(microns, found))
    else:
        for key, layer in result.layers.items():
            yield from _describe_layer(microns, key, layer, points)
    yield from inexact_note({key: layer.exact for key, layer in result.layers.items()})


def _describe_layer(microns: Microns, key: str, layer: LayerPlaces, points: Sequence[float]) -> Iterator[Block]:
    kinds, shown = Counter(place.kind for place in layer.places), layer.places[:MOST_SHOWN]
    yield Heading(f"{printable(layer_label(key, layer.name))}: {counted(layer.components, 'piece')}, with boxes in µm")
    yield (
        f"Of {counted(len(layer.places), 'point')}, {kinds['piece']:,} on a piece, {kinds['hole']:,} in a hole and "
        f"{kinds['outside']:,} outside."
    )
    if shown:
        places = [point_text(points[2 * index : 2 * index + 2]) for index in range(len(shown))]
        yield filled(Column("Point", places), *_columns(microns, [(layer, place) for place in shown]))
    if len(shown) < len(layer.places):
        yield f"These are the first {len(shown)}. --csv and --json list all."


def _columns(microns: Microns, found: Sequence[tuple[LayerPlaces, PointPlace]]) -> list[Column]:
    pieces = [next((each for each in layer.pieces if each.piece == place.piece), None) for layer, place in found]
    holes = [
        next((each for each in layer.holes if (each.piece, each.hole) == (place.piece, place.hole)), None)
        for layer, place in found
    ]
    words = {"piece": "on", "hole": "in hole {:,} of", "outside": "outside"}
    return [
        Column("Lies", [words[place.kind].format(place.hole) for _, place in found], is_text=True),
        Column("Piece", counts(place.piece for _, place in found)),
        Column("Area µm²", microns.areas(piece.area_dbu2 if piece else None for piece in pieces)),
        *box_columns(microns, [piece.bbox if piece else None for piece in pieces]),
        Column("Hole µm²", microns.areas(hole.area_dbu2 if hole else None for hole in holes)),
    ]


def rows(result: LocateResult) -> Iterator[tuple[object, ...]]:
    points = result._points_um
    for key, layer in result.layers.items():
        fields = _place_fields(Microns(result.dbu_um), layer)
        for index, place in enumerate(layer.places):
            yield result.top, key, layer.name, index + 1, *points[2 * index : 2 * index + 2], *fields[id(place)]


def write_rows(results: Sequence[LocateResult]) -> None:
    """`rows` as CSV. What they have in common is written out once, since there may be millions."""
    write_csv(HEADER, ())
    for result in results:
        xs, ys = result._points_um[::2], result._points_um[1::2]
        for key, layer in result.layers.items():
            start = csv_line((result.top, key, layer.name))
            ends = {place: csv_line(fields) for place, fields in _place_fields(Microns(result.dbu_um), layer).items()}
            sys.stdout.writelines(
                f"{start},{number},{x:.15g},{y:.15g},{ends[id(place)]}\n"
                for number, (x, y, place) in enumerate(zip(xs, ys, layer.places, strict=True), 1)
            )


def _place_fields(microns: Microns, layer: LayerPlaces) -> dict[int, tuple[object, ...]]:
    """By the id of each place."""
    pieces = {each.piece: (microns.area(each.area_dbu2), *microns.corners(each.bbox)) for each in layer.pieces}
    holes = {(each.piece, each.hole): microns.area(each.area_dbu2) for each in layer.holes}
    return {
        key: (
            *(place.kind, place.piece, *pieces.get(place.piece or 0, (None,) * 5)),
            *(place.hole, holes.get((place.piece or 0, place.hole or 0))),
        )
        for key, place in dict(zip(map(id, layer.places), layer.places, strict=True)).items()
    }
