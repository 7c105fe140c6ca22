"""Times whole processes."""

import json
import os
import shlex
import shutil
import signal
import statistics
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
# An installed package has its bytecode. A checkout must be let to write it, or each run would time compiling.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
Command = Sequence[str | Path | int]


class BenchmarkError(Exception):
    """A benchmark cannot run."""


@dataclass(frozen=True)
class Run:
    """What a process took and printed. One that was cut off has no answer, and its figures are lower bounds."""

    seconds: float
    peak_mb: float
    answer: Any
    cpu_seconds: float = 0  # on Linux also that of a child which it does not wait for, such as the reader of Verilog

    @property
    def cut_off(self) -> bool:
        return self.answer is None


def maskarea(*arguments: str | Path | int) -> Command:
    program = shutil.which("maskarea", path=sysconfig.get_path("scripts")) or shutil.which("maskarea")
    if program is None:
        raise BenchmarkError("maskarea is not installed. Run the benchmarks with `make bench`.")
    return [program, *arguments, "--json"]


def klayout(script: str, *arguments: str | Path | int) -> Command:
    return [sys.executable, HERE / "peer" / f"{script}.py", *arguments]


def run(command: Command, *, limit: float = 0, exits: Sequence[int] = (0,), prints_json: bool = True) -> Run:
    """Runs a command, for at most `limit` seconds unless that is 0."""
    words = [str(word) for word in command]
    with tempfile.NamedTemporaryFile("r") as report:
        launcher = [sys.executable, "-I", "-S", str(HERE / "launch.py"), report.name, str(limit)]
        done = subprocess.run(
            [*launcher, *words], stdin=subprocess.DEVNULL, capture_output=True, text=True, env=ENVIRONMENT
        )
        if done.returncode:
            raise BenchmarkError(f"Cannot start {shlex.join(words)}:\n{done.stderr}")
        status, seconds, peak, cpu_seconds = map(float, report.read().split())
    if status == -signal.SIGKILL and 0 < limit <= seconds:
        return Run(limit, peak / 1e6, None)
    if status not in exits or (prints_json and not done.stdout):
        raise BenchmarkError(f"{shlex.join(words)} ended with status {status:.0f}:\n{done.stderr}")
    return Run(seconds, peak / 1e6, json.loads(done.stdout) if prints_json else done.stdout, cpu_seconds)


def median(runs: Sequence[Run]) -> Run:
    """The median time and the highest peak of one command's runs, which must all give the same answer."""
    finished = [one for one in runs if not one.cut_off]
    if any(one.answer != finished[0].answer for one in finished):
        raise BenchmarkError("Two runs of the same command gave different answers.")
    seconds = statistics.median(one.seconds for one in runs)
    cpu_seconds = statistics.median(one.cpu_seconds for one in runs)
    return Run(seconds, max(one.peak_mb for one in runs), finished[0].answer if finished else None, cpu_seconds)
