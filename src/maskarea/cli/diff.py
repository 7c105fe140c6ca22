"""`maskarea diff`."""

from functools import partial
from typing import Any

import click

from maskarea.analysis.diff import diff_of_cells
from maskarea.cli import options
from maskarea.cli.invocation import Invocation, cell_named
from maskarea.cli.status import FAILED
from maskarea.report.tables import diff as report


@click.command("diff", short_help="Find the area added and removed between two layouts.")
@click.argument("old")
@click.argument("new")
@options.layers
@options.region
@options.contact
@options.size("--tolerance", "UM", "Ignore each changed piece in which no square wider than this fits, in µm.")
@click.option("--except", "except_layers", multiple=True, metavar="LAYER", help="Leave this layer out; repeatable.")
@click.option("--labels/--no-labels", default=True, help="Whether a text that is added, removed or moved counts.")
@options.listing(10, "List the N largest changes. Default: 10.")
@click.option("--old-cell", metavar="NAME", help="The cell in OLD, if it has another name than in NEW.")
@options.outputs
@options.scheduler
@options.common
def command(invocation: Invocation, old: str, new: str, old_cell: str | None, **given: Any) -> int:
    """Find the area that NEW adds to and removes from OLD. Exit with 1 if there is any.

    Only the covered area counts: hierarchy, format, shape order and database unit do not. A change in the cell's
    own texts is a difference too, unless --no-labels is given.

    \b
    Examples:
      maskarea diff old.gds new.oas
      maskarea diff old.gds new.oas --layer 68/20 --tolerance 0.005 --json
      maskarea diff frame.gds filled.oas --except 71/99 --no-labels
      maskarea diff old.gds new.oas --plot changes.png --out changes.gds
    """
    if old == new == "-":
        raise click.UsageError("Only one of OLD and NEW can be standard input.")
    if invocation.all_cells and old_cell is not None:
        raise click.UsageError("Give --old-cell or --all-cells, not both.")
    given.update(tolerance=given["tolerance"] or 0, except_layers=given["except_layers"] or None)
    with invocation.working() as scope:
        before, after = invocation.read(old, only=scope), invocation.read(new, only=scope)
        pair = cell_named(before, old_cell or invocation.cell), cell_named(after, invocation.cell)
        cells = None if invocation.all_cells else [pair]
        results = diff_of_cells(before, after, cells, scope, drawing=invocation.drawing, **given)
        invocation.write_outputs(results)
    describe = partial(report.describe, largest=given["largest"], skip_same=invocation.all_cells)
    footer = [report.tally(results)] if invocation.all_cells else []
    header, rows = (report.LABELS_HEADER, report.rows_with_labels) if given["labels"] else (report.HEADER, report.rows)
    invocation.publish(results, describe, header, rows, footer)
    return FAILED if any(result.differs for result in results) else 0
