"""Reads a list of points: a CSV with x and y, under a header or alone."""

import re
from decimal import Context, Decimal

from maskarea.base.errors import ReadError
from maskarea.formats._native import Splitter
from maskarea.formats.csv_file import DELIMITERS
from maskarea.formats.csv_header import MICRON, UNIT_CHOICES, name_and_unit, unit_named
from maskarea.formats.source import Source, opened, source_name
from maskarea.formats.text import as_utf8
from maskarea.layout.layout import errors_naming

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,2})?")
_EXACT = Context(prec=100)
_HEAD_LINES = 100
_ADVICE = "Give a point a line as x,y in µm, or a header that names the columns x and y."


def read_points(source: Source) -> list[tuple[Decimal, Decimal]]:
    """The points in µm, in the file's order."""
    with errors_naming(source_name(source)):
        with opened(source) as (_, chunks):
            text = as_utf8(b"".join(chunks))
        delimiter, first_row, header = _find_table(text)
        names = [name_and_unit(name) for name in header or ("x", "y")]
        columns = [[name for name, _ in names].index(axis) for axis in "xy"]
        scales = [_scale(names[column][1]) for column in columns]
        points: list[tuple[Decimal, Decimal]] = []
        splitter = Splitter(text, delimiter, first_row)
        for fields in splitter:
            if not any(fields) or fields == header:
                continue
            if len(fields) <= max(columns) or any(fields[len(names) :]):
                raise ReadError(
                    f"line {splitter.line} should have {len(names)} values, but has {len(fields)}. {_ADVICE}"
                )
            x, y = (_number(fields[column], delimiter) for column in columns)
            if x is None or y is None:
                axis, field = ("x", fields[columns[0]]) if x is None else ("y", fields[columns[1]])
                fault = f"line {splitter.line}: {axis} must be a number such as 12.5, not {field[:40]!r}."
                raise ReadError(fault if header or points else f"{fault} {_ADVICE}")
            points.append((_EXACT.multiply(x, scales[0]), _EXACT.multiply(y, scales[1])))
        if not points:
            raise ReadError(f"it holds no points. {_ADVICE}")
        return points


def _find_table(text: bytes) -> tuple[str, int, list[str] | None]:
    """The delimiter, the line of the first row, and the header if there is one."""
    first_row = None
    for number, line in enumerate(text.split(b"\n", _HEAD_LINES)[:_HEAD_LINES], 1):
        for delimiter in DELIMITERS:
            try:
                fields = next(Splitter(line[:10_000].lstrip(b"# ") + b"\n", delimiter))
            except ReadError:  # its quotes do not suit this delimiter
                continue
            names = [name_and_unit(field)[0] for field in fields]
            if "x" in names and "y" in names and (delimiter != " " or len(fields) < 5):
                if names.count("x") > 1 or names.count("y") > 1:
                    raise ReadError(f"line {number} names x or y twice. Remove one of those columns.")
                return delimiter, number + 1, fields
            is_row = sum(_number(field, delimiter) is not None for field in fields) >= 2
            if first_row is None and is_row and not line.lstrip().startswith(b"#"):
                first_row = delimiter
    # Without a header nothing is a title, so that a slip in the first row is reported.
    return first_row or ",", 1, None


def _number(field: str, delimiter: str) -> Decimal | None:
    """A comma is a decimal mark only between semicolons: elsewhere 1,234 could be thousands."""
    text = (field.replace(",", ".") if delimiter == ";" else field).replace("−", "-")
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def _scale(name: str | None) -> Decimal:
    if (unit := MICRON if name is None else unit_named(name)) is None:
        raise ReadError(f"the header gives the unit {name!r}. Use {UNIT_CHOICES}.")
    return Decimal(unit[0]).scaleb(unit[1])
