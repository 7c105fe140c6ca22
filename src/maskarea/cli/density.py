"""`maskarea density`."""

from functools import partial
from typing import Any, get_args

import click

from maskarea.analysis.density import density_of_cells, given_rule, measured_scope
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.report.tables import density as report
from maskarea.tech.technology import EdgeRule


@click.command("density", short_help="Measure each layer's density, in all and in sliding windows.")
@options.file
@options.layers
@options.region
@click.option("--boundary", metavar="EXPR", help="The layer of the outline. Default: the cell's box.")
@options.size("--window", "UM", "The side of the windows, in µm. Default: no windows.")
@options.size("--step", "UM", "From one window to the next, in µm. Default: half the window.")
@click.option(
    "--edge",
    type=click.Choice(get_args(EdgeRule)),
    help="Where whole windows leave a strip, shift (default) adds one moved back to end on the edge, "
    "clip adds one cut at the edge, and drop adds none.",
)
@options.size("--min", "SHARE", "The lower limit, from 0 to 1.")
@options.size("--max", "SHARE", "The upper limit, from 0 to 1.")
@options.listing(5, "List each layer's N worst windows outside the limits. Default: 5.")
@options.plot("Draw a heat map of each layer, with failing windows outlined, in FILE.png or FILE.svg.")
@options.scheduler
@options.common
def command(invocation: Invocation, file: str | None, largest: int, **given: Any) -> None:
    """Measure the share of a boundary that each layer covers, in all and in sliding windows.

    With --tech, the process's layers, boundary, limits, windows and edge rule are the defaults. A miss says how many
    µm² to add or remove. It does not change the exit status: `maskarea check` is the gate.

    \b
    Examples:
      maskarea density chip.gds --tech sky130 --plot density.png
      maskarea density chip.gds --layer 68/20 --boundary 235/4 --window 100
      maskarea density chip.gds --layer 68/20 --window 50 --min 0.2 --max 0.8
    """
    with invocation.working() as scope:
        asked = given_rule(least=given.pop("min"), most=given.pop("max"), **given)
        layout = invocation.read(file, only=measured_scope(scope, asked), shared=scope, boundary=asked.boundary)
        cells = invocation.cells(layout)
        results = density_of_cells(layout, cells, scope, asked, drawing=invocation.drawing)
        invocation.write_outputs(results)
    invocation.publish(results, partial(report.describe, largest=largest), report.HEADER, report.rows)
