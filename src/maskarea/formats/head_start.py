"""Begins to read a layout on a spare core, while the program is still being imported.

That takes as long as reading a chip of a few million shapes. The reader that comes to the same, unchanged file takes
over what has been read. After any fault it starts afresh, so results and messages never depend on the head start.
"""

import os
import threading
from collections.abc import Iterable
from contextlib import suppress

from maskarea.formats._native import read_oasis
from maskarea.formats.gdsii.ranges import RangeReader
from maskarea.formats.streams.signatures import is_gdsii, is_layout
from maskarea.layout.linking import Draft

# It keeps every layer, and the run may never come for them.
MOST_GDSII_BYTES = 128 << 20
MOST_OASIS_BYTES = 4 << 20  # of the whole file, as its parser cannot be stopped
_MOST_SECONDS_ALONE = 0.03
_MAGIC_BYTES = 16


class HeadStart:
    def __init__(self, file: int, most_oasis_bytes: int, earlier: Iterable[threading.Thread] = ()) -> None:
        """It closes the descriptor. It waits for the `earlier` threads, so that only one core is taken."""
        self._earlier = list(earlier)
        self._most_oasis_bytes = most_oasis_bytes
        self.gdsii = RangeReader(0, None)
        self.oasis: Draft | None = None
        self.is_off_the_gil = threading.Event()
        self.thread = threading.Thread(target=self._run, args=[file], name="maskarea-read", daemon=True)

    def _run(self, file: int) -> None:
        for thread in self._earlier:
            thread.join()
        with suppress(Exception):  # the reader that starts afresh meets it again, and reports it
            self._read(file)
        self.is_off_the_gil.set()

    def _read(self, file: int) -> None:
        with os.fdopen(file, "rb", 0) as stream:
            head, size = os.pread(file, _MAGIC_BYTES, 0), os.fstat(file).st_size
            if is_gdsii(head):
                self.is_off_the_gil.set()
                self.gdsii.read(file, min(size, MOST_GDSII_BYTES))
            elif is_layout(head) and size <= self._most_oasis_bytes:
                self.oasis = read_oasis(stream.read(), on_long_run=self.is_off_the_gil.set)


_begun: dict[tuple[int, ...], HeadStart] = {}


def begin(path: str, may_skip_layers: bool = False) -> None:
    """`path` is that of a regular file. A small OASIS file can hold any amount on the layers that a run skips."""
    with suppress(OSError, RuntimeError):  # the second if the system has no room for another thread
        file = os.open(path, os.O_RDONLY)
        earlier = [each.thread for each in _begun.values()]
        version, start = _version(file), HeadStart(file, 0 if may_skip_layers else MOST_OASIS_BYTES, earlier)
        start.thread.start()
        _begun[version] = start
        if not earlier:
            start.is_off_the_gil.wait(_MOST_SECONDS_ALONE)  # until then, taking turns with it would slow both


def take_over(file: int) -> tuple[RangeReader | None, Draft | None]:
    """What has been read of the file with this descriptor: some of its GDSII, or all of its OASIS."""
    if (start := _begun.pop(_version(file), None)) is None:
        return None, None
    start.gdsii.parser.stop()
    start.thread.join()
    return start.gdsii if start.gdsii.is_sound and start.gdsii.position else None, start.oasis


def _version(file: int) -> tuple[int, ...]:
    status = os.fstat(file)
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
