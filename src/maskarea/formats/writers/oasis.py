"""Adds cells to an OASIS file. The records of the original stay as they are, apart from its index.

Adding bytes makes the offsets and boxes in the index wrong. The index is optional, so it is left out: the table
offsets become zero, which also ends strict mode, and the standard properties in `_INDEX` are dropped.
"""

import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from isal import isal_zlib

from maskarea.base.arrays import Integers
from maskarea.base.errors import RequestError
from maskarea.formats._native import oasis_landmarks
from maskarea.formats.writers.arrays import AT_ORIGIN, NewCell, name_bytes

_MAGIC = b"%SEMI-OASIS\r\n"
_START, _END, _CELLNAME, _PROPNAME, _CELL_BY_NUMBER, _CELL_BY_NAME = 1, 2, 3, 7, 13, 14
_XYABSOLUTE, _PLACEMENT, _RECTANGLE, _PROPERTY, _REPEATED_PROPERTY, _CBLOCK = 15, 17, 20, 28, 29, 34
_NO_TABLES = bytes(13)  # the offsets are in START, and all six are absent
_END_RECORD = bytes([_END, 0xFC, 0x01]) + bytes(253)  # padded to 256 bytes, without a checksum
_INDEX = (
    *(b"S_CELL_OFFSET", b"S_BOUNDING_BOX", b"S_BOUNDING_BOXES_AVAILABLE"),
    *(b"S_MAX_STRING_LENGTH", b"S_MAX_SIGNED_INTEGER_WIDTH", b"S_MAX_UNSIGNED_INTEGER_WIDTH"),
)

Splice = tuple[int, int, bytes]  # a range, and what replaces it


class Landmark(NamedTuple):
    """A record that is not part of a cell's contents."""

    kind: int
    block: tuple[int, int] | None  # the range of its CBLOCK in the file
    buffer: bytes  # that block inflated, or else the file
    start: int


def oasis_file(cells: Sequence[NewCell], dbu: Fraction) -> bytes:
    """A file of these cells alone."""
    unit = bytes([0]) + _unsigned(dbu.denominator) if dbu.numerator == 1 else bytes([7]) + struct.pack("<d", 1 / dbu)
    return b"".join([_MAGIC, bytes([_START]), _string(b"1.0"), unit, _NO_TABLES, *map(_cell, cells), _END_RECORD])


def oasis_with(
    content: bytes, parent: str, placed: Sequence[str], cells: Sequence[NewCell]
) -> Iterator[bytes | memoryview]:
    """The parts of a file that also has `cells`, and in which `parent` places those named `placed` at its origin."""
    landmarks = list(map(Landmark._make, oasis_landmarks(content)))
    placements = bytes([_XYABSOLUTE]) + b"".join(_placements(name, AT_ORIGIN) for name in placed)
    edits = [(end, (end.start, end.start, placements)) for end in _cell_ends(landmarks, parent)]
    edits += _without_index(landmarks)
    splices: dict[tuple[int, int] | None, list[Splice]] = defaultdict(list)
    for landmark, splice in edits:
        splices[landmark.block].append(splice)
    for block, buffer in {landmark.block: landmark.buffer for landmark, _ in edits}.items():
        if block:
            splices[None].append((*block, _compressed(b"".join(_spliced(buffer, splices[block])))))
    ending = b"".join([*map(_cell, cells), _END_RECORD])
    return _spliced(
        content, [*splices[None], (*_table_offsets(content), _NO_TABLES), (landmarks[-1].start, len(content), ending)]
    )


def _cell_ends(landmarks: Sequence[Landmark], name: str) -> list[Landmark]:
    """The record after each cell of this name. No modal variable outlives a cell, so adding there changes nothing."""
    names, ends = _names(landmarks, _CELLNAME), []
    for landmark, following in pairwise(landmarks):
        if landmark.kind in (_CELL_BY_NUMBER, _CELL_BY_NAME):
            fields = _Fields(landmark.buffer, landmark.start + 1)
            if (fields.string() if landmark.kind == _CELL_BY_NAME else names[fields.unsigned()]) == name_bytes(name):
                ends.append(following)
    if not ends:
        raise RequestError(f"the file itself does not define cell {name}, so nothing can be added to it.")
    return ends


def _without_index(landmarks: Sequence[Landmark]) -> Iterator[tuple[Landmark, Splice]]:
    """A property may take its name or values from the one before. So those that stay are written out in full."""
    names = _names(landmarks, _PROPNAME)
    name, name_field, values, flags, has_dropped = b"", b"", b"", 0, False
    for landmark, following in pairwise(landmarks):
        if landmark.kind not in (_PROPERTY, _REPEATED_PROPERTY):
            continue
        end = following.start if following.block == landmark.block else len(landmark.buffer)
        if landmark.kind == _PROPERTY:  # its flags are UUUUVCNS
            info, fields = landmark.buffer[landmark.start + 1], _Fields(landmark.buffer, landmark.start + 2)
            flags = flags & 0xFE | info & 0x01
            if info & 0x04:
                name = names.get(fields.unsigned(), b"") if info & 0x02 else fields.string()
                name_field, flags = landmark.buffer[landmark.start + 2 : fields.at], flags & 0xFD | info & 0x02
            if not info & 0x08:
                values, flags = landmark.buffer[fields.at : end], flags & 0x0F | info & 0xF0
        has_dropped |= name in _INDEX
        if has_dropped:
            record = b"" if name in _INDEX else bytes([_PROPERTY, flags | 0x04]) + name_field + values
            yield landmark, (landmark.start, end, record)


def _names(landmarks: Iterable[Landmark], kind: int) -> dict[int, bytes]:
    """A table by reference number. Records of the next type have explicit numbers."""
    names: dict[int, bytes] = {}
    for landmark in landmarks:
        if landmark.kind in (kind, kind + 1):
            fields = _Fields(landmark.buffer, landmark.start + 1)
            name = fields.string()
            names[len(names) if landmark.kind == kind else fields.unsigned()] = name
    return names


def _table_offsets(content: bytes) -> tuple[int, int]:
    """The range of START's last fields: the flag, and the offsets if they are not in END."""
    fields = _Fields(content, len(_MAGIC) + 1)
    fields.string()
    if (unit := fields.unsigned()) >= 6:
        fields.at += 4 if unit == 6 else 8
    for _ in range((1, 1, 1, 1, 2, 2, 0, 0)[unit]):
        fields.unsigned()
    start = fields.at
    for _ in range(0 if fields.unsigned() else 12):
        fields.unsigned()
    return start, fields.at


class _Fields:
    """Reads on in a record that the parser has found sound."""

    def __init__(self, buffer: bytes, at: int) -> None:
        self._buffer, self.at = buffer, at

    def unsigned(self) -> int:
        value, start = 0, self.at
        while self.at == start or self._buffer[self.at - 1] & 0x80:
            value |= (self._buffer[self.at] & 0x7F) << 7 * (self.at - start)
            self.at += 1
        return value

    def string(self) -> bytes:
        size = self.unsigned()
        self.at += size
        return self._buffer[self.at - size : self.at]


def _spliced(buffer: bytes, splices: Iterable[Splice]) -> Iterator[bytes | memoryview]:
    done = 0
    for start, end, replacement in sorted(splices):
        yield from (memoryview(buffer)[done:start], replacement)
        done = end
    yield memoryview(buffer)[done:]


def _cell(cell: NewCell) -> bytes:
    body = b"".join(_placements(name, arrays) for name, arrays in cell.arrays)
    if cell.rectangle:  # its flags are SWHXYRDL
        body += bytes([_RECTANGLE, 0b01111011]) + b"".join(map(_unsigned, (*cell.rectangle, 0, 0)))
    return bytes([_CELL_BY_NAME]) + _string(name_bytes(cell.name)) + (_compressed(body) if len(body) > 200 else body)


def _placements(name: str, arrays: Integers) -> bytes:
    """Each record is a row of unsigned integers, of which some are left out. Its flags are CNXYRAAF."""
    x, y, columns, rows, across, up = arrays.T
    is_wide, is_tall, always = columns > 1, rows > 1, np.ones(len(arrays), np.bool_)
    fields = [
        (_PLACEMENT * always, always),
        (0b00110000 | (is_wide | is_tall) << 3, always),
        (2 * abs(x) + (x < 0), always),
        (2 * abs(y) + (y < 0), always),
        (np.where(is_wide, 2 - is_tall, 3), is_wide | is_tall),  # the type of the repetition
        (columns - 2, is_wide),
        (rows - 2, is_tall),
        (across, is_wide),
        (up, is_tall),
    ]
    values, is_present = (np.stack(each, axis=1) for each in zip(*fields, strict=True))
    groups = values[is_present][:, None] >> np.arange(0, int(values.max()).bit_length(), 7)
    is_needed = (groups > 0) | (np.arange(groups.shape[1]) == 0)
    records: bytes = (groups & 0x7F | (groups > 0x7F) << 7)[is_needed].astype(np.uint8).tobytes()
    # Only the first record names the cell.
    return bytes([_PLACEMENT, records[1] | 0x80]) + _string(name_bytes(name)) + records[2:]


def _compressed(records: bytes) -> bytes:
    if not records:
        return b""
    deflater = isal_zlib.compressobj(3, wbits=-isal_zlib.MAX_WBITS)
    return bytes([_CBLOCK, 0]) + _unsigned(len(records)) + _string(deflater.compress(records) + deflater.flush())


def _unsigned(value: int) -> bytes:
    groups = bytearray()
    while value > 0x7F:
        groups.append(value & 0x7F | 0x80)
        value >>= 7
    groups.append(value)
    return bytes(groups)


def _string(text: bytes) -> bytes:
    return _unsigned(len(text)) + text
