"""The report of `edit`."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from maskarea.analysis.edit import Editing, EditResult, EditStep
from maskarea.base.errors import LimitError
from maskarea.base.names import layer_label, printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.report.machine import csv_line, write_csv
from maskarea.report.tables.blocks import Block, Column, Heading, inexact_note

HEADER = ("line", "op", "area_um2", "area_dbu2", "components", "error")


def describe(result: EditResult) -> Iterator[Block]:
    microns, steps = Microns(result.dbu_um), (result.start, *result.steps)
    yield Heading(f"Cell {printable(result.top)}, layer {printable(layer_label(result.layer, result.name))}")
    changes = [after.area_dbu2 - before.area_dbu2 for before, after in pairwise(steps)]
    texts = microns.areas(changes if result.exact else map(round, changes))
    yield [
        Column("Line", counts(step.line for step in steps)),
        Column("Edit", [step.op or "(start)" for step in steps], is_text=True),
        Column("Covered µm²", microns.areas(step.area_dbu2 for step in steps)),
        Column("Change µm²", ["", *("+" * (change > 0) + text for change, text in zip(changes, texts, strict=True))]),
        Column("Pieces", counts(step.components for step in steps)),
    ]
    yield from inexact_note({result.layer: result.exact})


def rows(result: EditResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    return (_row(microns, step) for step in result.steps)


def stream_csv(result: EditResult, steps: Iterable[EditStep]) -> None:
    write_csv(HEADER, ())
    sys.stdout.flush()
    for step in steps:
        print(csv_line(_row(Microns(result.dbu_um), step)), flush=True)


def stream_lines(result: EditResult, steps: Iterable[EditStep]) -> None:
    microns = Microns(result.dbu_um)
    for step in steps:
        (area,) = microns.areas([step.area_dbu2])
        done = "refused" if step.error else step.op
        print(f"line {step.line}, {done}: {area} µm², {counted(step.components, 'piece')}", flush=True)


def write_mask(path: str, editing: Editing, names: Mapping[str, str]) -> list[str]:
    """Write the shapes as they are, so that the file can be edited in turn. Return notes for the user."""
    import shapely

    from maskarea.formats.writers.flat import MOST_VERTICES
    from maskarea.report.export import OutputLayer, write_polygons
    from maskarea.request.outlines import from_shapely

    store, layer = editing.mask._store, editing.layer
    shapes = shapely.transform(store.outlines.of(store.table.numbers()), lambda halves: halves / 2)
    output = OutputLayer(layer.selection.name, layer.choice.key, layer.choice.name)
    polygons = from_shapely(shapes).cut(MOST_VERTICES)
    return write_polygons(path, [output.cell], [output], [polygons], editing.dbu, names)


def check_writable(path: str, editing: Editing) -> None:
    """Refuse a mask that is too large to write, before any edit is made."""
    from maskarea.request.outlines import MOST_MERGED

    if len(editing.mask) > MOST_MERGED:
        raise LimitError(
            f"writing {printable(path)} would take {len(editing.mask):,} shapes, and the limit is {MOST_MERGED:,}. "
            "Leave out --out, or edit a smaller --cell."
        )


def _row(microns: Microns, step: EditStep) -> tuple[object, ...]:
    return step.line, step.op, microns.area(step.area_dbu2), step.area_dbu2, step.components, step.error
