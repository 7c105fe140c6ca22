"""`maskarea locate`."""

from array import array

import click

from maskarea.analysis.locate import locate_in_cell
from maskarea.base.contact import Contact
from maskarea.base.units import as_decimal
from maskarea.cli import options
from maskarea.cli.invocation import Invocation, given_point
from maskarea.report.machine import all_warnings
from maskarea.report.tables import locate as report


@click.command("locate", short_help="Name the piece or the hole that holds a point.")
@options.file
@click.option("--point", "given", metavar="X,Y", multiple=True, help="A point, in µm. Repeatable.")
@click.option("--points", "points_file", metavar="FILE", help="Each point of a CSV with columns x and y.")
@options.layers
@options.region
@options.contact
@options.common
def command(
    invocation: Invocation, file: str | None, given: tuple[str, ...], points_file: str | None, contact: Contact
) -> None:
    """Name the connected piece, or the hole in one, that holds each point, with its area and box.

    FILE is GDSII, OASIS or CSV, plain or packed; - is standard input. Without it, the layout in maskarea.toml is used.

    \b
    Examples:
      maskarea locate chip.gds --layer 68/20 --point 6.67,2.72
      maskarea locate qubits.gds --layer 'box() - 2/0' --points pads.csv --csv
    """
    if bool(given) == (points_file is not None):
        raise click.UsageError("Give one of --point and --points.")
    with invocation.working() as scope:
        if points_file is None:
            parts = [part for text in given for part in given_point(text)]
            points = array("d", [float(as_decimal(part, "a coordinate of --point")) for part in parts])
            layout = invocation.read(file, only=scope)
        else:
            layout, points = invocation.read_with_points(file, points_file, scope)
        results = [locate_in_cell(layout, cell, scope, contact, points) for cell in invocation.cells(layout)]
    if invocation.csv:
        invocation.warn(all_warnings(results))
        report.write_rows(results)
    else:
        invocation.publish(results, report.describe, report.HEADER, report.rows)
