"""`maskarea area`."""

import click

from maskarea.analysis.area import area_of_cells
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.report.tables import area as report
from maskarea.request.engines import EngineChoice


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
def command(invocation: Invocation, file: str | None, perimeter: bool, trapezoids: bool, engine: EngineChoice) -> None:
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
        shared = None if trapezoids else invocation.read_in_shares(file, scope, only=scope)
        layout = shared or invocation.read(file, only=scope)
        results = area_of_cells(
            layout,
            invocation.cells(layout),
            scope,
            perimeter=perimeter,
            trapezoids=trapezoids,
            engine=engine,
            drawing=invocation.drawing,
        )
        invocation.write_outputs(results, trapezoids)
    invocation.publish(results, report.describe, report.header(results), report.rows)
