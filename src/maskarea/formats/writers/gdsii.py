"""Adds cells to a GDSII file. Every byte of the original stays, so nothing in it can be lost or rounded."""

import math
import re
import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction

from maskarea.base.arrays import Integers
from maskarea.base.errors import LimitError, RequestError
from maskarea.formats.writers.arrays import AT_ORIGIN, NewCell, name_bytes

_HEADER, _BGNLIB, _LIBNAME, _UNITS, _ENDLIB = 0x0002, 0x0102, 0x0206, 0x0305, 0x0400
_BGNSTR, _STRNAME, _STRCLASS, _ENDSTR = 0x0502, 0x0606, 0x3401, 0x0700
_BOUNDARY, _SREF, _AREF, _ENDEL = 0x0800, 0x0A00, 0x0B00, 0x1100
_LAYER, _DATATYPE, _XY, _SNAME, _COLROW = 0x0D02, 0x0E02, 0x1003, 0x1206, 0x1302
_DATES = struct.pack(">12H", *(2000, 1, 1, 0, 0, 0) * 2)  # fixed, so that the same cells give the same bytes
_SREF_END, _AREF_END = struct.Struct(">2H2i2H"), struct.Struct(">6H6i2H")


def gdsii_file(cells: Sequence[NewCell], dbu: Fraction) -> bytes:
    """A file of these cells alone."""
    head = _record(_HEADER, struct.pack(">H", 600)) + _record(_BGNLIB, _DATES) + _record(_LIBNAME, b"MASKAREA")
    units = _record(_UNITS, _real(dbu) + _real(dbu / 10**6))
    return b"".join([head, units, *map(_structure, cells), _record(_ENDLIB)])


def gdsii_with(
    content: bytes, parent: str, placed: Sequence[str], cells: Sequence[NewCell]
) -> Iterator[bytes | memoryview]:
    """The parts of a file that also has `cells`, and in which `parent` places those named `placed` at its origin."""
    definitions = _definitions(content, parent)
    # The new cells go just before their parent. KLayout's $$$CONTEXT_INFO$$$ must stay the first cell.
    start = definitions[0][0]
    yield memoryview(content)[:start]
    yield from map(_structure, cells)
    for _, body in definitions:  # a cell may be defined twice alike, and must stay so
        yield memoryview(content)[start:body]
        yield from (element for name in placed for element in _references(name, AT_ORIGIN))
        start = body
    yield memoryview(content)[start:]


def _definitions(content: bytes, name: str) -> list[tuple[int, int]]:
    """Where each cell of this name starts, and where its elements do."""
    starts, text = [], name_bytes(name)
    for match in re.finditer(re.escape(_STRNAME.to_bytes(2) + text), content):
        record = match.start() - 2
        end = record + int.from_bytes(content[record : record + 2])
        follows_start = content[record - 28 : record - 24] == _record(_BGNSTR, _DATES)[:4]
        if follows_start and content[record + 4 : end].rstrip(b"\0") == text:
            has_class = content[end + 2] == _STRCLASS >> 8
            starts.append((record - 28, end + (int.from_bytes(content[end : end + 2]) if has_class else 0)))
    if not starts:
        raise RequestError(f"the file itself does not define cell {name}, so nothing can be added to it.")
    return starts


def _structure(cell: NewCell) -> bytes:
    parts = [_record(_BGNSTR, _DATES), _record(_STRNAME, name_bytes(cell.name))]
    try:
        if cell.rectangle:
            layer, datatype, width, height = cell.rectangle
            parts += _record(_BOUNDARY), _record(_LAYER, struct.pack(">H", layer))
            parts.append(_record(_DATATYPE, struct.pack(">H", datatype)))
            parts += _record(_XY, struct.pack(">10i", 0, 0, 0, height, width, height, width, 0, 0, 0)), _record(_ENDEL)
        for name, arrays in cell.arrays:
            parts += _references(name, arrays)
    except struct.error:
        raise LimitError(
            f"cell {cell.name} needs a coordinate past 32 bits or a layer past 65535, which GDSII cannot hold. "
            "End the name in .oas instead."
        ) from None
    return b"".join([*parts, _record(_ENDSTR)])


def _references(name: str, arrays: Integers) -> Iterator[bytes]:
    single, array = (_record(kind) + _record(_SNAME, name_bytes(name)) for kind in (_SREF, _AREF))
    for x, y, columns, rows, across, up in arrays.tolist():
        if columns == rows == 1:
            yield single + _SREF_END.pack(12, _XY, x, y, 4, _ENDEL)
        else:
            corners = x, y, x + columns * across, y, x, y + rows * up
            yield array + _AREF_END.pack(8, _COLROW, columns, rows, 28, _XY, *corners, 4, _ENDEL)


def _record(kind: int, data: bytes = b"") -> bytes:
    data += b"\0" * (len(data) % 2)
    return struct.pack(">2H", len(data) + 4, kind) + data


def _real(value: Fraction) -> bytes:
    """A power of 16 in excess 64, and a 56-bit fraction."""
    power = math.frexp(value)[1] + 3 >> 2
    return bytes([64 + power]) + round(value / Fraction(16) ** power * 2**56).to_bytes(7)
