"""`maskarea extract`."""

from functools import partial
from typing import Any

import click

from maskarea.analysis.extract import SUFFIXES, extract
from maskarea.cli import options
from maskarea.cli.invocation import Invocation, cell_named
from maskarea.cli.status import FAILED
from maskarea.formats.writers.files import check_output
from maskarea.report.tables import extract as report


@click.command("extract", short_help="Find the transistors and other devices, and write them as SPICE.")
@options.file
@click.option("--out", metavar="FILE", help="Write the netlist to FILE.spice.")
@click.option("--flat", is_flag=True, help="Write one subcircuit, in place of one for each labelled cell.")
@options.contact
@options.listing(10, "List N of the places that no model explains. Default: 10.")
@options.common_to_one_cell
def command(invocation: Invocation, file: str | None, out: str | None, largest: int, **given: Any) -> int:
    """Count the devices of each model, and write the layout's netlist as SPICE, under the layout's names.

    The exit status is 1 if a gate or a device's marker fits no model of the technology. The netlist then lacks it.

    \b
    Examples:
      maskarea extract chip.gds --tech sky130
      maskarea extract amp.gds --tech ihp-sg13g2 --out amp.spice --flat
    """
    if invocation.all_cells:
        raise click.UsageError("A netlist describes one cell. Choose it with --cell.")
    with invocation.working() as scope:
        if out is not None:
            check_output(out, SUFFIXES, [invocation.source(file), *invocation.libs])
        layout = invocation.read(file)
        cell = cell_named(layout, invocation.cell)
        result = extract(
            layout, tech=scope.tech, out=out, cell=cell, threads=scope.threads, progress=scope.progress, **given
        )
    invocation.publish([result], partial(report.describe, most=largest), report.HEADER, report.rows)
    return 0 if result else FAILED
