"""Answers a shell that asks how to complete a command line."""

from typing import Any

import click
from click.shell_completion import CompletionItem, shell_complete

from maskarea.tech.loading import PRESETS


class _PresetOrFile(click.Path):
    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[Any]:
        presets = [CompletionItem(name) for name in PRESETS if name.startswith(incomplete)]
        return presets or super().shell_complete(ctx, param, incomplete)


def complete(commands: click.Group, instruction: str) -> int:
    """The commands take paths as plain text, to word their own errors. Here they become paths."""
    context = click.Context(commands)
    for name in commands.list_commands(context):
        command = commands.get_command(context, name)
        for parameter in command.params if command else ():
            is_argument = isinstance(parameter, click.Argument)
            if parameter.name == "tech" or (name == "tech" and is_argument):
                parameter.type = _PresetOrFile()
            elif parameter.type is click.STRING and (is_argument or parameter.metavar == "FILE"):
                parameter.type = click.Path()
    return shell_complete(commands, {}, "maskarea", "_MASKAREA_COMPLETE", instruction)
