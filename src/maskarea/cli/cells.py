"""`maskarea cells`."""

from functools import partial
from typing import Any, get_args

import click

from maskarea.analysis.cells import Grouping, cells
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.report.tables import cells as report


@click.command("cells", short_help="Show where the area goes, by cell or by module.")
@options.file
@click.option(
    "--by",
    type=click.Choice(get_args(Grouping)),
    default="cell",
    help="cell (default): by the cell's name. module: by the path in the instance's name.",
)
@click.option("--depth", type=click.IntRange(1), default=1, metavar="N", help="Steps of that path to keep. Default: 1.")
@click.option("--outline", metavar="LAYER", help="The layer of the cells' outlines. Default: the technology's.")
@click.option(
    "--fill",
    multiple=True,
    metavar="CELL",
    help="A fill or decap cell. * stands for any text. Repeatable. Default: names such as fill_1 and decap_4.",
)
@options.listing(report.LISTED, f"Show the N largest rows. Default: {report.LISTED}. --json and --csv show all.", 1)
@options.plot("Draw a treemap beside the floorplan, in FILE.png or FILE.svg.")
@options.common_to_one_cell
def command(invocation: Invocation, file: str | None, largest: int, **given: Any) -> None:
    """Count the placed cells and sum their area, with fill and macros apart, and give the utilisation.

    \b
    Examples:
      maskarea cells block.gds
      maskarea cells block.gds --by module --depth 2 --plot area.png
      maskarea cells block.gds --outline 235/4 --fill 'FILL*' --csv
    """
    if invocation.all_cells:
        raise click.UsageError("cells looks into one cell. Choose it with --cell.")
    with invocation.working() as scope:
        layout = invocation.read(file)
        [cell] = invocation.cells(layout)
        results = [cells(layout, cell=cell, tech=scope.tech, threads=scope.threads, **given)]
        invocation.write_outputs(results)
    invocation.publish(results, partial(report.describe, most=largest), report.HEADER, report.rows)
