"""`maskarea info`."""

import click

from maskarea.analysis.info import info_of_cells
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.report.tables import info as report


@click.command("info", short_help="List a layout's cells, layers, units and extent.")
@options.file
@options.layers
@options.common
def command(invocation: Invocation, file: str | None) -> None:
    """List a layout's top cells, layers, shape counts, units and extent. --json also names every cell.

    FILE is GDSII, OASIS or CSV, plain or packed; - is standard input. Without it, the layout in maskarea.toml is used.

    \b
    Examples:
      maskarea info chip.gds
      maskarea info library.gds --cell inv_1 --json
    """
    with invocation.working() as scope:
        layout = invocation.read(file)
        results = info_of_cells(layout, invocation.cells(layout), scope)
    invocation.publish(results, report.describe, report.HEADER, report.rows)
