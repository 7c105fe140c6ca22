"""`maskarea nets`."""

from functools import partial

import click

from maskarea.analysis.nets import nets_of_cells
from maskarea.base.contact import Contact
from maskarea.base.names import printable
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.connectivity.nets.ties import read_ties
from maskarea.report.tables import nets as report


@click.command("nets", short_help="Find shorts and opens across the metal stack.")
@options.file
@options.stack
@options.contact
@options.must_connect
@options.ties
@click.option(
    "--net",
    metavar="NAME",
    help="List only the nets with this label, INSTANCE/PIN or LAYER@X,Y. --plot and --out need it.",
)
@options.netlist("A netlist, whose net names --net then takes.")
@options.listing(10, "Show N rows of each list. Default: 10. --json and --csv show more.", least=1)
@options.outputs
@options.scheduler
@options.common
def command(invocation: Invocation, file: str | None, contact: Contact, net: str | None, largest: int) -> None:
    """Count the nets, and find shorts, opens, labels on nothing and weak contacts.

    The cell's own labels name its nets, and nothing is joined by name. The exit status is 0 whatever is found: to
    fail a build, use `maskarea check`.

    \b
    Examples:
      maskarea nets chip.gds --tech sky130
      maskarea nets chip.gds --stack 68/20,68/44,69/20 --labels 69/5=69/20
      maskarea nets cells.gds --tech sky130 --all-cells --must-connect VGND
      maskarea nets chip.gds --tech sky130 --net clk --plot clk.png
    """
    if invocation.drawing and net is None:
        raise click.UsageError("--plot and --out show one net. Name it with --net, as in --net VGND.")
    if invocation.netlist and net is None:
        raise click.UsageError("--netlist only gives names to --net. To compare the two, use `maskarea lvs`.")
    with invocation.working() as scope:
        stack = invocation.stack(file)
        ties = read_ties(invocation.ties)
        layout = invocation.read(file)
        results = nets_of_cells(
            layout,
            invocation.cells(layout),
            scope,
            stack,
            must_connect=invocation.must_connect,
            ties=ties,
            contact=contact,
            net=net,
            net_labels=invocation.net_labels(layout, scope, stack, contact),
            drawing=invocation.drawing,
        )
        invocation.write_outputs(results)
    trace = partial(_trace_command, invocation, file, contact)
    if invocation.all_cells:
        describe, footer = partial(report.describe_faults, most=largest, trace=trace), report.tally(results)
    else:
        describe, footer = partial(report.describe, most=largest, trace=trace, label=net), []
    invocation.publish(results, describe, report.HEADER, report.rows, footer)


def _trace_command(invocation: Invocation, file: str | None, contact: Contact, cell: str, *labels: str) -> str:
    """The command that traces a short on the same layout and stack."""
    import shlex

    settings = [
        ("--cell", cell if invocation.all_cells else invocation.cell),
        ("--tech", invocation.tech),
        ("--stack", invocation.stack_layers),
        *(("--labels", each) for each in invocation.labels),
        *(("--lib", each) for each in invocation.libs),
        ("--layer-names", invocation.layer_names),
        ("--contact", None if contact == "corner" else contact),
    ]
    given = [word for name, value in settings if value is not None for word in (name, value)]
    operands = [invocation.source(file), *labels]
    looks_like_option = any(word.startswith("-") and word != "-" for word in operands)
    words = [*given, "--", *operands] if looks_like_option else [*operands, *given]
    return shlex.join(["maskarea", "trace", *map(printable, words)])
