"""Results as JSON and CSV, for scripts and spreadsheets."""

import io
import json
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from decimal import Decimal
from functools import cache
from typing import Any, TextIO

from maskarea.base.names import LOG_COMMAND, portable, printable, without_commands
from maskarea.request.result import Result

SCHEMA = 1
BOX_HEADER = ("left_um", "bottom_um", "right_um", "top_um")
_JSON_STRING = r'"(?:[^"\\]|\\.)*"'
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_json(results: Sequence[Result], *, by_cell: bool, file: TextIO | None = None) -> None:
    """Write one result, or with `by_cell` an object of them. A result's public fields are its keys."""
    documents = [{"schema": SCHEMA, **_fields(result)} for result in results]
    if by_cell:
        document = {
            "schema": SCHEMA,
            "top": None,
            "dbu_um": results[0].dbu_um,
            "warnings": all_warnings(results),
            "cells": {each["top"]: each for each in documents},
        }
    else:
        (document,) = documents
    (file or sys.stdout).writelines([*_laid_out(document, "", {}), "\n"])


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]], file: TextIO | None = None) -> None:
    """Write a table. Strings are taken as names: none can become a formula. None is an empty field."""
    import csv

    if file is None and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # a locale's encoding would lose letters of names
    writer = csv.writer(file or sys.stdout, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_field, row) for row in rows)


def csv_line(row: Sequence[object]) -> str:
    """A row as `write_csv` writes it, without its line end."""
    import csv

    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_field, row))
    return line.getvalue()[:-1]


def stream_json(result: Result, key: str, items: Iterable[object], warnings: Sequence[str]) -> None:
    """Write a result while its list `key` is produced, one item to a line. `warnings` may grow until the list ends."""
    known = {name: value for name, value in _fields(result).items() if name not in (key, "warnings")}
    print(f"{_encode({'schema': SCHEMA, **known})[:-1]}, {_encode(key)}: [", flush=True)
    for index, item in enumerate(items):
        print("," if index else " ", _encode(item), flush=True)
    print(f'], "warnings": {_encode(warnings)}}}')


def all_warnings(results: Iterable[Result]) -> list[str]:
    return list(dict.fromkeys(warning for result in results for warning in result.warnings))


def _encode(value: Any) -> str:
    text = _ENCODER.encode(value)
    if r"\\x" in text or r"\ud" in text:  # `portable` changes only such escapes and surrogates
        text = re.sub(_JSON_STRING, lambda string: json.dumps(portable(json.loads(string[0]))), text)
    return re.sub(LOG_COMMAND, r"#\\u0023", text) if "##" in text else text


def _laid_out(value: Any, indent: str, known: dict[int, str]) -> Iterator[str]:
    """JSON with a line for each key and for each item of a list, except that a bbox takes one line.

    One item may be listed many times, as the places of `locate` and empty windows are. `known` has its line, by id.
    """
    inner = indent + "  "
    if isinstance(value, tuple | list) and value and not isinstance(value[0], int | float):
        lines = [known.get(id(item)) or known.setdefault(id(item), _encode(item)) for item in value]
        yield from (f"[\n{inner}", f",\n{inner}".join(lines), f"\n{indent}]")
    elif (is_dataclass(value) or isinstance(value, Mapping)) and (fields := _fields(value)):
        for index, (key, item) in enumerate(fields.items()):
            yield f"{',' if index else '{'}\n{inner}{_encode(key)}: "
            yield from _laid_out(item, inner, known)
        yield f"\n{indent}}}"
    else:
        yield _encode(value)


def _fields(value: Any) -> dict[str, Any]:
    """The items of a mapping, or the public fields of a dataclass."""
    if isinstance(value, Mapping):
        return dict(value)
    kind: type = type(value)
    return {name: getattr(value, name) for name in _public_fields(kind)}


_ENCODER = json.JSONEncoder(allow_nan=False, check_circular=False, default=_fields)


@cache
def _public_fields(kind: Any) -> list[str]:
    return [name for name in kind.__dataclass_fields__ if not name.startswith("_")]


def _field(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if not isinstance(value, str):
        return value
    text = without_commands(printable(value))
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
