"""Inflates the compressed blocks of an OASIS file, on other threads while the parser reads the block before.

The blocks cannot be parsed apart, because a record leaves out whatever an earlier one has given.
"""

import re
import threading

from isal import igzip_lib

# Between two blocks there is mostly nothing but padding, or the start of a cell by its number.
_NUMBER = rb"[\x80-\xff]{0,8}[\x00-\x7f]"
_NEXT_BLOCK = re.compile(rb"(?:\x00|\x0d%s){0,16}\x22\x00(%s)(%s)" % (_NUMBER, _NUMBER, _NUMBER))
LEAST_AHEAD_BYTES = 128 << 10  # a smaller block is inflated in less time than a thread takes to start
_MOST_AHEAD_BYTES = 16 << 20  # what isal allocates at once, without taking the GIL again


class BlockInflater:
    def __init__(self, file: bytes, threads: int) -> None:
        self._file, self._spare_threads = file, threads - 1
        self._ahead: dict[tuple[int, int, int], tuple[threading.Thread, list[bytes | None]]] = {}

    def inflated(self, start: int, end: int, size: int) -> bytes | None:
        """The block between two positions of the file. None unless it inflates to `size` bytes."""
        ahead = self._ahead.pop((start, end, size), None)
        self._look_ahead(end)
        if ahead is not None:
            ahead[0].join()
            if ahead[1]:
                return ahead[1][0]
        return self._inflate(start, end, size)

    def _look_ahead(self, position: int) -> None:
        """A guess that is wrong costs only its time: the parser never asks for that block."""
        wanted = {}
        for _ in range(self._spare_threads):
            if not (match := _NEXT_BLOCK.match(self._file, position)):
                break
            size, position = _unsigned(match[1]), match.end() + _unsigned(match[2])
            block = match.end(), position, size
            if LEAST_AHEAD_BYTES <= size <= _MOST_AHEAD_BYTES and position <= len(self._file):
                wanted[block] = self._ahead.get(block) or self._started(block)
        self._ahead = wanted

    def _started(self, block: tuple[int, int, int]) -> tuple[threading.Thread, list[bytes | None]]:
        found: list[bytes | None] = []
        thread = threading.Thread(target=lambda: found.append(self._inflate(*block)), daemon=True)
        thread.start()  # it waits for the thread, which keeps the GIL until isal lets go of it
        return thread, found

    def _inflate(self, start: int, end: int, size: int) -> bytes | None:
        inflater = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_DEFLATE)
        try:
            block = inflater.decompress(memoryview(self._file)[start:end], size + 1)
        except igzip_lib.IsalError:  # type: ignore[misc]  # its stub gives an instance for the class
            return None
        return block if len(block) == size else None


def _unsigned(encoded: bytes) -> int:
    return sum((byte & 0x7F) << 7 * index for index, byte in enumerate(encoded))
