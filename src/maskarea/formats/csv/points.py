"""Reads a list of points: a CSV with x and y, in any of the dialects of a layout."""

from __future__ import annotations

from array import array

from maskarea.base.errors import ReadError
from maskarea.formats.csv.file import NoTableError, find_table, scanned_rows
from maskarea.formats.csv.header import POINTS
from maskarea.formats.streams.signatures import is_layout
from maskarea.formats.streams.source import Source, opened, source_name, whole
from maskarea.formats.streams.text import as_utf8
from maskarea.layout._native import Store
from maskarea.layout.layout import errors_naming

_NO_POINTS = f"it holds no points. {POINTS.advice}"


def read_points(source: Source, unit: str | None, decimal: str | None, warnings: list[str]) -> array[float]:
    """The x and y of each point in turn, in µm. `decimal` is the mark itself, and `warnings` gains any doubts."""
    name, doubts = source_name(source), list[str]()
    with errors_naming(name):
        with opened(source) as (head, chunks):
            if is_layout(head):
                raise ReadError(f"this is a layout, not a list of points. {POINTS.advice}")
            text = as_utf8(whole(chunks))
        try:
            table = find_table(text, unit, None, doubts, "name", POINTS)
        except NoTableError:
            raise ReadError(_NO_POINTS) from None
        # A point is read as a rectangle with both corners on it.
        columns = table.columns
        corners = columns._replace(
            form="corners", numbers=2 * columns.numbers, units=2 * columns.units, is_guessed=False
        )
        rows = scanned_rows(text, table._replace(columns=corners), Store(), decimal, doubts)
        if not len(rows):
            raise ReadError(_NO_POINTS)
    warnings += [f"{name}: {doubt}" for doubt in doubts]
    packed, halves_per_um = memoryview(rows.packed()).cast("q"), 2.0 * 10**rows.decimals
    points = array("d", bytes(16 * len(rows)))
    points[::2], points[1::2] = (array("d", map(halves_per_um.__rtruediv__, packed[at::6])) for at in (2, 3))
    return points
