"""`maskarea lvs`."""

from functools import partial
from typing import Any

import click

from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.cli.status import FAILED
from maskarea.report.tables import lvs as report
from maskarea.request.netlist import read_netlist

_NETLIST_SUFFIXES = (".v", ".sv", ".spice", ".sp", ".cdl")


@click.command("lvs", short_help="Hold every net of the layout to its netlist.")
@click.argument("files", nargs=-1, metavar="[LAYOUT NETLIST...]")
@options.stack
@click.option(
    "--module", metavar="NAME", help="The netlist's top. Default: the one named like the cell, or the only one."
)
@click.option(
    "--equate",
    metavar="NETLIST_CELL=LAYOUT_CELL",
    multiple=True,
    help="Take a cell of the layout for one of the netlist. An identical copy needs none. Repeatable.",
)
@options.must_connect
@options.ties
@options.contact
@options.listing(report.MOST_SHOWN, "Show N findings of each kind. Default: 25. --json and --csv show more.", least=1)
@options.plot("Draw the findings, with a close-up of the first ones, in FILE.png or FILE.svg.")
@options.scheduler
@options.common_to_one_cell
def command(invocation: Invocation, files: tuple[str, ...], equate: tuple[str, ...], largest: int, **given: Any) -> int:
    """Compare the layout with its netlist, down to the devices, and point at each fault. Exit with 1 if they differ.

    NETLIST is any mix of gate-level Verilog, SPICE and CDL, or another layout. Cells are compared inside if their
    library's netlist is given too, or lies under PDK_ROOT.
    Without arguments, the layout and the netlist in maskarea.toml are used.

    \b
    Examples:
      maskarea lvs chip.gds chip.v --tech sky130
      maskarea lvs amplifier.gds amplifier.spice --tech ihp-sg13g2
      maskarea lvs chip.gds top.v macro.v --tech sky130 --plot faults.png
      maskarea lvs new.gds old.gds --tech sky130
    """
    file, invocation.netlist = files[0] if files else None, files[1:]
    if not files and (config := invocation.config):
        invocation.netlist = tuple(map(str, config.table.paths("netlist")))
        equate = (*config.table.texts("equate"), *equate)
    if not invocation.netlist:
        raise click.UsageError("Give a LAYOUT and its NETLIST, as in: maskarea lvs chip.gds chip.v --tech sky130")
    if file and file.removesuffix(".gz").endswith(_NETLIST_SUFFIXES):
        raise click.UsageError(f"{file} is a netlist, but the layout comes first.")
    if files.count("-") > 1:
        raise click.UsageError("Only one file can be standard input.")
    if invocation.all_cells:
        raise click.UsageError("A netlist describes one cell. Choose it with --cell.")
    with invocation.working() as scope:
        stack = invocation.stack(file)
        reference = read_netlist(invocation.netlist, invocation.libs)
        # Verilog takes longest, so its reading does not wait for these imports.
        from maskarea.analysis.lvs import lvs_of_cell
        from maskarea.comparison.cell_names import read_equations
        from maskarea.connectivity.nets.ties import read_ties

        layout = invocation.read(file)
        [cell] = invocation.cells(layout)
        result = lvs_of_cell(
            layout,
            cell,
            reference,
            scope,
            stack,
            equations=read_equations(equate),
            ties=read_ties(invocation.ties),
            must_connect=invocation.must_connect,
            drawing=invocation.drawing,
            **given,
        )
        invocation.write_outputs([result])
    invocation.publish([result], partial(report.describe, most=largest), report.HEADER, report.rows)
    return 0 if result.matched else FAILED
