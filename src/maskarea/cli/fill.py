"""`maskarea fill`."""

import re
from fractions import Fraction
from functools import partial

import click

from maskarea.analysis.fill import MARGIN, FillOptions, filled
from maskarea.cli import options
from maskarea.cli.invocation import Invocation, cell_named
from maskarea.cli.status import FAILED
from maskarea.filling.die import OwnRule
from maskarea.report.tables import fill as report


@click.command("fill", short_help="Add dummy fill until the density rules pass.")
@options.file
@options.out("Write the layout with its fill to FILE.gds or FILE.oas. Without it, nothing is written.")
@click.option("--fill-only", is_flag=True, help="Write the fill alone, without the layout.")
@options.layer("A layer to fill, such as met1. Repeatable. Default: all that the technology has fill for.")
@click.option("--boundary", metavar="EXPR", help="The outline's layer, or L,B,R,T in µm. Default: the technology's.")
@options.size("--margin", "SHARE", "How far above a missed lower limit to aim, from 0 to 1. Default: 0.005.")
@options.listing(5, "List N of each layer's remaining misses. Default: 5.")
@options.plot("Draw each layer's heat map before and after, in FILE.png or FILE.svg.")
@options.common_to_one_cell
def command(
    invocation: Invocation,
    file: str | None,
    fill_only: bool,
    boundary: str | None,
    margin: Fraction | None,
    largest: int,
) -> int:
    """Bring diffusion, poly and each metal within the technology's density limits, with fill that is spread evenly.

    FILE is not changed. The exit status is 1 if a limit is still missed; the report says where and why.

    \b
    Examples:
      maskarea fill chip.gds --tech ihp-sg13g2 --out filled.gds
      maskarea fill a.oas --tech sky130 --layer met3 --out fill.oas --fill-only
      maskarea fill a.gds --tech gf180mcuD --boundary 0,0,900,600 --plot fill.png
    """
    if invocation.all_cells:
        raise click.UsageError("Fill goes into one cell. Choose it with --cell.")
    if fill_only and invocation.out is None:
        raise click.UsageError("--fill-only needs a file to write. Give it with --out.")
    outline = boundary.split(",") if boundary and re.fullmatch(r"[^(),]*(,[^(),]*)+", boundary) else boundary
    given = FillOptions(invocation.out, outline, MARGIN if margin is None else margin, fill_only)
    with invocation.working() as scope:
        given = given._replace(own_rules=_own_rules(invocation))
        layout = invocation.read(file)
        invocation.bar.begin("Filling")
        with filled(layout, cell_named(layout, invocation.cell), scope, given, drawing=bool(invocation.plot)) as result:
            invocation.write_plot([result])
    invocation.publish([result], partial(report.describe, largest=largest), report.HEADER, report.rows)
    return 0 if result.passed else FAILED


def _own_rules(invocation: Invocation) -> list[OwnRule]:
    """The density rules of the settings, which `check` will run too."""
    if invocation.config is None or "rule" not in invocation.config.table:
        return []
    from maskarea.checks.kinds.density import DensityCheck
    from maskarea.checks.rulebook import read_rulebook

    book = read_rulebook(invocation.technology, invocation.config)
    running = (rule for rule in book.rules if not (rule.from_technology or rule.name in book.turned_off))
    return [OwnRule(rule.rule, rule.boundary) for rule in running if isinstance(rule, DensityCheck)]
