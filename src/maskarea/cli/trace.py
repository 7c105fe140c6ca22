"""`maskarea trace`."""

import click

from maskarea.analysis.trace import trace_in_cell
from maskarea.base.contact import Contact
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.report.tables import trace as report


@click.command("trace", short_help="Find the shape that shorts two nets.")
@click.argument("arguments", nargs=-1, metavar="[FILE] A B")
@options.stack
@options.contact
@options.netlist("A netlist, whose net names A and B may then be.")
@options.plot("Draw the chain, with close-ups of the suspects, in FILE.png or FILE.svg.")
@options.common_to_one_cell
def command(invocation: Invocation, arguments: tuple[str, ...], contact: Contact) -> None:
    """Show how A and B are joined, and the shapes whose removal would part them; or else where they come closest.

    A and B are labels of the cell, pins as INSTANCE/PIN, points as LAYER@X,Y in µm, or nets of the --netlist. FILE is
    GDSII, OASIS or CSV, plain or packed; - is standard input. Without it, the layout in maskarea.toml is used.

    \b
    Examples:
      maskarea trace chip.gds VPWR VGND --tech sky130 --plot short.png
      maskarea trace chip.gds clk met3@10,2.38 --tech sky130
      maskarea trace chip.gds A B --stack 68/20,68/44,69/20 --labels 69/5=69/20
    """
    if len(arguments) != 3 and (len(arguments) != 2 or not (invocation.config and invocation.config.layout)):
        raise click.UsageError("Give a FILE and two ends, as in: maskarea trace chip.gds VPWR VGND --tech sky130")
    if invocation.all_cells:
        raise click.UsageError("A trace is in one cell. Choose it with --cell.")
    file = arguments[0] if len(arguments) == 3 else None
    start, end = arguments[-2:]
    with invocation.working() as scope:
        stack = invocation.stack(file)
        layout = invocation.read(file)
        [cell] = invocation.cells(layout)
        names = invocation.net_labels(layout, scope, stack, contact)
        result = trace_in_cell(
            layout, cell, scope, stack, (start, end), contact, drawing=invocation.drawing, net_labels=names
        )
        invocation.write_outputs([result])
    invocation.publish([result], report.describe, report.HEADER, report.rows)
