"""Compressed streams, known by their first bytes and inflated chunk by chunk under one limit."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from maskarea.base.errors import LimitError, ReadError
from maskarea.layout import limits

CHUNK_BYTES = 1 << 18  # stays in the CPU's cache between reading and parsing
_LARGEST_WINDOW_BITS = 31  # of what a decoder keeps in memory; `zstd --long=31` needs as many


def check_inflation(packed: int, inflated: int) -> None:
    if inflated > min(limits.INFLATED_BYTES, max(limits.INFLATION_GRACE_BYTES, limits.INFLATION_RATIO * packed)):
        raise LimitError(
            f"{packed:,} compressed bytes inflate to {inflated:,}, past the limit of {limits.INFLATION_RATIO} times "
            f"their size or {limits.INFLATED_BYTES >> 30} GiB. If the file is sound, save it uncompressed."
        )


class InflationLimit:
    """Holds every layer of a packed file to the size of the file itself, so that nesting cannot multiply the ratio."""

    def __init__(self) -> None:
        self._packed = 0

    def counted(self, file: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in file:
            self._packed += len(chunk)
            yield chunk

    def limited(self, content: Iterator[bytes]) -> Iterator[bytes]:
        size = 0
        for chunk in content:
            size += len(chunk)
            check_inflation(self._packed, size)
            yield chunk


class _Decoder(Protocol):
    """Of one stream, as the standard library's `bz2` and `lzma` have them."""

    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class Codec(NamedTuple):
    name: str
    start: Callable[[], tuple[_Decoder, type[Exception]]]  # a new decoder, and what it raises on corrupt data

    def inflated(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """All the streams that follow each other, with their checksums verified."""
        decoder, packed = None, 0
        for data in chunks:
            packed += len(data)
            while data or (decoder and not decoder.needs_input):
                if decoder is None:
                    if self is not BROTLI and not (data := data.lstrip(b"\0")):  # padding between and after streams
                        break
                    decoder, corrupt = self.start()
                try:
                    chunk, data = decoder.decompress(data, CHUNK_BYTES), b""
                except corrupt as error:
                    raise ReadError(
                        f"the {self.name} stream is corrupt before byte {packed:,} ({error}). Fetch the file again."
                    ) from None
                if chunk:
                    yield chunk
                if decoder.eof:
                    data, decoder = decoder.unused_data, None
        if decoder:
            raise ReadError(f"the {self.name} stream is truncated at byte {packed:,}. Fetch or copy the file again.")


def _gzip() -> tuple[_Decoder, type[Exception]]:
    from isal import igzip_lib

    # Its stub declares the error as an instance.
    return igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_GZIP), igzip_lib.IsalError  # type: ignore[return-value]


def _xz() -> tuple[_Decoder, type[Exception]]:
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=1 << _LARGEST_WINDOW_BITS), lzma.LZMAError


def _bzip2() -> tuple[_Decoder, type[Exception]]:
    import bz2

    return bz2.BZ2Decompressor(), OSError


def _zstd() -> tuple[_Decoder, type[Exception]]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _LARGEST_WINDOW_BITS}
    return zstd.ZstdDecompressor(options=options), zstd.ZstdError


class _BrotliDecoder:
    unused_data = b""  # bytes after the stream's end are an error

    def __init__(self, decoder: Any) -> None:
        self._decoder = decoder
        self.eof, self.needs_input = False, True

    def decompress(self, data: bytes, max_length: int, /) -> bytes:
        chunk: bytes = self._decoder.process(data, output_buffer_limit=max_length)
        self.eof = self._decoder.is_finished()
        self.needs_input = not chunk and self._decoder.can_accept_more_data()
        return chunk


def _brotli() -> tuple[_Decoder, type[Exception]]:
    import brotli

    return _BrotliDecoder(brotli.Decompressor()), brotli.error


BROTLI = Codec("brotli", _brotli)  # it has no signature
_SIGNATURES = {
    rb"\x1f\x8b": Codec("gzip", _gzip),
    rb"\xfd7zXZ\0": Codec("xz", _xz),
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": Codec("bzip2", _bzip2),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": Codec("zstd", _zstd),  # `pzstd` starts with a frame to skip
}


def signed_codec(head: bytes) -> Codec | None:
    """The codec whose signature the bytes start with."""
    return next((codec for signature, codec in _SIGNATURES.items() if re.match(signature, head)), None)
