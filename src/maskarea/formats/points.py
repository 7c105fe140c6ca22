"""Reads a list of points: a CSV with x and y, in any of the dialects of a layout."""

from decimal import Decimal

from maskarea.base.errors import ReadError
from maskarea.formats.csv_file import NoTableError, find_table, scanned_rows
from maskarea.formats.csv_header import POINTS
from maskarea.formats.signatures import is_layout
from maskarea.formats.source import Source, opened, source_name, whole
from maskarea.formats.text import as_utf8
from maskarea.layout._native import Store
from maskarea.layout.layout import errors_naming

_NO_POINTS = f"it holds no points. {POINTS.advice}"


def read_points(
    source: Source, unit: str | None = None, decimal: str | None = None, warnings: list[str] | None = None
) -> list[tuple[Decimal, Decimal]]:
    """The points in µm, in the file's order. `decimal` is the mark itself, and `warnings` gains what was doubtful."""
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
        corners = columns._replace(form="corners", numbers=2 * columns.numbers, units=2 * columns.units)
        rows = scanned_rows(text, table._replace(columns=corners), Store(), decimal, doubts)
        if not len(rows):
            raise ReadError(_NO_POINTS)
    if warnings is not None:
        warnings += [f"{name}: {doubt}" for doubt in doubts]
    packed, half_unit = memoryview(rows.packed()).cast("q"), Decimal(5).scaleb(-rows.decimals - 1)
    return [(x * half_unit, y * half_unit) for x, y in zip(packed[2::6], packed[3::6], strict=True)]
