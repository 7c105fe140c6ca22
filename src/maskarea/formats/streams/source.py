"""A file, a pipe or standard input as chunks of bytes, unpacked if it is compressed or in an archive."""

import io
import os
import stat
import sys
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from itertools import chain
from typing import BinaryIO

from maskarea.base.errors import LimitError, ReadError, RequestError
from maskarea.formats.streams.compression import BROTLI, CHUNK_BYTES, Codec, InflationLimit, signed_codec
from maskarea.formats.streams.signatures import archive_kind, is_binary, is_layout

Source = str | os.PathLike[str] | BinaryIO

HEAD_BYTES = 512
MOST_PACKINGS = 4  # as of chip.gds.gz in a tar.gz that a server compresses
_PEEKED_BYTES = 1 << 16  # brotli's tables come before its first byte of content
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
    with _watched(source) as stream, ExitStack() as stack:
        yield _unpacked(_chunks(stream), source_name(source), stack)


def is_regular_file(source: Source) -> bool:
    """Whether it can be read in any order, and more than once."""
    return isinstance(source, str | os.PathLike) and source != "-" and os.path.isfile(source)  # noqa: PTH113


@contextmanager
def opened_raw(path: Source) -> Iterator[int]:
    """The descriptor of a regular file."""
    with _watched(path) as stream:
        yield stream.fileno()


@contextmanager
def _watched(source: Source) -> Iterator[BinaryIO]:
    """Refuse a file that is written to meanwhile: a number from it might belong to neither version."""
    try:
        with _stream(source) as stream:
            before = _status(stream)
            try:
                yield stream
            except ReadError:
                _refuse_if_written(before, _status(stream))
                raise
            _refuse_if_written(before, _status(stream))
    except OSError as error:
        raise ReadError(f"cannot be read: {error.strerror or error}. Check the path.") from None


def whole(chunks: Iterator[bytes]) -> bytes:
    """All the chunks. Joining them would hold the content twice."""
    content = io.BytesIO()
    content.writelines(chunks)
    return content.getvalue()


def _stream(source: Source) -> AbstractContextManager[BinaryIO]:
    if source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise ReadError("nothing is piped in. Pipe a layout in, or name a file.")
        # Unbuffered, because a thread that waits inside a buffer would abort the interpreter at exit.
        return nullcontext(getattr(sys.stdin.buffer, "raw", sys.stdin.buffer))
    if isinstance(source, str | os.PathLike):
        return open(source, "rb", buffering=0)  # noqa: PTH123  (pathlib is slow to import)
    return nullcontext(source)


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    if isinstance(stream.read(0), str):
        raise RequestError("The file is open as text. Open it with mode 'rb'.")
    while chunk := stream.read(CHUNK_BYTES):
        yield chunk


def _status(stream: BinaryIO) -> os.stat_result | None:
    """None for a pipe, and for a stream that has no file."""
    try:
        status = os.fstat(stream.fileno())
    except (AttributeError, OSError, ValueError):
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def _refuse_if_written(before: os.stat_result | None, after: os.stat_result | None) -> None:
    if before is None or after is None:
        return
    # A writer can set the time of modification back, but not that of the change. A file that loses its name to
    # another gets a new one too, though its content stays whole.
    is_touched = before.st_ctime_ns != after.st_ctime_ns and before.st_nlink == after.st_nlink
    if is_touched or (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
        raise ReadError("the file changed while it was read. Wait until it is written, and try again.") from None


def _unpacked(file: Iterator[bytes], name: str, stack: ExitStack) -> tuple[bytes, Iterator[bytes]]:
    """Take off layer after layer: a server may compress a download that is compressed already."""
    limit = InflationLimit()
    start, chunks = _peeked(limit.counted(file))
    for depth in range(MOST_PACKINGS + 1):
        if is_layout(start):
            break
        if kind := archive_kind(start):
            from maskarea.formats.streams.archives import archived_layout

            content = archived_layout(kind, chunks, limit)
        elif codec := signed_codec(start) or _brotli_if_so(start, depth == 0 and name.lower().endswith(".br")):
            content = limit.limited(codec.inflated(chunks))
        else:
            break
        if depth == MOST_PACKINGS:
            raise LimitError(f"it is packed more than {MOST_PACKINGS} times over. Unpack it first.")
        start, chunks = _peeked(content if depth else stack.enter_context(closing(_read_ahead(content))))
    return start[:HEAD_BYTES], chunks


def _brotli_if_so(start: bytes, is_so_named: bool) -> Codec | None:
    """Brotli has no signature, so it shows by what comes of inflating it."""
    if not is_binary(start[:HEAD_BYTES]) and not is_so_named:
        return None
    try:
        content = next(BROTLI.inflated(iter([start])), b"")[:HEAD_BYTES]
    except ReadError:
        content = b""
    if content and (is_layout(content) or archive_kind(content) or signed_codec(content) or not is_binary(content)):
        return BROTLI
    return BROTLI if is_so_named and is_binary(start[:HEAD_BYTES]) else None


def _peeked(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough of the start to tell what it is, and all the chunks."""
    start = b""
    while len(start) < _PEEKED_BYTES and (chunk := next(chunks, None)) is not None:
        start += chunk
    return start, chain([start], chunks)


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
