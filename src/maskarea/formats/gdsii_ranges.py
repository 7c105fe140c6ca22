"""Reads a GDSII file on several threads, a range of bytes each.

Nothing in the format marks a record's start, so a range begins where the bytes look like the end of one element and
the start of the next. The range before it proves that guess by ending exactly there. After a wrong guess or any fault
the caller reads the file from its start, so results and messages never depend on the threads.
"""

import os
import re
import threading
from collections.abc import Callable, Iterable
from itertools import pairwise

from maskarea.base.errors import MaskareaError
from maskarea.formats._native import GdsiiParser
from maskarea.layout.linking import Draft

LEAST_RANGE_BYTES = 2 << 20  # a shorter one is read in less time than it takes to join
_CHUNK_BYTES = 256 << 10  # it stays in the CPU's cache between the read and the parser
_ENDEL_BYTES = 4
_BETWEEN_ELEMENTS = re.compile(rb"\x00\x04\x11\x00\x00\x04[\x08-\x0c\x2d]\x00")


def range_starts(file: int, size: int, count: int) -> list[int]:
    """Where up to `count` ranges of about equal length begin. `file` is a descriptor."""
    return starts_near(file, (size * index // count for index in range(1, count)))


def starts_near(file: int, positions: Iterable[int]) -> list[int]:
    """The file's start, and the first likely start of an element after each of some ascending positions."""
    starts = [0]
    for near in positions:
        match = _BETWEEN_ELEMENTS.search(os.pread(file, _CHUNK_BYTES, near))
        if match and (start := near + match.start() + _ENDEL_BYTES) > starts[-1]:
            starts.append(start)
    return starts


def read_in_ranges(file: int, threads: int, is_wanted: Callable[[str], bool] | None) -> Draft | None:
    """None if the file has to be read from its start."""
    size = os.fstat(file).st_size
    starts = range_starts(file, size, min(threads, size // LEAST_RANGE_BYTES))
    if len(starts) == 1:
        return None
    parsers = [GdsiiParser(is_wanted, start) for start in starts]
    failed = threading.Event()

    def read(parser: GdsiiParser, start: int, end: int) -> None:
        try:
            buffer = memoryview(bytearray(_CHUNK_BYTES))
            while start < end and not failed.is_set() and (count := os.preadv(file, [buffer[: end - start]], start)):
                parser.take(buffer[:count])
                start += count
        except (MaskareaError, OSError, MemoryError):
            pass
        finally:
            if start < end:
                failed.set()

    first, *others = ((parser, *span) for parser, span in zip(parsers, pairwise([*starts, size]), strict=True))
    helpers = [threading.Thread(target=read, args=each, name="maskarea-read", daemon=True) for each in others]
    try:
        for helper in helpers:
            helper.start()
        read(*first)
        for helper in helpers:
            helper.join()
        whole = not failed.is_set() and all(parsers[0].append(later) for later in parsers[1:])
        return parsers[0].draft() if whole else None
    except (MaskareaError, RuntimeError):  # the second if the system has no room for another thread
        return None
    finally:
        failed.set()
