"""What only a real process shows: imports, pipes, signals and the terminal."""

import io
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import maskarea
from maskarea.cli import messages
from maskarea.tiling.run.tiler import Tiler

pytestmark = pytest.mark.usefixtures("run")


def start(*arguments, python=(), **streams):
    environment = {**os.environ, "PYTHONPATH": str(Path(maskarea.__file__).parents[1])}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.Popen([sys.executable, *python, "-m", "maskarea", *arguments], env=environment, **streams)


@pytest.mark.parametrize("arguments", [["area"], ["components"], ["info"], ["diff", "chip.gds"]])
def test_json_loads_no_heavy_library(arguments):
    process = start(*arguments, "chip.gds", "--json", python=["-X", "importtime"])
    imported = {line.split()[-1] for line in process.communicate()[1].decode().splitlines()}
    assert process.returncode == 0
    assert "click" in imported
    assert not imported & {"rich", "numpy", "shapely", "gdstk", "matplotlib"}


def test_standard_input():
    out, err = start("area", "-", "--csv", stdin=subprocess.PIPE).communicate(Path("chip.gds").read_bytes())
    assert (out.count(b"\nTOP,"), err) == (2, b"")


def test_csv_is_utf8_in_an_ascii_locale(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    out, _ = start("area", "-", "--csv", stdin=subprocess.PIPE).communicate("métal,0,0,2,3\n".encode())
    assert "\nTOP,métal,,1,6," in out.decode()


@pytest.mark.parametrize("form", [[], ["--json"], ["--csv"]])
def test_a_closed_pipe_is_quiet(form):
    reading, writing = os.pipe()
    os.close(reading)
    process = start("area", "chip.gds", *form, stdout=writing)
    os.close(writing)
    assert (process.communicate()[1], process.returncode) == (b"", 141)


def test_ctrl_c_while_reading_is_130():
    os.mkfifo("slow.gds")
    process = start("area", "slow.gds", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    with Path("slow.gds").open("wb"):  # returns once the program has opened its end
        process.send_signal(signal.SIGINT)
        assert (*process.communicate(timeout=30), process.returncode) == (b"", b"", 130)


@pytest.mark.parametrize(("error", "status", "cause"), [(MemoryError, 2, "out of memory"), (KeyError, 70, "report it")])
def test_a_failure_is_never_taken_for_a_difference(run, monkeypatch, error, status, cause):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(Tiler, "run", fail)
    outcome = run("diff", "chip.gds", "chip.gds")
    assert (outcome.status, outcome.out) == (status, "")
    assert cause in outcome.err


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.painted = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        if "50%" in text:
            self.painted.set()
        return super().write(text)


@pytest.mark.parametrize(("quiet_seconds", "shown"), [(0, True), (3600, False)])
def test_the_bar_shows_on_a_terminal_only_after_a_while(monkeypatch, quiet_seconds, shown):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(messages, "QUIET_SECONDS", quiet_seconds)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with messages.ProgressBar() as bar:
        bar.begin("Measuring")
        bar.advance(0.5)
        assert terminal.painted.wait(30 if shown else 0.05) == shown
    assert bool(terminal.getvalue()) == shown


@pytest.mark.parametrize("no_color", ["", "1"])
def test_no_color(monkeypatch, no_color):
    monkeypatch.setenv("NO_COLOR", no_color)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    messages.say("Warning", "text")
    assert ("\x1b" in terminal.getvalue()) == (not no_color)
