"""Reads a GDSII file on several threads, a range of bytes each.

Nothing in the format marks a record's start, so a range begins where the bytes look like the end of one element and
the start of the next. The range before it proves that guess by ending exactly there. After a wrong guess or any fault
the caller reads the file from its start, so results and messages never depend on the threads.
"""

import os
import re
import threading
from collections.abc import Iterable

from maskarea.base.errors import MaskareaError
from maskarea.formats._native import GdsiiParser
from maskarea.formats.asked_layers import AskedLayers
from maskarea.layout.linking import Draft

LEAST_RANGE_BYTES = 2 << 20  # a shorter one is read in less time than it takes to join
_SEARCHED_BYTES = 256 << 10
_ENDEL_BYTES = 4
_BETWEEN_ELEMENTS = re.compile(rb"\x00\x04\x11\x00\x00\x04[\x08-\x0c\x2d]\x00")


class RangeReader:
    """A parser, and how far it has read."""

    def __init__(self, start: int, asked: AskedLayers | None) -> None:
        self.parser = GdsiiParser(asked, start)
        self.position = start
        self.is_sound = True

    def read(self, file: int, end: int) -> None:
        """`file` is a descriptor."""
        try:
            self.position = self.parser.read(file, self.position, end)
        except (MaskareaError, MemoryError):
            self.is_sound = False


def range_starts(file: int, size: int, count: int, done: int = 0) -> list[int]:
    """Where up to `count` ranges begin, which have about equally much after the first `done` bytes."""
    return starts_near(file, (done + (size - done) * index // count for index in range(1, count)))


def starts_near(file: int, positions: Iterable[int]) -> list[int]:
    """The file's start, and the first likely start of an element after each of some ascending positions."""
    starts = [0]
    for near in positions:
        match = _BETWEEN_ELEMENTS.search(os.pread(file, _SEARCHED_BYTES, near))
        if match and (start := near + match.start() + _ENDEL_BYTES) > starts[-1]:
            starts.append(start)
    return starts


def read_in_ranges(
    file: int, threads: int, asked: AskedLayers | None, begun: RangeReader | None = None
) -> Draft | None:
    """None if the file has to be read from its start. `begun` has read some of the first range."""
    size, first = os.fstat(file).st_size, begun or RangeReader(0, None)
    first.parser.resume(asked)
    count = min(threads, (size - first.position) // LEAST_RANGE_BYTES)
    starts = range_starts(file, size, count, first.position)[1:]
    if not (starts or begun):
        return None
    readers, ends = [first, *(RangeReader(start, asked) for start in starts)], [*starts, size]

    def stop_all() -> None:
        for reader in readers:
            reader.parser.stop()

    def read(index: int) -> None:
        readers[index].read(file, ends[index])
        if readers[index].position < ends[index]:
            stop_all()

    later = range(1, len(readers))
    helpers = [threading.Thread(target=read, args=[index], name="maskarea-read", daemon=True) for index in later]
    try:
        for helper in helpers:
            helper.start()
        read(0)
        for helper in helpers:
            helper.join()
        if not all(reader.is_sound and reader.position == end for reader, end in zip(readers, ends, strict=True)):
            return None
        return first.parser.draft() if all(first.parser.append(readers[index].parser) for index in later) else None
    except (MaskareaError, RuntimeError):  # the second if the system has no room for another thread
        return None
    finally:
        stop_all()
