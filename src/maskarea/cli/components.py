"""`maskarea components`."""

from typing import Any

import click

from maskarea.analysis.components import components_of_cells
from maskarea.base.contact import Contact
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.report.machine import write_csv
from maskarea.report.tables import components as report
from maskarea.request.engines import EngineChoice


@click.command("components", short_help="Count the connected pieces of each layer.")
@options.file
@options.layers
@options.region
@options.contact
@options.listing(0, "List each layer's N largest pieces, with area, box and holes.")
@click.option(
    "--holes", type=click.IntRange(0), default=0, metavar="N", help="Also list each listed piece's N largest holes."
)
@options.size("--min-area", "UM2", "Leave out pieces smaller than this, in µm².")
@options.size("--max-area", "UM2", "Leave out pieces larger than this, in µm².")
@click.option("--rows", is_flag=True, help="For a CSV file, write each row with the number of its piece, as CSV.")
@options.engine
@options.outputs
@options.scheduler
@options.common
def command(invocation: Invocation, file: str | None, largest: int, holes: int, rows: bool, **given: Any) -> None:
    """Count the connected pieces of each layer.

    FILE is GDSII, OASIS or CSV, plain or packed; - is standard input. Without it, the layout in maskarea.toml is used.

    \b
    Examples:
      maskarea components chip.gds
      maskarea components chip.gds --layer '65/20 & 66/20'
      maskarea components chip.gds --layer 68/20 --max-area 0.083 --list 20
      maskarea components chip.gds --layer 71/20 --list 3 --holes 10
      maskarea components chip.gds --layer 68/20 --plot pieces.png
      maskarea components rectangles.csv --csv --rows
    """
    if holes and not largest:
        raise click.UsageError("--holes lists the holes of the listed pieces, so give --list too.")
    if rows:
        has_limits = given["min_area"] or given["max_area"] is not None
        if largest or has_limits or invocation.region or invocation.json or invocation.drawing:
            raise click.UsageError("--rows cannot go with --list, area limits, --region, --json, --plot or --out.")
        _label_rows(invocation, file, given["contact"], given["engine"])
        return
    with invocation.working() as scope:
        layout = invocation.read(file, only=scope, shared=None if holes else scope)
        results = components_of_cells(
            layout, invocation.cells(layout), scope, largest=largest, holes=holes, drawing=invocation.drawing, **given
        )
        invocation.write_outputs(results)
    header, records = (report.PIECE_HEADER, report.piece_rows) if largest else (report.HEADER, report.rows)
    if holes:
        header, records = report.HOLE_HEADER, report.hole_rows
    invocation.publish(results, report.describe, header, records)


def _label_rows(invocation: Invocation, file: str | None, contact: Contact, engine: EngineChoice) -> None:
    from maskarea.analysis.rows import HEADER, label_rows  # it imports NumPy

    with invocation.working() as scope:
        rows, warnings = label_rows(invocation.read(file), invocation.cell, scope, contact, engine)
    invocation.warn(warnings)
    write_csv(HEADER, rows)
