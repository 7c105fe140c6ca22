"""Reads a list of points: a CSV with x and y, in any of the dialects of a layout."""

from __future__ import annotations

from array import array
from decimal import Decimal

from maskarea.base.errors import ReadError
from maskarea.formats.csv.file import NoTableError, find_table, scanned_rows
from maskarea.formats.csv.header import POINTS
from maskarea.formats.streams.signatures import is_layout
from maskarea.formats.streams.source import Source, opened, source_name, whole
from maskarea.formats.streams.text import as_utf8
from maskarea.layout._native import Store
from maskarea.layout.layout import errors_naming

_NO_POINTS = f"it holds no points. {POINTS.advice}"


def read_points(
    source: Source, unit: str | None = None, decimal: str | None = None, warnings: list[str] | None = None
) -> list[tuple[Decimal, Decimal]]:
    """The points in µm, in the file's order. `decimal` is the mark itself, and `warnings` gains what was doubtful."""
    xs, ys, step = _scan(source, unit, decimal, warnings)
    return [(x * step, y * step) for x, y in zip(xs, ys, strict=True)]


def read_point_array(
    source: Source, unit: str | None = None, decimal: str | None = None, warnings: list[str] | None = None
) -> array[float]:
    """The same as doubles, with x and y in turn: for millions of points."""
    xs, ys, step = _scan(source, unit, decimal, warnings)
    points, steps_per_um = array("d", bytes(16 * len(xs))), float(1 / step)
    points[::2], points[1::2] = (array("d", map(steps_per_um.__rtruediv__, column)) for column in (xs, ys))
    return points


def _scan(
    source: Source, unit: str | None, decimal: str | None, warnings: list[str] | None
) -> tuple[memoryview, memoryview, Decimal]:
    """The x and the y as whole numbers of some step, and that step in µm."""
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
    if warnings is not None:
        warnings += [f"{name}: {doubt}" for doubt in doubts]
    packed = memoryview(rows.packed()).cast("q")
    return packed[2::6], packed[3::6], Decimal(5).scaleb(-rows.decimals - 1)
