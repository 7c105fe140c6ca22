"""The command line. Each command has a file that parses, calls an analysis and hands the result to a report."""

import gc
import io
import os
import resource
import sys
from typing import NoReturn, TextIO

from maskarea.cli.status import BAD_INPUT, INTERRUPTED


def run() -> NoReturn:
    """The `maskarea` program."""
    # A run makes few cycles and ends soon, and the collector's passes are a tenth of start-up.
    gc.set_threshold(200_000)
    # Threads that read or sweep need the GIL between their steps, and would wait 5 ms for it each time.
    sys.setswitchinterval(0.0001)
    # Once glibc has freed a block of this size, it keeps smaller ones for reuse instead of mapping each afresh.
    bytes(8 << 20)
    # Nothing here multiplies matrices, and starting OpenBLAS's threads doubles the cost of importing NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.stdout, sys.stderr = _reliable(sys.stdout), _reliable(sys.stderr)
    try:
        _give_head_start(sys.argv[1:])
        from maskarea.cli.main import main

        status = main(sys.argv[1:])
        sys.stderr.flush()
    except KeyboardInterrupt:
        status = INTERRUPTED
    except OSError:  # standard error cannot be written, so the status is all that can tell
        status = BAD_INPUT
    # Freeing a large layout piece by piece, and waiting for threads after Ctrl-C, would only keep the user waiting.
    os._exit(status)


def _give_head_start(arguments: list[str]) -> None:
    """For the usual `maskarea COMMAND FILE ...`. Waiting for click to parse that would lose most of the gain."""
    words = " ".join([*arguments, ""]).replace("=", " ")  # each option is then followed by a space and its value
    if len(arguments) < 2 or any(f" {each} " in words for each in ("--threads 1", "--scheduler", "--help", "-h")):
        return
    # Under `ulimit -v`, another thread could take the memory that the imports need.
    is_unlimited = resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY
    if is_unlimited and os.path.isfile(arguments[1]):  # noqa: PTH113  (pathlib is slow to import)
        from maskarea.base.cpus import usable_cpus
        from maskarea.formats.head_start import begin

        if usable_cpus() > 1:
            if arguments[0] == "lvs" and any(".v" in each or ".sv" in each for each in arguments[2:]):
                from maskarea.formats.netlists.verilog.reading import warm_up

                warm_up()
            for path in filter(os.path.isfile, dict.fromkeys(arguments[1 : 3 if arguments[0] == "diff" else 2])):
                begin(path, may_skip_layers=" --layer " in words or arguments[0] == "density")


def _reliable(stream: TextIO | None) -> TextIO:
    """A stream that takes any text, and raises if it cannot write all of it."""
    if stream is None:  # closed by a caller who wants only the exit status
        return io.StringIO()
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if isinstance(stream.buffer, io.RawIOBase):  # under PYTHONUNBUFFERED, which drops the rest of a short write
        return open(stream.fileno(), "w", 1, stream.encoding, "backslashreplace", closefd=False)
    stream.reconfigure(errors="backslashreplace")
    return stream
