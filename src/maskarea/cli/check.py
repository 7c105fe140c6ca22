"""`maskarea check`."""

from functools import partial
from typing import Any, get_args

import click

from maskarea.base.contact import Contact
from maskarea.checks.cell_check import Settings
from maskarea.checks.rulebook import read_rulebook
from maskarea.checks.run import check_cells
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.cli.status import FAILED
from maskarea.report.ci.check_files import LISTED, check_paths, remove_earlier_reports, write_reports
from maskarea.report.tables import check as report


class _CheckCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """The earlier reports go first, since a fault in the call also ends the run without a verdict."""
        lenient = click.Context(self, ctx.parent, ignore_unknown_options=True, resilient_parsing=True)
        given: dict[str, Any] = self.make_parser(lenient).parse_args(list(args))[0]
        if set(args).isdisjoint(ctx.help_option_names) and not ctx.resilient_parsing:
            remove_earlier_reports([given[form] for form in LISTED if form in given])
        return super().parse_args(ctx, args)


@click.command("check", cls=_CheckCommand, short_help="Check a layout against its process's rules and your own.")
@options.file
@options.config
@click.option(
    "--block/--no-block",
    default=None,
    help="Skip, or run, the rules for a whole die with its fill. Default: as in the settings, or else run them.",
)
@click.option(
    "--with",
    "groups",
    multiple=True,
    metavar="GROUP",
    help="Also run a group of rules, such as recommended; '*' is all. erc and drc run anyway. Repeatable.",
)
@click.option(
    "--without", multiple=True, metavar="RULE", help="Skip a rule or a group. * stands for any text. Repeatable."
)
@options.netlist("Hold every net to this netlist, as lvs does.")
@click.option("--lef", multiple=True, metavar="FILE", help="Hold the size and the pins to this LEF. Repeatable.")
@click.option("--junit", metavar="FILE", help="Also write JUnit XML, for a CI system.")
@click.option("--markdown", metavar="FILE", help="Also write Markdown, for a job summary.")
@click.option("--lyrdb", metavar="FILE", help="Also write a marker database, for KLayout.")
@click.option("--html", metavar="FILE", help="Also write one page with heat maps and close-ups.")
@click.option(
    "--list",
    "largest",
    type=click.IntRange(1, 1_000_000),
    metavar="N",
    help="List N findings of each rule in every report. Default: 3 here, and up to 1000 in files and JSON.",
)
@click.option("--all-rules", is_flag=True, help="Show what each rule without findings measured, however many they are.")
@click.option("--contact", type=click.Choice(get_args(Contact)), help="As for components. Default: corner.")
@options.ties
@options.stack
@options.scheduler
@options.common
def command(
    invocation: Invocation,
    file: str | None,
    block: bool | None,
    groups: tuple[str, ...],
    without: tuple[str, ...],
    netlist: tuple[str, ...],
    lef: tuple[str, ...],
    ties: tuple[str, ...],
    largest: int | None,
    all_rules: bool,
    contact: Contact | None,
    **paths: str | None,
) -> int:
    """Run the rules of a technology and of maskarea.toml. Exit with 1 if one fails or cannot be checked.

    Without FILE, the layout in maskarea.toml is used. `maskarea init FILE` writes that file.

    \b
    Examples:
      maskarea check
      maskarea check chip.gds --tech ihp-sg13g2
      maskarea check macro.gds --tech sky130 --block --html report.html
      maskarea check --config ci.toml --junit junit.xml --lyrdb markers.lyrdb
    """
    invocation.refuses_unknown_keys = True
    reports = {form: path for form, path in paths.items() if path is not None}
    with invocation.working() as scope:
        invocation.follow_config()
        config, tech = invocation.config, invocation.technology
        book = read_rulebook(tech, config, without, groups, {"lef": lef, "netlist": netlist})
        named = [file, invocation.layer_names, *((config.layout, config.path) if config else ()), tech and tech.source]
        check_paths(
            reports, [*filter(None, named), *invocation.libs, *(path for rule in book.rules for path in rule.inputs)]
        )
        layout = invocation.read(file)
        settings = Settings(
            block=block,
            contact=contact,
            stack=invocation.stack_layers,
            labels=invocation.labels,
            ties=ties,
            libs=invocation.libs,
            all_cells=invocation.all_cells,
            listed=largest or max(LISTED.values()),
            pictured=(largest or LISTED["html"]) if "html" in reports else 0,
        )
        results = check_cells(layout, invocation.cells(layout), scope, book, config, settings)
        invocation.bar.begin("Writing")
        write_reports(reports, results, largest)
    describe = partial(
        report.describe, largest=largest or report.LISTED, skip_passed=invocation.all_cells, all_rules=all_rules
    )
    invocation.publish(results, describe, report.HEADER, report.rows, list(report.footer(results)))
    return 0 if all(result.passed for result in results) else FAILED
