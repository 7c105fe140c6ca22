"""`maskarea tech`."""

import sys
from pathlib import Path

import click

from maskarea.base.toml_tables import read_text
from maskarea.checks.rulebook import read_rulebook, unnamed_layers
from maskarea.cli.messages import say
from maskarea.report.tables import tech as report
from maskarea.report.tables.terminal import show
from maskarea.tech.loading import PRESETS, load_technology


@click.command("tech", short_help="List the technology presets, or check and show one file.")
@click.argument("name", required=False)
@click.option("--toml", is_flag=True, help="Print the file itself, to start your own from.")
def command(name: str | None, toml: bool) -> None:
    """List the presets. With NAME, a preset or a TOML file, show its stack, layers, rules and sources.

    \b
    Examples:
      maskarea tech
      maskarea tech sky130
      maskarea tech sky130 --toml > ours.toml
      maskarea tech ours.toml
    """
    if name is None:
        if toml:
            raise click.UsageError(f"--toml needs a NAME: {', '.join(PRESETS)}, or a file.")
        show(report.listing([load_technology(preset) for preset in PRESETS]))
    elif toml:
        text = read_text(Path(load_technology(name).source))
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())  # TOML is UTF-8, whatever the locale
    else:
        tech = load_technology(name)
        if tech.rules:
            for warning in unnamed_layers(read_rulebook(tech, None), tech):
                say("Warning", warning)
        show(report.describe(tech))
