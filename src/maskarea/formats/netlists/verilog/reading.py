"""Has Verilog read in a child process.

There slang cannot hold this process's GIL, and a netlist that makes it run wild or crash ends only the child.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import subprocess
import sys
import weakref
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from maskarea.base.errors import MaskareaError, ReadError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from maskarea.circuit.module import Module

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.server import serve; serve()"
_MOST_BYTES_OF_SHORT = 100_000
_IMPORT_ROOT = __file__.rsplit(os.sep, __name__.count(".") + 1)[0]  # an editable install need not be on sys.path


class _Server:
    """A process that has imported slang, and reads one netlist at a time."""

    def __init__(self) -> None:
        command = [sys.executable, "-S", "-c", _START, *map(str, sys.path), _IMPORT_ROOT]
        pipe = subprocess.PIPE
        # In a session of its own, it gets no Ctrl-C. It ends when its input does.
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
        assert self.process.stdin and self.process.stdout
        self.requests, self.replies = self.process.stdin, self.process.stdout

    def stop(self) -> str:
        """Ends the process, and returns the last line that it wrote to standard error."""
        if self.process.poll() is None:
            with suppress(ProcessLookupError, PermissionError):  # it has just ended
                os.killpg(self.process.pid, signal.SIGKILL)
        with suppress(BrokenPipeError):
            self.requests.close()
        self.process.stdin = None
        return self.process.communicate()[1].decode(errors="replace").strip().rpartition("\n")[2]


_idle: dict[int, list[_Server]] = {}  # by the process that started them, since a fork must not share them


def _idle_servers() -> list[_Server]:
    return _idle.setdefault(os.getpid(), [])


@atexit.register
def _stop_idle_servers() -> None:
    for server in _idle_servers():
        server.stop()


def warm_up() -> None:
    """Lets slang load while the caller does something else."""
    with suppress(OSError):  # the reading meets it again, and reports it
        _idle_servers().append(_Server())


def _ready_server() -> _Server:
    with suppress(IndexError):
        while (server := _idle_servers().pop()).process.poll() is not None:
            server.stop()
        return server
    return _Server()


class VerilogReading:
    """It goes on in the background until `modules` is called, or this object is dropped."""

    def __init__(self, sources: Sequence[tuple[str, str]]) -> None:
        """From each file's name and text."""
        self._file = sources[0][0]
        self.takes_long = sum(len(text) for _, text in sources) > _MOST_BYTES_OF_SHORT
        try:
            self._server, folder = _ready_server(), os.getcwd()  # noqa: PTH109  (pathlib is slow to import)
        except OSError as error:
            raise self._failure(str(error)) from None
        self._stop = weakref.finalize(self, self._server.stop)
        with suppress(BrokenPipeError):  # `modules` tells why
            pickle.dump((folder, sources), self._server.requests)
            self._server.requests.flush()

    def modules(self) -> list[Module]:
        """Waits for them."""
        if isinstance(self._reply, MaskareaError):
            raise self._reply
        return self._reply

    @cached_property
    def _reply(self) -> list[Module] | MaskareaError:
        try:
            reply: list[Module] | MaskareaError = pickle.load(self._server.replies)
        except (EOFError, pickle.UnpicklingError):
            return self._failure(self._stop() or "it was killed")
        self._stop.detach()
        _idle_servers().append(self._server)
        return reply

    def _failure(self, cause: str) -> ReadError:
        return ReadError(f"{self._file}: the process that reads Verilog failed: {cause}.")
