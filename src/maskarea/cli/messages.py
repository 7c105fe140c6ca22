"""What goes to standard error: warnings, errors and the progress bar."""

from __future__ import annotations

import os
import sys
import threading
from typing import TYPE_CHECKING, Literal, Self

import click

from maskarea.base.names import printable, without_commands

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS = 1.0


def say(kind: Literal["Error", "Warning", "Note"], message: str) -> None:
    label = f"{kind}:"
    lines = [printable(line) for line in f"{label} {message}".split("\n")]
    if sys.stderr.isatty():  # a log keeps each sentence on one line, for grep
        lines = [part for line in lines for part in _wrapped(line)]
    if not os.environ.get("NO_COLOR"):
        label = click.style(label, fg="red" if kind == "Error" else "yellow", bold=True)
    try:
        click.echo(label + without_commands("\n".join(lines)).removeprefix(f"{kind}:"), err=True)
    except BrokenPipeError as error:  # on standard output that means "enough"; here a message is lost
        raise OSError(f"standard error: {error.strerror}") from error


def _wrapped(line: str) -> list[str]:
    """Break a line between words. An indented one is a quotation, perhaps with a caret under it, and stays whole."""
    import shutil
    import textwrap

    width = shutil.get_terminal_size().columns
    if len(line) <= width or line.startswith(" "):
        return [line]
    return textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False)


class ProgressBar:
    """A bar that appears on a terminal once the work has taken a second, and is gone when it ends."""

    def __init__(self) -> None:
        self._stage = ""
        self._share: float | None = None
        self._ended = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._painter.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._ended.set()
        if self._painter.is_alive():
            self._painter.join()

    def begin(self, stage: str) -> None:
        """Name the next stage. The bar pulses until `advance` says how far it is."""
        self._stage, self._share = stage, None

    def advance(self, share: float) -> None:
        self._share = share

    def _paint(self) -> None:
        if self._ended.wait(QUIET_SECONDS):
            return
        with _bar() as bar:
            task = bar.add_task("", total=None)
            while not self._ended.is_set():
                bar.tasks[0].total = None if self._share is None else 1  # `update` cannot take a total away
                bar.update(task, description=self._stage, completed=self._share or 0, refresh=True)
                self._ended.wait(0.1)


def _bar() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
