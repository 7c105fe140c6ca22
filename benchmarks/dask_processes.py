"""A Dask scheduler and workers as a user starts them, each a process of its own, bound to loopback."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import maskarea

STARTING_SECONDS = 60
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class DaskProcesses:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.started: list[subprocess.Popen[bytes]] = []
        self.address = ""

    def start_scheduler(self) -> None:
        note = self.folder / "scheduler.json"
        self._start("scheduler", "--port", "0", "--scheduler-file", str(note))
        deadline = time.monotonic() + STARTING_SECONDS
        while not (note.exists() and note.read_text().endswith("}")):
            if time.monotonic() > deadline:
                raise TimeoutError(f"The scheduler did not start:\n{(self.folder / 'log').read_text()}")
            time.sleep(0.05)
        self.address = json.loads(note.read_text())["address"]

    def add_worker(self) -> subprocess.Popen[bytes]:
        """It has one thread, and a folder of its own with no layout in it."""
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny", "--memory-limit", "0")

    def _start(self, *arguments: str) -> subprocess.Popen[bytes]:
        environment = {**os.environ, "PYTHONPATH": str(Path(maskarea.__file__).parents[1])}
        with (self.folder / "log").open("ab") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            home = tempfile.mkdtemp(dir=self.folder)
            self.started.append(subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log))
        return self.started[-1]


@contextmanager
def dask_processes(workers: int) -> Iterator[DaskProcesses]:
    with tempfile.TemporaryDirectory() as folder:
        processes = DaskProcesses(Path(folder))
        try:
            processes.start_scheduler()
            for _ in range(workers):
                processes.add_worker()
            yield processes
        finally:
            for process in processes.started:
                process.kill()
                process.wait()
