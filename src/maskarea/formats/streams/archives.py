"""Finds the one layout in a zip or tar archive."""

from __future__ import annotations

import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import chain

from maskarea.base.errors import ReadError
from maskarea.base.suggest import listed
from maskarea.formats.streams.compression import CHUNK_BYTES, InflationLimit
from maskarea.formats.streams.signatures import is_layout

Member = tuple[str, Iterator[bytes]]  # a name, and content that must be read before the next member is asked for

_PACKED = r"(\.(gz|xz|bz2|zst|br))?$"
_LAYOUT_NAME = re.compile(rf"\.(gds(2|ii)?|oas(is)?){_PACKED}", re.IGNORECASE)
_TABLE_NAME = re.compile(rf"\.(csv|tsv){_PACKED}", re.IGNORECASE)
_FINDER_NOTES = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$)")  # macOS adds a namesake for each file
_ADVICE = "Unpack it, and name the one that you mean."


def archived_layout(kind: str, chunks: Iterator[bytes], limit: InflationLimit) -> Iterator[bytes]:
    """The archive's one GDSII or OASIS file; or else its one CSV file; or else its only file.

    A tar archive is read once from start to end, so a second layout is an error only after the first was given out.
    """
    names: list[str] = []
    layouts: list[str] = []
    tables: list[str] = []
    spare: list[bytes] = []  # the file to give if no layout comes
    try:
        for name, content in _zip_members(chunks) if kind == "zip" else _tar_members(chunks):
            if _FINDER_NOTES.search(name):
                continue
            names.append(name)
            head = next(content, b"")
            content = limit.limited(chain([head], content))
            if is_layout(head) or _LAYOUT_NAME.search(name):
                layouts.append(name)
                if len(layouts) == 1:
                    spare.clear()
                    yield from content
            elif not layouts:
                tables += [name] if _TABLE_NAME.search(name) else []
                if len(names) == 1 or tables == [name]:
                    spare = list(content)
    except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        raise ReadError(f"the {kind} archive is truncated or corrupt ({error}). Fetch the file again.") from None
    if len(found := layouts or tables) > 1:
        raise ReadError(f"this {kind} archive holds {len(found):,} layouts: {listed(found)}. {_ADVICE}")
    if not found and len(names) != 1:
        raise ReadError(f"this {kind} archive holds no layout. Its files are: {listed(names) or 'none'}.")
    yield from spare


def _zip_members(chunks: Iterator[bytes]) -> Iterator[Member]:
    file = io.BytesIO()  # the index is at the end, and a pipe cannot seek
    file.writelines(chunks)
    with zipfile.ZipFile(file) as archive:
        if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            raise ReadError("this is a workbook or another office document. Save the sheet as CSV.")
        for entry in archive.infolist():
            if entry.filename.endswith("/"):
                continue
            if entry.flag_bits & 1:
                raise ReadError(f"{entry.filename} in this zip archive is encrypted. Unpack it first.")
            # `zipfile` inflates the other methods without a bound on the size.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ReadError(f"{entry.filename} in this zip archive is not packed by deflate. Unpack it first.")
            with archive.open(entry) as content:
                yield entry.filename, iter(partial(content.read, CHUNK_BYTES), b"")


def _tar_members(chunks: Iterator[bytes]) -> Iterator[Member]:
    with tarfile.open(fileobj=_Stream(chunks), mode="r|", bufsize=CHUNK_BYTES) as archive:
        for entry in archive:
            if entry.isfile() and (content := archive.extractfile(entry)):
                yield entry.name, iter(partial(content.read, CHUNK_BYTES), b"")
    for _ in chunks:  # the checksum of a compressed archive comes after its end
        pass


class _Stream(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, b""

    def read(self, size: int = -1, /) -> bytes:
        data = self._rest or next(self._chunks, b"")
        self._rest = data[size:]
        return data[:size]
