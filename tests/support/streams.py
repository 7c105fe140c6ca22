"""Writes GDSII and OASIS record by record, for the files that no library will write."""

import io
import math
import struct
import zlib

import maskarea


def read_bytes(data, **options):
    return maskarea.read(io.BytesIO(data), **options)


def gds_record(kind, data_type=0, data=b""):
    return struct.pack(">HBB", 4 + len(data), kind, data_type) + data


def gds_real(value):
    if value == 0:
        return bytes(8)
    exponent = (math.frexp(abs(value))[1] + 3) // 4
    return bytes([(value < 0) << 7 | exponent + 64]) + int(math.ldexp(abs(value), 56 - 4 * exponent)).to_bytes(7)


def _name(kind, name):
    data = name if isinstance(name, bytes) else name.encode()
    return gds_record(kind, 6, data + bytes(len(data) % 2))


def _short(kind, *values):
    return gds_record(kind, 2, struct.pack(f">{len(values)}H", *values))


def _long(kind, *values):
    return gds_record(kind, 3, struct.pack(f">{len(values)}i", *values))


def _element(kind, records, points):
    return gds_record(kind) + records + _long(0x10, *(value for point in points for value in point)) + gds_record(0x11)


def boundary(points, layer=1):
    return _element(0x08, _short(0x0D, layer) + _short(0x0E, 0), [*points, points[0]])


def box(x1, y1, x2, y2, layer=1):
    return boundary([(x1, y1), (x2, y1), (x2, y2), (x1, y2)], layer)


def path(points, width, kind=0, extensions=None, layer=1):
    ends = _long(0x30, extensions[0]) + _long(0x31, extensions[1]) if extensions else b""
    return _element(
        0x09, _short(0x0D, layer) + _short(0x0E, 0) + _short(0x21, kind) + _long(0x0F, width) + ends, points
    )


def text(string, x, y, layer=1):
    head = gds_record(0x0C) + _short(0x0D, layer) + _short(0x16, 5)
    return head + _long(0x10, x, y) + _name(0x19, string) + gds_record(0x11)


def reference(name, x=0, y=0, degrees=0, magnification=1, mirrored=False, counts=None, spans=None):
    """With `counts`, an array; `spans` are the offsets just past its last column and its last row."""
    records = _name(0x12, name) + gds_record(0x1A, 1, bytes([mirrored << 7, 0]))
    records += gds_record(0x1B, 5, gds_real(magnification)) + gds_record(0x1C, 5, gds_real(degrees))
    if counts is None:
        return _element(0x0A, records, [(x, y)])
    return _element(0x0B, records + _short(0x13, *counts), [(x, y), *((x + dx, y + dy) for dx, dy in spans)])


def cell(name, *elements):
    return _short(0x05, *[0] * 12) + _name(0x06, name) + b"".join(elements) + gds_record(0x07)


def gdsii(*cells, metres=1e-9):
    units = gds_record(0x03, 5, gds_real(metres * 1e6) + gds_real(metres))
    return _short(0, 600) + _short(1, *[0] * 12) + _name(2, "LIB") + units + b"".join(cells) + gds_record(0x04)


def unsigned(*values):
    data = bytearray()
    for value in values:
        while value >= 0x80:
            data.append(value & 0x7F | 0x80)
            value >>= 7
        data.append(value)
    return bytes(data)


def signed(*values):
    return unsigned(*(abs(value) << 1 | (value < 0) for value in values))


def string(data):
    return unsigned(len(data)) + data


def delta(x, y):
    return unsigned(abs(x) << 2 | (x < 0) << 1 | 1) + signed(y)


def compressed(records, claimed_size=None):
    return unsigned(34, 0, claimed_size or len(records)) + string(zlib.compress(records, wbits=-15))


def oasis_cell(name):
    return unsigned(14) + string(name)


def oasis_box(width, height, x=0, y=0, repetition=b"", layer=1):
    return bytes([20, 0x7F if repetition else 0x7B]) + unsigned(layer, 0, width, height) + signed(x, y) + repetition


def oasis(*records, validation=0, unit=b"\x00\xe8\x07"):
    start = b"%SEMI-OASIS\r\n" + unsigned(1) + string(b"1.0") + unit + bytes(13)
    data = start + b"".join(records) + unsigned(2) + string(bytes(248 if validation else 252)) + unsigned(validation)
    return data + (b"", zlib.crc32(data).to_bytes(4, "little"), sum(data).to_bytes(4, "little"))[validation]


REPETITIONS = {
    1: unsigned(1, 8, 7, 300, 400),
    2: unsigned(2, 1, 300),
    3: unsigned(3, 70, 300),
    4: unsigned(4, 1, 300, 500),
    5: unsigned(5, 1, 100, 3, 5),
    6: unsigned(6, 1, 300, 500),
    7: unsigned(7, 1, 100, 3, 5),
    8: unsigned(8, 9, 6) + delta(300, -20) + unsigned(400 << 4 | 5 << 1),
    9: unsigned(9, 2) + delta(-300, 7),
    10: unsigned(10, 1) + delta(300, 1) + unsigned(400 << 4 | 3 << 1),
    11: unsigned(11, 1, 50) + delta(-6, 1) + delta(2, 9),
}


def every_oasis_record():
    """The records of a file with every kind of record, point list and repetition. The top cell is TOP."""
    records = [unsigned(7) + string(b"P"), unsigned(9) + string(b"V"), unsigned(30, 1) + string(b"X"), unsigned(0)]
    records += [
        unsigned(11) + string(b"met1") + unsigned(3, 1, 0),
        unsigned(12) + string(b"pins") + unsigned(4, 2, 3, 1, 9),
    ]
    records += [unsigned(13, 0), oasis_box(30, 10), bytes([20, 0x90]) + signed(50), oasis_cell(b"TOP")]
    for kind in range(26):
        sizes = {16: [30], 20: [30], 22: [30], 25: [30]}.get(16 if 16 <= kind < 20 else kind & ~(kind < 24), [90, 20])
        flags = 0x60 if len(sizes) == 2 else 0x20 if kind in (20, 21) else 0x40
        sizes = sizes[::-1] if 8 <= kind < 16 else sizes
        records.append(bytes([26, 0x9B | flags]) + unsigned(100 + kind, 0, kind, *sizes) + signed(5, -7))
    for index, (vertical, first, second) in enumerate((v, a, b) for v in (0, 0x80) for a in (9, -9) for b in (13, -13)):
        records.append(bytes([23, 0x7B | vertical]) + unsigned(200 + index, 0, 90, 70) + signed(first, second, 1, 2))
        records.append(bytes([24, 0x02 | vertical]) + unsigned(1) + signed(first))
        records.append(bytes([25, 0x02 | vertical]) + unsigned(2) + signed(second))
    point_lists = [
        unsigned(0, 4) + signed(50, 20, -20, 30),
        unsigned(1, 4) + signed(50, 20, -20, 30),
        unsigned(2, 5, 50 << 2, 20 << 2 | 1, 20 << 2 | 2, 30 << 2 | 1, 30 << 2 | 2),
        unsigned(3, 3, 50 << 3, 20 << 3 | 4, 70 << 3 | 2),
        unsigned(4, 2) + delta(50, 7) + delta(-20, 30),
        unsigned(5, 3) + delta(50, 7) + delta(-20, 30) + delta(-90, -10),
    ]
    records.append(unsigned(16))
    for index, points in enumerate(point_lists):
        records.append(bytes([21, 0x3B]) + unsigned(3, index) + points + signed(100, -3))
    for index, ends in enumerate([unsigned(5), unsigned(10), unsigned(15) + signed(-2, 7), unsigned(0)]):
        records.append(bytes([22, 0xF3]) + unsigned(4, index, 4) + ends + point_lists[index % 3] + signed(100))
    records.append(unsigned(15))
    for kind, repetition in REPETITIONS.items():
        records.append(oasis_box(20, 30, -4, 9, repetition, layer=10 + kind))
        records.append(bytes([21, 0x05]) + unsigned(30 + kind, 0))
        records.append(bytes([17, 0xF8 | kind % 8]) + unsigned(0) + signed(5000 * kind, 7) + unsigned(0))
    records.append(bytes([19, 0x7F]) + unsigned(0, 2, 5) + signed(3, 4) + REPETITIONS[2])
    records.append(bytes([18, 0x37]) + unsigned(4, 6, 2, 7) + struct.pack("<d", 270) + signed(-900, 0))
    records.append(
        bytes([28, 0x56]) + unsigned(0, 8, 5, 9, 3, 10) + string(b"a") + unsigned(13, 0, 2, 7) + unsigned(29)
    )
    records.append(unsigned(32, 1) + string(b"extension"))
    records.append(compressed(bytes([27, 0x3B]) + unsigned(5, 0, 1000) + signed(0, 0)))
    return [*records, unsigned(3) + string(b"LEAF"), unsigned(5) + string(b"VDD")]


def long_oasis_cell(padding=600):
    """As `every_oasis_record`, with so many records before them in TOP that they are read without the GIL."""
    records = every_oasis_record()
    start = next(at for at, record in enumerate(records) if record.endswith(oasis_cell(b"TOP"))) + 1
    return [*records[:start], bytes(padding), *records[start:]]
