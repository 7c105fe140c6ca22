"""The report of `trace`."""

from collections.abc import Container, Iterator, Sequence

from maskarea.analysis.trace import TraceResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.drawn.drawn_cell import DrawnShape
from maskarea.report.tables.blocks import Block, Column, Heading, layer_column
from maskarea.report.tables.drawn import SHAPE_HEADER, point_cells, shape_columns, shape_fields

HEADER = ("cell", "role", "number", *SHAPE_HEADER, "distance_um", "x_um", "y_um")
_MOST_SUSPECTS = 20
_MOST_LINKS = 100
_MOST_GAPS = 8


def verdict(result: TraceResult) -> str:
    return f"{printable(result.start)} and {printable(result.end)} are {'' if result.connected else 'not '}connected"


def describe(result: TraceResult) -> Iterator[Block]:
    microns = Microns(result.dbu_um)
    yield Heading(f"Cell {printable(result.top)}: {verdict(result)}")
    if not result.connected:
        yield from _closest(microns, result)
        return
    if result.cell_suspects:
        yield "Removing any one of these shapes from its cell, and so from every copy, parts them. Likeliest first."
        yield from _table(microns, "Suspect", result.cell_suspects, _MOST_SUSPECTS)
        yield Heading("Copy by copy")
    if inner := result.inner_cut:  # it is likelier to hold the fault than are the shapes under the ends
        yield f"Removing these {len(inner):,} shapes together parts them. Boxes are in µm."
        yield from _table(microns, "Shape", inner, _MOST_SUSPECTS)
        yield Heading("If the shapes under the ends may go too")
    count = len(result.suspects)
    if result.together:
        yield f"No single shape parts them. Removing these {count:,} does. Boxes are in µm."
    elif count == 1:
        yield "Removing this one shape parts them. Boxes are in µm."
    else:
        yield f"Removing any one of these {count:,} shapes parts them. Likeliest first, boxes in µm."
    yield from _table(microns, "Suspect", result.suspects, _MOST_SUSPECTS)
    yield Heading(f"A shortest chain from {printable(result.start)}: {counted(len(result.path), 'shape')}, * a suspect")
    likeliest = set(result.cell_suspects or result.inner_cut or result.suspects)
    yield from _table(microns, "Step", result.path, _MOST_LINKS, likeliest)


def _table(
    microns: Microns, heading: str, shapes: Sequence[DrawnShape], most: int, starred: Container[DrawnShape] = ()
) -> Iterator[Block]:
    shown = shapes[:most]
    numbers = [f"{'* ' if shape in starred else ''}{number}" for number, shape in enumerate(shown, 1)]
    yield [Column(heading, numbers), *shape_columns(microns, shown)]
    if len(shapes) > most:
        yield f"And {len(shapes) - most:,} more, which --csv and --json give."


def _closest(microns: Microns, result: TraceResult) -> Iterator[Block]:
    gaps = result.closest[:_MOST_GAPS]
    yield "They come closest here, in µm. A gap of 0 between two layers is where a via would join them."
    columns = [Column("Place", counts(range(1, len(gaps) + 1)))]
    columns.append(Column("Gap", microns.lengths(gap.distance_dbu for gap in gaps)))
    for side, heading in enumerate(("From", "To")):
        layers = layer_column([(gap.shapes[side].layer, gap.shapes[side].name) for gap in gaps])
        columns.append(layers._replace(heading=heading))
        columns.append(Column("At", point_cells(microns, [gap.points[side] for gap in gaps])))
    yield columns


def rows(result: TraceResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    roles = {
        "together" if result.together else "suspect": result.suspects,
        "inner_cut": result.inner_cut,
        "cell_suspect": result.cell_suspects,
        "path": result.path,
    }
    for role, shapes in roles.items():
        for number, shape in enumerate(shapes, 1):
            yield result.top, role, number, *shape_fields(microns, shape), None, None, None
    for number, gap in enumerate(result.closest, 1):
        for role, shape, point in zip(("closest_from", "closest_to"), gap.shapes, gap.points, strict=True):
            lengths = map(microns.length, (gap.distance_dbu, *point))
            yield result.top, role, number, *shape_fields(microns, shape), *lengths
