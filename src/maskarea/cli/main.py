"""Finds the command, runs it, and turns whatever ends it into a message and an exit status."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from maskarea.base.errors import MaskareaError
from maskarea.cli.messages import say
from maskarea.cli.status import BAD_INPUT, INTERRUPTED, OWN_FAULT, PIPE_CLOSED
from maskarea.version import VERSION

# Each is `command` in the module of its name.
COMMANDS = (
    *("area", "cells", "check", "components", "density", "diff", "edit", "extract", "fill", "info", "init"),
    *("locate", "lvs", "nets", "overlaps", "query", "tech", "trace"),
)
OUT_OF_MEMORY = "out of memory. Ask for less at a time, with --layer or --region, or use fewer --threads."


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"maskarea.cli.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from maskarea.base.suggest import did_you_mean

            hint = did_you_mean(args[0], COMMANDS) or f" The commands are {', '.join(COMMANDS)}."
            ctx.fail(f"No such command {args[0]!r}.{hint}")
        return super().resolve_command(ctx, args)


@click.group("maskarea", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, message="%(prog)s %(version)s")
def commands() -> None:
    """Exact mask area and connectivity of chip layouts in GDSII, OASIS and CSV.

    \b
    Examples:
      maskarea info chip.gds
      maskarea area chip.gds --layer 68/20
      maskarea components chip.gds --layer '65/20 & 66/20'
      maskarea diff old.gds new.oas
    """


def main(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    try:
        status = _invoke(arguments)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except MaskareaError as error:
        say("Error", str(error))
        return BAD_INPUT
    except MemoryError:
        say("Error", OUT_OF_MEMORY)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except OSError as error:
        say("Error", f"{error.filename or 'cannot write the output'}: {error.strerror or error}.")
        return BAD_INPUT
    except Exception as error:
        if isinstance(error, ImportError) and "failed to map segment" in str(error):
            say("Error", OUT_OF_MEMORY)
            return BAD_INPUT
        import traceback

        traceback.print_exc()
        say("Error", "this is a fault in maskarea, not in your call. Please report it with the lines above.")
        return OWN_FAULT
    return status


def _invoke(arguments: Sequence[str]) -> int:
    if instruction := os.environ.get("_MASKAREA_COMPLETE"):
        from maskarea.cli.completion import complete

        return complete(commands, instruction)
    # Not `commands.main`: it gives status 1 to Ctrl-C and to a closed pipe, and here 1 means that layouts differ.
    try:
        with commands.make_context("maskarea", list(arguments)) as context:
            return commands.invoke(context) or 0
    except click.exceptions.Exit as done:
        return done.exit_code
