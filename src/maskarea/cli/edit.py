"""`maskarea edit`."""

import io
import sys
from collections.abc import Iterator
from typing import cast

import click

from maskarea.analysis.edit import Editing, EditStep
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.cli import options
from maskarea.cli.invocation import Invocation, cell_named
from maskarea.cli.messages import say
from maskarea.cli.status import BAD_INPUT
from maskarea.formats.csv.edits import EditReader, names_edits
from maskarea.formats.read import DECIMAL_MARKS, UNIT_UNUSED
from maskarea.formats.streams.source import source_name
from maskarea.formats.writers.files import LAYOUTS, check_output
from maskarea.report.machine import stream_json
from maskarea.report.tables import edit as report


@click.command("edit", short_help="Add and remove rectangles, with area and pieces after each.")
@click.argument("files", nargs=-1, metavar="[FILE] EDITS")
@options.layer("The layer to edit: 68/20, a name, or several joined by +. Default: the only one.")
@options.contact
@options.out("Write the edited layer, flat and unmerged, to FILE.gds or FILE.oas.")
@options.common_to_one_cell
def command(invocation: Invocation, files: tuple[str, ...], contact: Contact) -> None:
    """Apply a list of edits to one layer, and report its area and pieces after each. FILE is not changed.

    EDITS is a CSV of op,x1,y1,x2,y2 in µm, where op is add or remove. With - it is read from standard input, and each
    line is answered as it comes.

    \b
    Examples:
      maskarea edit chip.gds edits.csv --layer 68/20
      maskarea edit chip.gds edits.csv --layer 68/20 --out met1.gds
      echo add,0,0,1.5,2 | maskarea edit chip.gds - --layer 68/20 --csv
    """
    file, source = _check_call(invocation, files)
    warnings: list[str] = []
    reader = _reader(invocation, warnings)
    with invocation.working() as scope:
        if invocation.out is not None:
            check_output(invocation.out, LAYOUTS, [source])
        edits = None if source == "-" else reader.read(source)
        layout = invocation.read(file)
        # The edits use --unit, even if the layout does not.
        layout.warnings = tuple(each for each in layout.warnings if not each.startswith(UNIT_UNUSED))
        layer = invocation.layers[0] if invocation.layers else None
        editing = Editing(layout, layer, cell_named(layout, invocation.cell), scope.tech, contact)
        if invocation.out is not None:
            report.check_writable(invocation.out, editing)
        if edits is not None:
            invocation.bar.begin("Editing")
            steps: list[EditStep] = []
            for edit in edits:
                steps.append(editing.apply(edit, warnings))
                if steps[-1].error:
                    raise RequestError(f"{source_name(source)}: {steps[-1].error}")
                invocation.bar.advance(len(steps) / len(edits))
            _write(invocation, editing)
    if edits is None:
        _stream(invocation, editing, reader, warnings)
    else:
        invocation.publish([editing.result(tuple(steps), warnings)], report.describe, report.HEADER, report.rows)


def _check_call(invocation: Invocation, files: tuple[str, ...]) -> tuple[str | None, str]:
    if len(files) != 2 and (len(files) != 1 or not (invocation.config and invocation.config.layout)):
        raise click.UsageError("Give FILE and EDITS, as in: maskarea edit chip.gds edits.csv")
    if files == ("-", "-"):
        raise click.UsageError("Standard input can hold the layout or the edits, not both.")
    if invocation.all_cells or len(invocation.layers) > 1:
        raise click.UsageError("A mask is one layer of one cell. Give --layer once, and not --all-cells.")
    if files[-1] == "-" and sys.stdin is None:
        raise click.UsageError("Standard input is closed. Pipe the edits in, or name a file.")
    return files[0] if len(files) == 2 else None, files[-1]


def _reader(invocation: Invocation, warnings: list[str]) -> EditReader:
    """--unit and --decimal are for both files. --columns is for the edits if it names op, and else for the layout."""
    names = [name.strip() for name in (invocation.columns or "").split(",")]
    if is_for_edits := names_edits(names):
        invocation.columns = None
    return EditReader(invocation.unit, names if is_for_edits else None, DECIMAL_MARKS[invocation.decimal], warnings)


def _write(invocation: Invocation, editing: Editing) -> None:
    if invocation.out is not None:
        invocation.bar.begin("Writing")
        invocation.notes += report.write_mask(invocation.out, editing, invocation.names)


def _stream(invocation: Invocation, editing: Editing, reader: EditReader, warnings: list[str]) -> None:
    """Answer each line of standard input. A refused line is answered too, so that the sender does not hang."""
    result, name = editing.result((), []), source_name("-")
    warnings += result.warnings
    said = refused = 0

    def warn() -> None:
        nonlocal said
        for warning in warnings[said:]:
            say("Warning", warning)
        said = len(warnings)

    def steps() -> Iterator[EditStep]:
        nonlocal refused
        warn()
        for edit in reader.follow(cast("io.BufferedReader", sys.stdin.buffer), name):
            step = editing.apply(edit, warnings)
            warn()
            if step.error:
                refused += 1
                say("Error", f"{name}: {step.error}")
            yield step
        warn()

    if invocation.json:
        stream_json(result, "steps", steps(), warnings)
    else:
        (report.stream_csv if invocation.csv else report.stream_lines)(result, steps())
    if refused and invocation.out is not None:
        raise RequestError(f"{invocation.out} is not written, because not all of the edits were made.")
    _write(invocation, editing)
    invocation.warn([])
    if refused:
        raise click.exceptions.Exit(BAD_INPUT)
