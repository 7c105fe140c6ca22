"""`maskarea check`."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, get_args

import click

from maskarea.base.contact import Contact
from maskarea.base.cpus import thread_count
from maskarea.base.errors import MaskareaError
from maskarea.base.numbers import counted
from maskarea.checks.cell_check import Settings
from maskarea.checks.findings import CheckResult
from maskarea.checks.rulebook import read_rulebook
from maskarea.checks.run import Observers, check_cells, refused_layout
from maskarea.checks.waiver_file import WaiverFile
from maskarea.checks.waiver_warnings import with_idle_waivers
from maskarea.cli import options
from maskarea.cli.invocation import Invocation
from maskarea.cli.messages import say
from maskarea.cli.status import BAD_INPUT, FAILED
from maskarea.formats.writers.files import check_output
from maskarea.report.ci.check_files import LISTED, check_paths, remove_earlier_reports, write_reports
from maskarea.report.machine import all_warnings, write_json
from maskarea.report.tables import check as report
from maskarea.tiling._native import share_free_memory


class _CheckCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Remove earlier reports before parsing, so that a faulty call does not leave an old verdict behind."""
        lenient = click.Context(self, ctx.parent, ignore_unknown_options=True, resilient_parsing=True)
        given: dict[str, Any] = self.make_parser(lenient).parse_args(list(args))[0]
        if set(args).isdisjoint(ctx.help_option_names) and not ctx.resilient_parsing:
            remove_earlier_reports([given[form] for form in LISTED if form in given])
        return super().parse_args(ctx, args)


@click.command("check", cls=_CheckCommand, short_help="Check a layout against its process's rules and your own.")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@options.config
@click.option(
    "--block/--no-block",
    default=None,
    help="Skip, or run, the rules for a whole die with its fill. Default: as in the settings, or else by preset.",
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
@click.option("--waivers", multiple=True, metavar="FILE", help="Also apply the waivers in this file. Repeatable.")
@click.option("--write-waivers", metavar="FILE", help="Add a waiver for each finding to this TOML file.")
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
@click.option("--verbose", is_flag=True, help="Say which rule is running, and at the end where the time went.")
@click.option("--contact", type=click.Choice(get_args(Contact)), help="As for components. Default: corner.")
@options.ties
@options.stack
@options.scheduler
@options.common
def command(
    invocation: Invocation,
    files: tuple[str, ...],
    block: bool | None,
    groups: tuple[str, ...],
    without: tuple[str, ...],
    lef: tuple[str, ...],
    waivers: tuple[str, ...],
    write_waivers: str | None,
    largest: int | None,
    all_rules: bool,
    verbose: bool,
    contact: Contact | None,
    **paths: str | None,
) -> int:
    """Run the rules of a technology and of maskarea.toml. Exit with 1 if one fails or cannot be checked.

    Without FILE, the layout in maskarea.toml is used. `maskarea init FILE` writes that file.

    \b
    Examples:
      maskarea check
      maskarea check chip.gds --tech ihp-sg13g2
      maskarea check macros/*.gds --tech sky130 --block --html report.html
      maskarea check --write-waivers waivers.toml
      maskarea check --config ci.toml --junit junit.xml --lyrdb markers.lyrdb
    """
    invocation.refuses_unknown_keys, invocation.bar.is_verbose = True, verbose
    reports = {form: path for form, path in paths.items() if path is not None}
    if files[1:] and "lyrdb" in reports:
        raise click.UsageError("A marker database belongs to one layout. Give --lyrdb with one FILE.")
    with invocation.working() as scope:
        share_free_memory(thread_count(scope.threads))
        invocation.bar.begin("Reading the rules")
        invocation.follow_config()
        config, tech = invocation.config, invocation.technology
        if write_waivers is not None:
            check_output(write_waivers, (".toml",), [*filter(None, [tech and tech.source]), *reports.values()])
        given = {"lef": lef, "netlist": invocation.netlist, "waivers": waivers}
        book = read_rulebook(tech, config, without, groups, given, growing=write_waivers)
        inputs = [*files, *invocation.libs, invocation.layer_names, tech and tech.source]
        inputs += (str(path) for path in (config.layout, config.path) if path) if config else ()
        check_paths(reports, [*filter(None, inputs), *(path for rule in book.rules for path in rule.inputs)])
        # Reports for people fold the copies of a fault, so they need more findings than they show.
        listed = largest if invocation.json or invocation.csv else max(largest or 0, *LISTED.values())
        settings = Settings(
            block=block,
            contact=contact,
            stack=invocation.stack_layers,
            labels=invocation.labels,
            ties=invocation.ties,
            libs=invocation.libs,
            all_cells=invocation.all_cells,
            listed=listed or max(LISTED.values()),
            pictured=(largest or LISTED["html"]) if "html" in reports else 0,
        )
        observers = Observers(invocation.bar.begin, WaiverFile(write_waivers) if write_waivers else None)

        def checked(file: str | None) -> list[CheckResult]:
            layout = invocation.read(file)
            return check_cells(layout, invocation.cells(layout), scope, book, config, settings, observers)

        by_layout, errors = _each_checked(files, checked)
        results = with_idle_waivers([result for own in by_layout for result in own], book)
        invocation.bar.begin("Writing")
        write_reports(reports, results, largest)
        if observers.new_waivers and not errors:
            invocation.notes.append(_write_waivers(observers.new_waivers, results))
    for error in errors:
        say("Error", error)
    if invocation.json and files[1:]:
        invocation.warn(all_warnings(results))
        _write_json_list(results, list(map(len, by_layout)), invocation.all_cells)
    else:
        describe = partial(
            report.describe, largest=largest or report.LISTED, skip_passed=invocation.all_cells, all_rules=all_rules
        )
        invocation.publish(results, describe, report.HEADER, report.rows, list(report.footer(results)))
    return BAD_INPUT if errors else 0 if all(results) else FAILED


def _each_checked(
    files: Sequence[str], checked: Callable[[str | None], list[CheckResult]]
) -> tuple[list[list[CheckResult]], list[str]]:
    """The results of each layout, and the errors. Of several layouts, one that is refused does not stop the rest."""
    if not files[1:]:
        return [checked(files[0] if files else None)], []
    by_layout, errors = [], []
    for file in files:
        try:
            by_layout.append(checked(file))
        except MaskareaError as error:
            by_layout.append([refused_layout(file, str(error))])
            errors.append(str(error))
    return by_layout, list(dict.fromkeys(errors))


def _write_waivers(file: WaiverFile, results: Sequence[CheckResult]) -> str:
    note = f"Added {counted(file.write(), 'waiver')} to {file.path}."
    if unchecked := sum(rule.status == "unchecked" for result in results for rule in result.rules):
        note += f" None covers the {counted(unchecked, 'rule')} that could not be checked."
    return f"{note} They count from the next run, if the file is the settings or is named by waivers or --waivers."


def _write_json_list(results: Sequence[CheckResult], counts: Sequence[int], by_cell: bool) -> None:
    """Write a JSON list with a document for each layout. `counts` says how many of the results each one has."""
    for start, end in pairwise(accumulate(counts, initial=0)):
        print("," if start else "[")
        write_json(results[start:end], by_cell=by_cell)
    print("]")
