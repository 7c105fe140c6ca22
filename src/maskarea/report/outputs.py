"""The files of --plot and --out. matplotlib and gdstk are loaded only for the file that needs them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from maskarea.analysis.diff import DiffResult
from maskarea.report.files import check_output
from maskarea.report.sheets import Drawable, sheets_of


def check_outputs(plot: str | None, out: str | None, inputs: Sequence[str]) -> None:
    if plot is not None:
        check_output(plot, (".png", ".svg"), inputs)
    if out is not None:
        check_output(out, (".gds", ".oas"), inputs)


def write_outputs(
    plot: str | None, out: str | None, results: Sequence[Drawable], names: Mapping[str, str]
) -> list[str]:
    """Return notes for the user. `names` are those of the layout's layers, by key."""
    sheets = [sheet for result in results for sheet in sheets_of(result)]
    cells = [result.top for result in results]
    notes = []
    if out is not None:
        from maskarea.report.export import write_layout

        notes = write_layout(out, cells, sheets, names)
    if plot is not None:
        from maskarea.report.plot import write_picture

        if_empty = "No differences" if isinstance(results[0], DiffResult) else "No layer covers any area"
        write_picture(plot, cells[0] if len(cells) == 1 else f"{len(cells):,} cells", sheets, if_empty)
    return notes
