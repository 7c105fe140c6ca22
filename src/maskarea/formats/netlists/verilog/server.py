"""The child process. It forks for each netlist, so nothing is ever freed, and it outlives a reader that is killed."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import BinaryIO, NoReturn

from maskarea.base.errors import MaskareaError
from maskarea.formats.netlists.verilog.budget import Budget
from maskarea.formats.netlists.verilog.elaboration import VerilogElaboration
from maskarea.formats.netlists.verilog.parsing import parsed

_OUT_OF_MEMORY = 3  # an exit status
_MOST_FRAMES = 10_000  # the limits on nesting keep far below this


def serve() -> NoReturn:
    gc.disable()
    sys.setrecursionlimit(_MOST_FRAMES)
    with suppress(EOFError):
        while True:
            _answer(*pickle.load(sys.stdin.buffer))
    os._exit(0)


def _answer(folder: str, sources: Sequence[tuple[str, str]]) -> None:
    """Reads one netlist in a fork, and sends its modules or its error, pickled."""
    os.chdir(folder)
    budget, (out, into) = Budget(sources), os.pipe()
    if not (reader := os.fork()):
        os.close(out)
        _read(sources, budget, os.fdopen(into, "wb"))
    os.close(into)
    with os.fdopen(out, "rb") as pipe:
        reply = pipe.read()
    if status := os.waitstatus_to_exitcode(os.waitpid(reader, 0)[1]):
        reply = pickle.dumps(budget.refusal(is_time=status == -signal.SIGPROF, is_memory=status == _OUT_OF_MEMORY))
    sys.stdout.buffer.write(reply)
    sys.stdout.buffer.flush()


def _read(sources: Sequence[tuple[str, str]], budget: Budget, pipe: BinaryIO) -> NoReturn:
    status = 1
    try:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())  # nobody would empty that pipe
        budget.begin()
        try:
            elaboration = VerilogElaboration(parsed(sources, budget), budget)
            reply = pickle.dumps(elaboration.modules())
        except MaskareaError as error:
            reply = pickle.dumps(error)
        pipe.write(reply)
        pipe.close()
        status = 0
    except MemoryError:
        status = _OUT_OF_MEMORY
    finally:
        os._exit(status)
