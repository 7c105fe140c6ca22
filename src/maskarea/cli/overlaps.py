"""`maskarea overlaps`."""

import click

from maskarea.analysis.overlaps import overlaps_of_cell
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.report.tables import overlaps as report


@click.command("overlaps", short_help="Find drawn shapes that overlap or repeat each other.")
@options.file
@options.drawn_layers
@options.region
@options.listing(0, "List N pairs on each layer, duplicates first, with their places and cells.")
@options.common
def command(invocation: Invocation, file: str | None, largest: int) -> None:
    """Count the pairs of drawn shapes that share area on each layer, and the shapes that repeat another.

    FILE is GDSII, OASIS or CSV, plain or packed; - is standard input. Without it, the layout in maskarea.toml is used.

    \b
    Examples:
      maskarea overlaps chip.gds
      maskarea overlaps chip.gds --layer 66/44 --list 10
    """
    with invocation.working() as scope:
        layout = invocation.read(file)
        results = [overlaps_of_cell(layout, cell, scope, largest) for cell in invocation.cells(layout)]
    header, records = (report.PAIR_HEADER, report.pair_rows) if largest else (report.HEADER, report.rows)
    invocation.publish(results, report.describe, header, records)
