"""What goes to standard error: warnings, errors and the progress bar."""

import os
import sys
import threading
import time
from collections import defaultdict
from typing import Literal, Self

import click

from maskarea.base.names import printable, without_commands

QUIET_SECONDS = 1.0
_MOST_TIMED = 12


def say(kind: Literal["Error", "Warning", "Note"], message: str) -> None:
    label = f"{kind}:"
    lines = [printable(line) for line in f"{label} {message}".split("\n")]
    if sys.stderr.isatty():  # a log keeps each sentence on one line, for grep
        lines = [part for line in lines for part in _wrapped(line)]
    if not os.environ.get("NO_COLOR"):
        label = click.style(label, fg="red" if kind == "Error" else "yellow", bold=True)
    try:
        click.echo(label + without_commands("\n".join(lines)).removeprefix(f"{kind}:"), err=True)
    except BrokenPipeError as error:  # a closed pipe ends the output quietly, but a lost message is an error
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
    """A bar that appears on a terminal once the work has taken a second, and is gone when it ends.

    If `is_verbose`, a log gets a line for each slow stage instead, and both get the times at the end.
    """

    def __init__(self) -> None:
        self.is_verbose = False
        self._stage = "Starting"
        self._began = time.perf_counter(), time.process_time()
        self._seconds: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])  # wall and CPU, by stage
        self._share: float | None = None
        self._ended = threading.Event()
        self._painter = threading.Thread(target=self._paint if sys.stderr.isatty() else self._log, daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty() or self.is_verbose:
            self._painter.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._ended.set()
        if self._painter.is_alive():
            self._painter.join()
        if self.is_verbose:
            self.begin("")
            say("Note", _times_text(self._seconds))

    def begin(self, stage: str) -> None:
        """Name the next stage. The bar pulses until `advance` says how far it is."""
        now, spent = (time.perf_counter(), time.process_time()), self._seconds[self._stage]
        spent[0] += now[0] - self._began[0]
        spent[1] += now[1] - self._began[1]
        self._stage, self._share, self._began = printable(stage), None, now

    def advance(self, share: float) -> None:
        self._share = share

    def _log(self) -> None:
        logged = None
        while not self._ended.wait(QUIET_SECONDS / 4):
            if (began := self._began) is not logged and time.perf_counter() - began[0] > QUIET_SECONDS:
                say("Note", f"{self._stage} ...")
                logged = began

    def _paint(self) -> None:
        if self._ended.wait(QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        with Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        ) as bar:
            task = bar.add_task("", total=None)
            while not self._ended.is_set():
                bar.tasks[0].total = None if self._share is None else 1  # `update` cannot take a total away
                bar.update(task, description=self._stage, completed=self._share or 0, refresh=True)
                self._ended.wait(0.1)


def _times_text(seconds: dict[str, list[float]]) -> str:
    rows = sorted(seconds.items(), key=lambda row: -row[1][0])
    if rest := [spent for _, spent in rows[_MOST_TIMED:]]:
        rows[_MOST_TIMED:] = [(f"The other {len(rest):,}", list(map(sum, zip(*rest, strict=True))))]
    rows.append(("In all", list(map(sum, zip(*seconds.values(), strict=True)))))
    lines = (f"{wall:9.2f} {cpu:8.2f}  {stage}" for stage, (wall, cpu) in rows)
    about = "Where the time went. Work that rules share counts for the first one that needs it."
    return "\n".join([about, f"{'Seconds':>9} {'CPU':>8}", *lines])
