"""Begins to read a GDSII file on a spare core, while the program is still being imported.

That takes as long as reading a chip of a few million shapes. The reader that comes to the same, unchanged file goes on
from wherever this has got to. After any fault it starts afresh, so results and messages never depend on it.
"""

import os
import threading
from contextlib import suppress

from maskarea.formats.gdsii_ranges import LEAST_RANGE_BYTES, RangeReader
from maskarea.formats.signatures import is_gdsii

MOST_BYTES = 128 << 20  # it keeps every layer, and the run may never come for them
_MAGIC_BYTES = 4

_begun: dict[tuple[int, ...], tuple[threading.Thread, RangeReader]] = {}


def begin(path: str) -> None:
    """`path` is that of a regular file."""
    with suppress(OSError, RuntimeError):  # the second if the system has no room for another thread
        file, reader = os.open(path, os.O_RDONLY), RangeReader(0, None)
        status = os.fstat(file)

        def read() -> None:
            with suppress(OSError), os.fdopen(file, "rb", 0) as stream:
                if status.st_size >= LEAST_RANGE_BYTES and is_gdsii(stream.read(_MAGIC_BYTES)):
                    reader.read(file, min(status.st_size, MOST_BYTES))

        thread = threading.Thread(target=read, name="maskarea-read", daemon=True)
        thread.start()
        _begun[_version(status)] = thread, reader


def take_over(file: int) -> RangeReader | None:
    """What has been read of the file with this descriptor, if anything."""
    if (found := _begun.pop(_version(os.fstat(file)), None)) is None:
        return None
    thread, reader = found
    reader.parser.stop()
    thread.join()
    return reader if reader.is_sound and reader.position else None


def _version(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
