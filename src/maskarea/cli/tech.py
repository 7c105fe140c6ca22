"""`maskarea tech`."""

import sys
from pathlib import Path

import click

from maskarea.base.toml_tables import read_text
from maskarea.checks.rulebook import read_rulebook, unnamed_layers
from maskarea.cli.messages import say
from maskarea.report.tables import tech as report
from maskarea.report.tables.terminal import show
from maskarea.tech.loading import PRESETS, load_technology, parse_technology
from maskarea.tech.variants import completed


@click.command("tech", short_help="List the technology presets, show a file, or make one from a LEF or .lyt.")
@click.argument("name", required=False)
@click.option(
    "--from",
    "files",
    multiple=True,
    metavar="FILE",
    help="Make a technology from a technology LEF and its layer map, or from a KLayout .lyt. Repeatable.",
)
@click.option("--toml", is_flag=True, help="Print the file itself, or the one that --from makes.")
@click.option("--verbose", is_flag=True, help="Also list every layer, device, rule and source, and each departure.")
def command(name: str | None, files: tuple[str, ...], toml: bool, verbose: bool) -> None:
    """List the presets. With NAME, a preset or a TOML file, show its stack, its rules and what it leaves out.

    To change a preset, write a file with extends = "sky130" and only what differs. A copy misses later corrections.

    \b
    Examples:
      maskarea tech
      maskarea tech sky130
      maskarea tech sky130 --verbose
      maskarea tech sky130 --toml
      maskarea tech --from tech.lef --from layers.map --toml > ours.toml
      maskarea tech ours.toml
    """
    if files:
        if name is not None:
            raise click.UsageError(f"Give each file its own --from, as in --from {files[0]} --from {name}.")
        _import(files, toml)
    elif name is None:
        if toml:
            raise click.UsageError(f"--toml needs a NAME: {', '.join(PRESETS)}, or a file.")
        show(report.listing([load_technology(preset) for preset in PRESETS]))
    elif toml:
        _print(read_text(Path(load_technology(name).source)))
        if name in PRESETS:
            say("Note", f'A copy misses later corrections. Start your own file with extends = "{name}" instead.')
    else:
        tech = completed(load_technology(name)).with_deck()
        if tech.rules:
            for warning in unnamed_layers(read_rulebook(tech, None), tech):
                say("Warning", warning)
        show(report.describe(tech, verbose))


def _import(files: tuple[str, ...], toml: bool) -> None:
    from maskarea.tech.importing.files import draft_from

    draft = draft_from(files)
    tech = parse_technology(draft.toml(), files[0])
    for warning in draft.warnings:
        say("Warning", warning)
    if toml:
        _print(draft.toml())
        say("Note", report.taken(tech))
    else:
        show([*report.describe(tech, verbose=True), "", "To save it, add: --toml > ours.toml"])


def _print(text: str) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())  # TOML is UTF-8, whatever the locale
