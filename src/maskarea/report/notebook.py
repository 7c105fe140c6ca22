"""What a result does for itself in Python: show as tables in a notebook, draw its picture, and write its files."""

from __future__ import annotations

import io
import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from maskarea.analysis.area import AreaResult
from maskarea.analysis.cells import CellsResult
from maskarea.analysis.components import ComponentsResult
from maskarea.analysis.density import DensityResult
from maskarea.analysis.diff import DiffResult
from maskarea.analysis.info import InfoResult
from maskarea.analysis.locate import LocateResult
from maskarea.analysis.overlaps import OverlapsResult
from maskarea.analysis.query import QueryResult
from maskarea.analysis.trace import TraceResult
from maskarea.base.errors import RequestError, WriteError
from maskarea.base.names import without_controls
from maskarea.checks.findings import CheckResult
from maskarea.comparison.results import LvsResult
from maskarea.connectivity.nets.results import NetsResult
from maskarea.filling.results import FillResult
from maskarea.formats.writers.files import check_output, suffix_of, write_text
from maskarea.report.ci.check_files import LISTED, write_reports
from maskarea.report.machine import write_csv, write_json
from maskarea.report.outputs import LAYOUTS, PICTURES, write_outputs
from maskarea.report.tables import (
    area,
    cells,
    check,
    components,
    density,
    diff,
    fill,
    info,
    locate,
    lvs,
    nets,
    overlaps,
    query,
    trace,
)
from maskarea.report.tables.blocks import Block, Column, Command, Heading, ListItem
from maskarea.request.replay import replay_of
from maskarea.request.result import Result

_MOST_ROWS = 100  # of one table in a notebook
_CHECK_REPORTS = {".html": "html", ".md": "markdown", ".lyrdb": "lyrdb", ".xml": "junit"}
_COLOURS = {"red": "#d93025", "green": "#188038", "yellow": "#b06000"}  # readable on white and on black
# Each result's tables, and the files that it can write besides JSON and CSV.
_REPORTS: dict[type[Result], tuple[ModuleType, tuple[str, ...]]] = {
    AreaResult: (area, (*PICTURES, *LAYOUTS)),
    CellsResult: (cells, PICTURES),
    CheckResult: (check, tuple(_CHECK_REPORTS)),
    ComponentsResult: (components, (*PICTURES, *LAYOUTS)),
    DensityResult: (density, PICTURES),
    DiffResult: (diff, (*PICTURES, *LAYOUTS)),
    FillResult: (fill, PICTURES),
    InfoResult: (info, ()),
    LocateResult: (locate, ()),
    LvsResult: (lvs, PICTURES),
    NetsResult: (nets, (*PICTURES, *LAYOUTS)),
    OverlapsResult: (overlaps, ()),
    QueryResult: (query, ()),
    TraceResult: (trace, PICTURES),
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
    tables, _ = _REPORTS[type(result)]
    blocks = [*(Heading(f"Warning: {each}", "yellow") for each in result.warnings), *tables.describe(result)]
    blocks += check.footer([result]) if isinstance(result, CheckResult) else ()
    return f"<div>\n{''.join(_html(blocks))}</div>"


def plot(result: Result, path: str | os.PathLike[str] | None, net: str | None) -> Picture:
    if ".png" not in _REPORTS[type(result)][1]:
        advice = ' Its page has close-ups: write("report.html").' if isinstance(result, CheckResult) else ""
        raise RequestError(f"{type(result).__name__} has no picture.{advice}")
    with tempfile.TemporaryDirectory() as folder:
        name = str(Path(folder, "picture.png")) if path is None else _as_path(path)
        check_output(name, PICTURES, ())
        write_outputs(name, None, *_with_geometry(result, net))
        return Picture(suffix_of(name), Path(name).read_bytes())


def write(result: Result, path: str | os.PathLike[str], net: str | None) -> None:
    name, (tables, suffixes) = _as_path(path), _REPORTS[type(result)]
    suffix = suffix_of(name)
    replay = getattr(result, "_replay", None)
    check_output(name, (".json", ".csv", *suffixes), replay.inputs if replay else ())
    if suffix in PICTURES:
        plot(result, name, net)
    elif suffix in LAYOUTS:
        for note in write_outputs(None, name, *_with_geometry(result, net)):
            warnings.warn(note, stacklevel=3)
    elif suffix in _CHECK_REPORTS:
        _write_check_report(result, _CHECK_REPORTS[suffix], name)
    else:
        text = io.StringIO()
        if suffix == ".json":
            write_json([result], by_cell=False, file=text)
        else:
            write_csv(
                area.header([result]) if isinstance(result, AreaResult) else tables.HEADER, tables.rows(result), text
            )
        write_text(name, text.getvalue())


def _write_check_report(result: Any, form: str, path: str) -> None:
    results: Sequence[Any] = [result]
    if form == "html":
        replay = replay_of(result)
        results, _ = replay.again(settings=replay.run.keywords["settings"]._replace(pictured=LISTED[form]))
    write_reports({form: path}, results, None)


def _with_geometry(result: Result, net: str | None) -> tuple[Sequence[Result], Mapping[str, str]]:
    if isinstance(result, NetsResult) != (net is not None):
        cure = 'name the net to draw, as in net="VGND".' if net is None else "net is for the result of nets."
        raise RequestError(cure)
    if isinstance(result, CellsResult):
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
