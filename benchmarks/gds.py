"""Writes GDSII straight from NumPy arrays of nanometres, as gdstk would need an object for each of millions."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

HEADER, BGNLIB, LIBNAME, UNITS, ENDLIB, BGNSTR, STRNAME, ENDSTR = 0x2, 0x102, 0x206, 0x305, 0x400, 0x502, 0x606, 0x700
BOUNDARY, SREF, AREF, LAYER, DATATYPE, XY, ENDEL = 0x800, 0xA00, 0xB00, 0xD02, 0xE02, 0x1003, 0x1100
SNAME, COLROW, STRANS = 0x1206, 0x1302, 0x1A01
NANOMETRE_UNITS = bytes.fromhex("3e4189374bc6a7f0 3944b82fa09b5a54")  # 1e-3 and 1e-9 as GDSII reals
DATES = struct.pack(">12h", *(2000, 1, 1, 0, 0, 0) * 2)
POINTS_PER_RECORD, ELEMENTS_PER_WRITE = 4000, 100_000


def record(kind: int, data: bytes = b"") -> bytes:
    return struct.pack(">HH", 4 + len(data), kind) + data


def cell_name(number: int) -> bytes:
    return b"cell%02d" % number


def boundary_start(layer: tuple[int, int]) -> bytes:
    return record(BOUNDARY) + record(LAYER, struct.pack(">h", layer[0])) + record(DATATYPE, struct.pack(">h", layer[1]))


def coordinates(values: np.ndarray) -> np.ndarray:
    if np.abs(values).max() >= 2**31:
        raise OverflowError("This layout is too wide for GDSII's 32-bit coordinates.")
    return np.ascontiguousarray(values, ">i4")


class Writer:
    def __init__(self, file: BinaryIO) -> None:
        self.write = file.write

    @contextmanager
    def cell(self, name: bytes) -> Iterator[None]:
        self.write(record(BGNSTR, DATES) + record(STRNAME, name.ljust(len(name) + len(name) % 2, b"\0")))
        yield
        self.write(record(ENDSTR))

    def _elements(self, start: bytes, rows: np.ndarray, columns: list[int]) -> None:
        """An element for each row: `start`, and an XY record of that row's `columns`."""
        template = np.frombuffer(start + record(XY, bytes(4 * len(columns))) + record(ENDEL), np.uint8)
        for first in range(0, len(rows), ELEMENTS_PER_WRITE):
            points = coordinates(rows[first : first + ELEMENTS_PER_WRITE, columns])
            elements = np.tile(template, (len(points), 1))
            elements[:, len(start) + 4 : -4] = points.view(np.uint8)
            self.write(elements.tobytes())

    def boxes(self, layer: tuple[int, int], boxes: np.ndarray) -> None:
        """Rows of left, bottom, right, top."""
        self._elements(boundary_start(layer), boxes, [0, 1, 2, 1, 2, 3, 0, 3, 0, 1])

    def polygons(self, layer: tuple[int, int], corners: np.ndarray) -> None:
        """Rows of x, y, x, y and so on."""
        self._elements(boundary_start(layer), corners, [*range(corners.shape[1]), 0, 1])

    def polygon(self, layer: tuple[int, int], points: np.ndarray) -> None:
        closed = coordinates(np.vstack([points, points[:1]]))
        self.write(boundary_start(layer))
        for first in range(0, len(closed), POINTS_PER_RECORD):
            self.write(record(XY, closed[first : first + POINTS_PER_RECORD].tobytes()))
        self.write(record(ENDEL))

    def places(self, number: int, origins: np.ndarray, *, flipped: bool) -> None:
        mirror = record(STRANS, b"\x80\0") if flipped else b""
        self._elements(record(SREF) + record(SNAME, cell_name(number)) + mirror, origins, [0, 1])

    def array(self, number: int, columns: int, rows: int, pitch: tuple[int, int]) -> None:
        start = record(AREF) + record(SNAME, cell_name(number)) + record(COLROW, struct.pack(">hh", columns, rows))
        self._elements(start, np.array([[0, columns * pitch[0], rows * pitch[1]]]), [0, 0, 1, 0, 0, 2])


@contextmanager
def library(path: Path) -> Iterator[Writer]:
    with path.open("wb") as file:
        file.write(record(HEADER, struct.pack(">h", 600)) + record(BGNLIB, DATES))
        file.write(record(LIBNAME, b"BENCHMARKS") + record(UNITS, NANOMETRE_UNITS))
        yield Writer(file)
        file.write(record(ENDLIB))
