"""The command line. Each command has a file that parses, calls an analysis and hands the result to a report."""

import contextlib
import gc
import io
import os
import sys
from typing import NoReturn

from maskarea.cli.status import INTERRUPTED


def run() -> NoReturn:
    """The `maskarea` program."""
    # A run makes few cycles and ends soon, and the collector's passes are a tenth of start-up.
    gc.set_threshold(200_000)
    # Nothing here multiplies matrices, and starting OpenBLAS's threads doubles the cost of importing NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.stdout is None:  # closed by a caller who wants only the exit status
        sys.stdout = io.StringIO()
    if sys.stderr is None:
        sys.stderr = io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from maskarea.cli.main import main

        status = main(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    with contextlib.suppress(OSError):
        sys.stderr.flush()
    # Freeing a large layout piece by piece, and waiting for threads after Ctrl-C, would only keep the user waiting.
    os._exit(status)
