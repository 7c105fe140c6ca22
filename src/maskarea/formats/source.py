"""A file, a pipe or standard input as chunks of bytes, inflated if it is gzipped."""

import io
import os
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain
from typing import BinaryIO

from maskarea.base.errors import LimitError, ReadError, RequestError
from maskarea.layout import limits

Source = str | os.PathLike[str] | BinaryIO

CHUNK_BYTES = 1 << 18  # stays in the CPU's cache between reading and parsing
HEAD_BYTES = 512
GZIP_MAGIC = b"\x1f\x8b"
CHUNKS_AHEAD = 8


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    if not hasattr(source, "read"):
        raise RequestError(f"Expected a path or a binary file, not {type(source).__name__}.")
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the stream"


@contextmanager
def opened(source: Source) -> Iterator[tuple[bytes, Iterator[bytes]]]:
    """The first bytes of the content, and all of it in chunks."""
    with ExitStack() as stack:
        try:
            head, chunks = _peeked(_chunks(_stream(source, stack)))
            if head.startswith(GZIP_MAGIC):
                head, chunks = _peeked(stack.enter_context(closing(_read_ahead(_inflated(chunks)))))
            if head.startswith(GZIP_MAGIC):  # a server may compress a download that is compressed already
                head, chunks = _peeked(_inflated(chunks))
            yield head, chunks
        except OSError as error:
            raise ReadError(f"cannot be read: {error.strerror or error}. Check the path.") from None


def whole(chunks: Iterator[bytes]) -> bytes:
    """All the chunks. Joining them would hold the content twice."""
    content = io.BytesIO()
    content.writelines(chunks)
    return content.getvalue()


def _stream(source: Source, stack: ExitStack) -> BinaryIO:
    if source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise ReadError("nothing is piped in. Pipe a layout in, or name a file.")
        # Unbuffered, because a thread that waits inside a buffer would abort the interpreter at exit.
        return getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
    if isinstance(source, str | os.PathLike):
        return stack.enter_context(open(source, "rb", buffering=0))  # noqa: PTH123  (pathlib is slow to import)
    return source


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    if isinstance(stream.read(0), str):
        raise RequestError("The file is open as text. Open it with mode 'rb'.")
    while chunk := stream.read(CHUNK_BYTES):
        yield chunk


def _peeked(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = b""
    while len(head) < HEAD_BYTES and (chunk := next(chunks, b"")):
        head += chunk
    return head[:HEAD_BYTES], chain([head], chunks)


def check_inflation(packed: int, inflated: int) -> None:
    if inflated > min(limits.INFLATED_BYTES, max(limits.INFLATION_GRACE_BYTES, limits.INFLATION_RATIO * packed)):
        raise LimitError(
            f"{packed:,} compressed bytes inflate to {inflated:,}, past the limit of {limits.INFLATION_RATIO} times "
            f"their size or {limits.INFLATED_BYTES >> 30} GiB. If the file is sound, save it uncompressed."
        )


def _inflated(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Every member of a gzip stream, with its checksum verified."""
    from isal import igzip_lib

    member = None
    packed = inflated = 0
    for data in chunks:
        packed += len(data)
        while data or (member and not member.needs_input):
            if member is None:
                if not (data := data.lstrip(b"\0")):  # padding between and after members
                    break
                member = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_GZIP)
            try:
                chunk, data = member.decompress(data, CHUNK_BYTES), b""
            except igzip_lib.IsalError as error:  # type: ignore[misc]  # its stub declares an instance
                raise ReadError(
                    f"the gzip stream is corrupt before byte {packed:,} ({error}). Fetch the file again."
                ) from None
            inflated += len(chunk)
            check_inflation(packed, inflated)
            if chunk:
                yield chunk
            if member.eof:
                data, member = member.unused_data, None
    if member:
        raise ReadError(f"the gzip stream is truncated at byte {packed:,}. Fetch or copy the file again.")


def _read_ahead(chunks: Iterator[bytes]) -> Generator[bytes, None, None]:
    """Produce chunks on another thread, so that inflating and parsing overlap."""
    import queue
    import threading

    ready: queue.Queue[bytes | BaseException | None] = queue.Queue(CHUNKS_AHEAD)
    abandoned = threading.Event()

    def produce() -> None:
        try:
            for chunk in chunks:
                ready.put(chunk)
                if abandoned.is_set():
                    return
            ready.put(None)
        except BaseException as error:
            ready.put(error)

    threading.Thread(target=produce, name="maskarea-inflate", daemon=True).start()
    try:
        while (item := ready.get()) is not None:
            if isinstance(item, BaseException):
                raise item
            yield item
    finally:
        abandoned.set()
        while not ready.empty():  # frees the producer if it waits for room
            ready.get_nowait()
