"""What a result does for itself in Python: show as tables in a notebook, draw its picture, and write its files."""

import io
import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from maskarea.base.errors import RequestError, WriteError
from maskarea.base.names import without_controls
from maskarea.formats.writers.files import LAYOUTS, PICTURES, check_output, suffix_of, write_text
from maskarea.report.ci.check_files import LISTED, write_reports
from maskarea.report.machine import write_csv, write_json
from maskarea.report.tables.blocks import Block, Column, Command, Heading, ListItem
from maskarea.request.replay import replay_of
from maskarea.request.result import Result

_MOST_ROWS = 100  # of one table in a notebook
_CHECK_REPORTS = {".html": "html", ".md": "markdown", ".lyrdb": "lyrdb", ".xml": "junit"}
_COLOURS = {"red": "#d93025", "green": "#188038", "yellow": "#b06000"}  # readable on white and on black
# The files that each command's result can write besides JSON and CSV.
_SUFFIXES = {
    **dict.fromkeys(("area", "components", "diff", "nets"), (*PICTURES, *LAYOUTS)),
    **dict.fromkeys(("cells", "density", "fill", "lvs", "trace"), PICTURES),
    "check": tuple(_CHECK_REPORTS),
}


class Picture(NamedTuple):
    """What `plot` returns."""

    suffix: str
    content: bytes

    def __repr__(self) -> str:
        return f"<Picture: {len(self.content):,} bytes of {self.suffix[1:].upper()}>"

    def _repr_png_(self) -> bytes | None:
        return self.content if self.suffix == ".png" else None

    def _repr_svg_(self) -> str | None:
        return self.content.decode() if self.suffix == ".svg" else None


def as_html(result: Result) -> str:
    """The command's own report."""
    tables = _tables(result)
    blocks = [*(Heading(f"Warning: {each}", "yellow") for each in result.warnings), *tables.describe(result)]
    blocks += tables.footer([result]) if _command(result) == "check" else ()
    return f"<div>\n{''.join(_html(blocks))}</div>"


def plot(result: Result, path: str | os.PathLike[str] | None, net: str | None) -> Picture:
    if ".png" not in _SUFFIXES.get(_command(result), ()):
        advice = ' Its page has close-ups: write("report.html").' if _command(result) == "check" else ""
        raise RequestError(f"{type(result).__name__} has no picture.{advice}")
    from maskarea.report.pictures.figures import write_picture

    with tempfile.TemporaryDirectory() as folder:
        name = str(Path(folder, "picture.png")) if path is None else _as_path(path)
        check_output(name, PICTURES, ())
        write_picture(name, _with_geometry(result, net)[0])
        return Picture(suffix_of(name), Path(name).read_bytes())


def write(result: Result, path: str | os.PathLike[str], net: str | None) -> None:
    name, suffixes = _as_path(path), _SUFFIXES.get(_command(result), ())
    suffix = suffix_of(name)
    replay = getattr(result, "_replay", None)
    check_output(name, (".json", ".csv", *suffixes), replay.inputs if replay else ())
    if suffix in PICTURES:
        plot(result, name, net)
    elif suffix in LAYOUTS:
        from maskarea.report.export import write_layout

        for note in write_layout(name, *_with_geometry(result, net)):
            warnings.warn(note, stacklevel=3)
    elif suffix in _CHECK_REPORTS:
        _write_check_report(result, _CHECK_REPORTS[suffix], name)
    else:
        text = io.StringIO()
        if suffix == ".json":
            write_json([result], by_cell=False, file=text)
        else:
            tables = _tables(result)
            header = tables.header([result]) if _command(result) == "area" else tables.HEADER
            write_csv(header, tables.rows(result), text)
        write_text(name, text.getvalue())


def _command(result: Result) -> str:
    """Such as `area` for an `AreaResult`."""
    return type(result).__name__.removesuffix("Result").lower()


def _tables(result: Result) -> ModuleType:
    return import_module(f"maskarea.report.tables.{_command(result)}")


def _write_check_report(result: Any, form: str, path: str) -> None:
    results: Sequence[Any] = [result]
    if form == "html":
        replay = replay_of(result)
        results, _ = replay.again(settings=replay.run.keywords["settings"]._replace(pictured=LISTED[form]))
    write_reports({form: path}, results, None)


def _with_geometry(result: Result, net: str | None) -> tuple[Sequence[Result], Mapping[str, str]]:
    if (_command(result) == "nets") != (net is not None):
        cure = 'name the net to draw, as in net="VGND".' if net is None else "net is for the result of nets."
        raise RequestError(cure)
    if _command(result) == "cells":
        return [result], {}
    return replay_of(result).again(drawing=True, **({} if net is None else {"net": net}))


def _as_path(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise WriteError(f"expected the path of the file to write, not {type(path).__name__}.")
    return os.fspath(path)


def _html(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Heading):
            colour = f' style="color:{_COLOURS[block.colour]}"' if block.colour in _COLOURS else ""
            yield f"<p{colour}><b>{_text(block.text)}</b></p>\n"
        elif isinstance(block, ListItem):
            yield f'<p style="margin-left:1em">{_text(block.mark + block.text)}</p>\n'
        elif isinstance(block, Command):
            yield f"<pre>{_text(block.text)}</pre>\n"
        elif isinstance(block, str):
            yield f"<p>{_text(block)}</p>\n"
        else:
            yield from _table(block)


def _table(columns: Sequence[Column]) -> Iterator[str]:
    sides = ["left" if column.is_text else "right" for column in columns]
    rows = list(zip(*((column.heading, *column.cells[:_MOST_ROWS]) for column in columns), strict=True))
    yield "<table>\n"
    for tag, row in zip(["th", *["td"] * (len(rows) - 1)], rows, strict=True):
        cells = (
            f'<{tag} style="text-align:{side}">{_text(cell)}</{tag}>' for side, cell in zip(sides, row, strict=True)
        )
        yield f"<tr>{''.join(cells)}</tr>\n"
    yield "</table>\n"
    if (count := len(columns[0].cells)) > _MOST_ROWS:
        yield f"<p>{_MOST_ROWS} of {count:,} rows are shown. The result has them all.</p>\n"


def _text(text: str) -> str:
    """Jupyter sets what lies between two dollar signs as a formula, unless they are in different elements."""
    return escape(without_controls(text)).replace("$", "<span>$</span>")
