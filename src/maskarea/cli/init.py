"""`maskarea init`."""

import os
from pathlib import Path

import click

from maskarea.base.errors import WriteError
from maskarea.base.names import printable
from maskarea.checks.project_files import only_layout
from maskarea.checks.starter import StarterOptions, starter_text
from maskarea.cli import options
from maskarea.cli.invocation import Invocation, cell_named
from maskarea.formats.read import read
from maskarea.formats.writers.files import check_output, write_text

DEFAULT = "maskarea.toml"


@click.command("init", short_help="Write a commented maskarea.toml for a layout.")
@click.argument("file", default=".")
@click.option("--config", "target", default=DEFAULT, metavar="FILE", help=f"The file to write. Default: {DEFAULT}.")
@click.option(
    "--block/--no-block",
    default=None,
    help="The layout is a block (unless it has a seal ring), or a whole die. Default: a die if it has pads.",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@options.reading
@options.pass_invocation
def command(invocation: Invocation, file: str, target: str, block: bool | None, force: bool) -> None:
    """Write the settings for `maskarea check`, with examples of the commonest kinds of rule.

    FILE is a layout or a project's folder, by default the current one. The netlist and the LEF are sought where the
    usual flows put them. Without --tech, the shuttle or process that fits the layout is chosen. If none does, the file
    starts with bounds around each layer's present area.

    \b
    Examples:
      maskarea init
      maskarea init chip.gds
      maskarea init macro.gds --tech sky130 --block
    """
    if file == "-":
        raise click.UsageError("The settings must name the layout, so FILE cannot be standard input.")
    if Path(target).name == "pyproject.toml":
        raise click.UsageError("init writes a whole file. Write maskarea.toml, and copy it under [tool.maskarea].")
    if os.path.lexists(target) and not force:
        raise WriteError(f"{target} exists already. Replace it with --force, or name another file with --config.")
    if Path(file).is_dir():
        file = str(only_layout(Path(file)))
    check_output(target, (".toml",), [file, *invocation.libs, *filter(None, [invocation.tech])])
    layout = read(
        file, libs=invocation.libs, layer_names=invocation.layer_names, allow_missing=invocation.allow_missing
    )
    cell = cell_named(layout, invocation.cell)
    start = StarterOptions(Path(target).parent, cell, invocation.tech, invocation.libs, invocation.layer_names, block)
    text, (about, *sentences) = starter_text(layout, start)
    write_text(target, text)
    click.echo(printable(f"Wrote {target} for {file}, with {about}."))
    for sentence in sentences:
        click.echo(printable(sentence))
    click.echo(printable(f"Next: maskarea check{'' if target == DEFAULT else f' --config {target}'}"))
