"""What only a real process shows: imports, pipes, signals and the terminal."""

import io
import os
import resource
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import maskarea
from maskarea.base import cpus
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


def with_small_files():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))


@pytest.mark.parametrize("form", [[], ["--json"], ["--csv"]])
@pytest.mark.parametrize("python", [["-B"], ["-B", "-u"]])
def test_output_that_is_cut_short_is_2(form, python):
    with Path("out").open("wb") as file:
        process = start("area", "chip.gds", *form, python=python, stdout=file, preexec_fn=with_small_files)
    assert (b"cannot write the output" in process.communicate()[1], process.returncode) == (True, 2)


@pytest.mark.parametrize("arguments", [["chip.gds"], ["absent.gds"], ["chip.gds", "--no-such-option"]])
@pytest.mark.parametrize("is_pipe", [False, True])
def test_a_failing_standard_error_is_2(arguments, is_pipe):
    reading, writing = os.pipe()
    os.close(reading)
    with Path("err").open("wb") as file:
        errors = writing if is_pipe else file
        process = start("diff", "chip.gds", *arguments, python=["-Bu"], stderr=errors, preexec_fn=with_small_files)
    os.close(writing)
    process.communicate()
    assert process.returncode == 2


def test_sigterm_while_writing_leaves_the_old_file_and_no_draft():
    Path("report.html").write_text("old")
    script = (
        "import signal; from maskarea.formats.writers.files import replacing\n"
        "with replacing('report.html') as draft: draft.write_text('half'); signal.raise_signal(signal.SIGTERM)"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(maskarea.__file__).parents[1])}
    assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == -signal.SIGTERM
    assert (list(Path().glob(".*")), Path("report.html").read_text()) == ([], "old")


@pytest.mark.parametrize(
    ("group", "files", "quotas"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, [2]),
        ("0::/", {"cpu.max": "max 100000\n"}, []),
        ("0::/pod/job", {"pod/cpu.max": "50000 100000\n", "pod/job/cpu.max": "400000 100000\n"}, [1, 4]),
        (
            "4:memory:/a\n3:cpu,cpuacct:/docker/a",
            {"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"},
            [3],
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, []),
    ],
)
def test_a_containers_quota_limits_the_threads(monkeypatch, group, files, quotas):
    for name, content in {"cgroup": group, **files}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content)
    found = list(cpus.cpu_quotas("cgroup", "."))
    monkeypatch.setattr(cpus, "cpu_quotas", lambda *paths: found)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    assert (found, cpus.usable_cpus()) == (quotas, min(quotas, default=64))
