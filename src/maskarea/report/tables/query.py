"""The report of `query`."""

from collections.abc import Iterator
from itertools import groupby

from maskarea.analysis.query import QueryResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.report.tables.blocks import Block, Column, Heading
from maskarea.report.tables.drawn import SHAPE_HEADER, point_cells, shape_columns, shape_fields

HEADER = ("cell", "point", "x_um", "y_um", "distance_um", *SHAPE_HEADER)


def describe(result: QueryResult) -> Iterator[Block]:
    microns, hits = Microns(result.dbu_um), result.hits
    shapes, first = counted(len(hits), "shape"), []
    yield Heading(f"Cell {printable(result.top)}")
    if result.region:
        yield f"Region: {microns.box(result.region)}"
        yield f"It meets {shapes}."
    elif result.direction:
        ray = f"going {result.direction} from {point_cells(microns, result.points)[0]}"
        yield f"The first shapes on each layer, {ray}, in µm:" if hits else f"No shape is met {ray}."
        first = [Column("After", microns.lengths(hit.distance_dbu for hit in hits))]
    elif len(result.points) == 1:
        yield f"The point {point_cells(microns, result.points)[0]} µm is on {shapes}."
    else:
        covered = len({hit.point for hit in hits})
        yield f"Of {counted(len(result.points), 'point')}, {covered:,} on a shape. Boxes are in µm."
        first = [Column("Point", counts((hit.point or 0) + 1 for hit in hits))]
    if hits:
        yield [*first, *shape_columns(microns, hits)]


def rows(result: QueryResult) -> Iterator[tuple[object, ...]]:
    """A row for each hit, and one for each point that has none."""
    microns = Microns(result.dbu_um)
    by_point = {point: list(hits) for point, hits in groupby(result.hits, lambda hit: hit.point)}
    for hit in by_point.get(None, ()):
        yield result.top, None, None, None, None, *shape_fields(microns, hit)
    for index, point in enumerate(result.points):
        start = result.top, index + 1, *map(microns.length, point)
        for hit in by_point.get(index, ()):
            yield *start, microns.length(hit.distance_dbu), *shape_fields(microns, hit)
        if index not in by_point:
            yield *start, *[None] * (1 + len(SHAPE_HEADER))
