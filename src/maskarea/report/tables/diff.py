"""The report of `diff`."""

from collections.abc import Iterator, Sequence

from maskarea.analysis.diff import DiffResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.report.tables.blocks import Block, Column, Heading, box_columns, inexact_note, layer_column

HEADER = (
    *("cell", "layer", "name"),
    *("added_um2", "added_pieces", "removed_um2", "removed_pieces", "ignored_um2", "ignored_pieces"),
)
LABELS_HEADER = (*HEADER, "label", "change", "x", "y")


def describe(result: DiffResult, largest: int = 10, skip_same: bool = False) -> Iterator[Block]:
    """The table shows the `largest` changes of all layers together."""
    if skip_same and not any(layer.ignored_pieces for layer in result.layers.values()) and not result.differs:
        return
    microns, layers = Microns(result.dbu_um), result.layers.values()
    was = "" if result.old_top == result.top else f" (was {printable(result.old_top)})"
    yield Heading(f"Cell {printable(result.top)}{was}")
    if result.region:
        yield f"Region: {microns.box(result.region)}"
    if result.excepted:
        yield f"Not compared: {printable(', '.join(result.excepted))}"
    slivers = sum(layer.ignored_pieces for layer in layers)
    if result.changed:
        yield f"The layouts differ on {counted(len(result.changed), 'layer')}."
    elif result.labels:
        yield "The layouts differ only in their labels."
    else:
        yield f"No differences{' in area' if result._other_labels else ''}{' beyond the tolerance' if slivers else ''}."
    if slivers:
        (area,) = microns.areas([sum(layer.ignored_dbu2 for layer in layers)])
        yield f"Ignored {counted(slivers, 'sliver')} no wider than {result.tolerance_um:g} µm, with {area} µm² in all."
    if layers:
        yield from _areas(result, largest, microns)
    if shown := result.labels[:largest]:
        which = f"The first {len(shown):,} of " if len(shown) < len(result.labels) else ""
        yield Heading(f"{which}{counted(len(result.labels), 'label change')}, with points in µm")
        yield [
            Column("Label", [printable(change.label) for change in shown], is_text=True),
            layer_column([(change.layer, None) for change in shown]),
            Column("Change", [change.kind for change in shown], is_text=True),
            *(Column(axis, microns.lengths(change.point[at] for change in shown)) for at, axis in enumerate("XY")),
        ]


def _areas(result: DiffResult, largest: int, microns: Microns) -> Iterator[Block]:
    layers = result.layers.values()
    slivers = sum(layer.ignored_pieces for layer in layers)
    yield [
        layer_column([(key, layer.name) for key, layer in result.layers.items()]),
        Column("Added µm²", microns.areas(layer.added_dbu2 for layer in layers)),
        Column("Pieces", counts(layer.added_pieces for layer in layers)),
        Column("Removed µm²", microns.areas(layer.removed_dbu2 for layer in layers)),
        Column("Pieces", counts(layer.removed_pieces for layer in layers)),
        *([Column("Slivers", counts(layer.ignored_pieces for layer in layers))] if slivers else []),
    ]
    yield from inexact_note({key: layer.exact for key, layer in result.layers.items()})
    changes = [(key, change) for key, layer in result.layers.items() for change in layer.changes]
    if changes := sorted(changes, key=lambda item: -item[1].area_dbu2)[:largest]:
        total = sum(layer.added_pieces + layer.removed_pieces for layer in layers)
        which = f"The {len(changes):,} largest of " if len(changes) < total else ""
        yield Heading(f"{which}{counted(total, 'change')}, with boxes in µm")
        yield [
            layer_column([(key, None) for key, _ in changes]),
            Column("Change", [change.kind for _, change in changes], is_text=True),
            Column("Area µm²", microns.areas(change.area_dbu2 for _, change in changes)),
            *box_columns(microns, [change.bbox for _, change in changes]),
        ]


def tally(results: Sequence[DiffResult]) -> Heading:
    return Heading(f"Cells that differ: {sum(result.differs for result in results):,} of {len(results):,}")


def rows(result: DiffResult) -> Iterator[tuple[object, ...]]:
    area = Microns(result.dbu_um).area
    for key, layer in result.layers.items():
        yield (
            *(result.top, key, layer.name),
            *(area(layer.added_dbu2), layer.added_pieces),
            *(area(layer.removed_dbu2), layer.removed_pieces),
            *(area(layer.ignored_dbu2), layer.ignored_pieces),
        )


def rows_with_labels(result: DiffResult) -> Iterator[tuple[object, ...]]:
    yield from ((*row, None, None, None, None) for row in rows(result))
    length, blanks = Microns(result.dbu_um).length, [None] * (len(HEADER) - 2)
    for change in result.labels:
        yield result.top, change.layer, *blanks, change.label, change.kind, *map(length, change.point)
