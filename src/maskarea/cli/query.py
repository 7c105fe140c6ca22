"""`maskarea query`."""

from functools import partial
from typing import cast, get_args

import click

from maskarea.analysis.query import Points, Ray, query
from maskarea.base.errors import RequestError
from maskarea.cli import options
from maskarea.cli.invocation import Invocation, given_point
from maskarea.drawn.drawn_cell import Direction
from maskarea.report.tables import query as report


@click.command("query", short_help="Name the shapes at a point, in a region or along a ray.")
@options.file
@click.option("--point", metavar="X,Y", help="The shapes at this point, in µm.")
@click.option("--points", "points_file", metavar="FILE", help="The shapes at each point of a CSV with columns x and y.")
@options.region
@click.option("--ray", metavar="X,Y,WAY", help="The first shapes on each layer, going left, right, down or up.")
@options.drawn_layers
@options.common
def command(
    invocation: Invocation, file: str | None, point: str | None, points_file: str | None, ray: str | None
) -> None:
    """Name the drawn shapes at a place, with their layers and the cells that draw them.

    FILE is GDSII, OASIS or CSV, plain or packed; - is standard input. Without it, the layout in maskarea.toml is used.

    \b
    Examples:
      maskarea query chip.gds --point 6.67,2.72
      maskarea query chip.gds --region 0,0,5,3 --layer 68/20
      maskarea query chip.gds --ray 10,12,right
      maskarea query chip.gds --points probes.csv --csv
    """
    if sum(each is not None for each in (point, points_file, invocation.region, ray)) != 1:
        raise click.UsageError("Give one of --point, --points, --region and --ray.")
    with invocation.working() as scope:
        points: Points | None = None if point is None else [given_point(point)]
        heading = None if ray is None else _ray(ray)
        if points_file is None:
            layout = invocation.read(file)
        else:
            layout, lengths = invocation.read_with_points(file, points_file)
            points = list(zip(lengths[::2], lengths[1::2], strict=True))
        ask = partial(query, points=points, region=scope.region, ray=heading, layers=scope.layers, tech=scope.tech)
        results = [ask(layout, cell=cell) for cell in invocation.cells(layout)]
    invocation.publish(results, report.describe, report.HEADER, report.rows)


def _ray(text: str) -> Ray:
    fields = [field.strip().lower() for field in text.split(",")]
    if len(fields) != 3 or fields[2] not in get_args(Direction):
        raise RequestError(f"--ray takes x,y in µm and left, right, down or up, such as 10,12.5,up; not {text!r}.")
    return fields[0], fields[1], cast("Direction", fields[2])
