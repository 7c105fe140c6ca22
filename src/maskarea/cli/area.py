"""`maskarea area`."""

from typing import Any

import click

from maskarea.analysis.area import area_of_cells
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.report.tables import area as report


@click.command("area", short_help="Measure the area that each layer covers.")
@options.file
@options.layers
@options.region
@click.option("--perimeter", is_flag=True, help="Also measure the outline's length, holes included.")
@click.option("--trapezoids", is_flag=True, help="Also count trapezoids, for an e-beam writer. --out then writes them.")
@options.engine
@options.outputs
@options.scheduler
@options.common
def command(invocation: Invocation, file: str | None, trapezoids: bool, **given: Any) -> None:
    """Measure the area that each layer covers, with overlaps counted once.

    FILE is GDSII, OASIS or CSV, plain or packed; - is standard input. Without it, the layout in maskarea.toml is used.

    \b
    Examples:
      maskarea area chip.gds
      maskarea area chip.gds --layer '(68/20 + 69/20) - 70/20' --perimeter
      maskarea area chip.gds --region 0,0,100,50 --json
      maskarea area chip.gds --layer 68/20 --plot met1.png
    """
    with invocation.working() as scope:
        layout = invocation.read(file, only=scope, shared=None if trapezoids else scope)
        cells = invocation.cells(layout)
        results = area_of_cells(layout, cells, scope, trapezoids=trapezoids, drawing=invocation.drawing, **given)
        invocation.write_outputs(results, trapezoids)
    invocation.publish(results, report.describe, report.header(results), report.rows)
