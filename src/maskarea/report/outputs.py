"""The files of --plot and --out. matplotlib and gdstk are loaded only for the file that needs them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from maskarea.base.units import as_decimal
from maskarea.formats.writers.files import check_output

PICTURES, LAYOUTS = (".png", ".svg"), (".gds", ".oas")


def check_outputs(plot: str | None, out: str | None, inputs: Sequence[str]) -> None:
    if plot is not None:
        check_output(plot, PICTURES, inputs)
    if out is not None:
        check_output(out, LAYOUTS, inputs)


def write_outputs(
    plot: str | None,
    out: str | None,
    results: Sequence[Any],
    names: Mapping[str, str],
    grid: Fraction | None = None,
    trapezoids: bool = False,
) -> list[str]:
    """Return notes for the user. `names` are those of the layout's layers, by key."""
    notes = []
    if out is not None:
        from maskarea.report.export import write_layout
        from maskarea.report.snapping import Snapper

        dbu = as_decimal(results[0].dbu_um, "the database unit")
        snapper = Snapper(grid, grid if grid % dbu else dbu) if grid else None
        notes = write_layout(out, results, names, snapper, trapezoids)
    if plot is not None:
        from maskarea.report.pictures.figures import write_picture

        write_picture(plot, results)
    return notes
