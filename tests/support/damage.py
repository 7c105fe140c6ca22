"""Sample files and ways to damage them, for the seeded tests and the fuzzer."""

from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from support.streams import every_oasis_record, long_oasis_cell, oasis, read_bytes

from maskarea import MaskareaError, read
from maskarea.formats.gdsii import ranges as gdsii_ranges
from maskarea.formats.oasis import blocks as oasis_blocks
from maskarea.layout._native import cell_items
from maskarea.layout.selection import select

CASES = Path(__file__).parent.parent / "cases"
TELLING_BYTES = (0, 1, 2, 0x7F, 0x80, 0xFF)


def samples(*patterns, largest=5000):
    """The content of the small cases by name, and of two OASIS files with every record."""
    files = {path.name: path.read_bytes() for pattern in patterns for path in sorted(CASES.glob(pattern))}
    if "*.oas" in patterns:
        files["long_cell.oas"] = oasis(*long_oasis_cell())
        files["every_record.oas"] = oasis(*every_oasis_record())
    return {name: data for name, data in files.items() if 0 < len(data) <= largest}


def damaged(data, random):
    data = bytearray(data)
    content = max(1, len(data.rstrip(b"\0")))  # OASIS ends in padding that nothing reads
    for _ in range(random.choice((1, 1, 1, 2, 3, 8))):
        at, other = (random.randrange(min(content, len(data))) for _ in range(2))
        size = random.choice((1, 2, 4, 8, 30))
        match random.randrange(8):
            case 0 | 1:
                data[at] = random.randrange(256)
            case 2:
                data[at] ^= 1 << random.randrange(8)
            case 3:
                data[at] = random.choice(TELLING_BYTES)
            case 4:
                data[at : at + size] = data[other : other + size]
            case 5:
                data[at:at] = data[other : other + size]
            case 6:
                data[at:at] = b"\xff" * random.randrange(1, 10)  # in OASIS, this makes the next number huge
            case 7:
                del data[at + 1 : at + 1 + size]
    return bytes(data)


def is_read(data, libs=()):
    """Whether the bytes are a layout whose top cells can be selected. Anything but our own error is raised."""
    try:
        layout = read_bytes(data, libs=libs)
        for name in layout.top_cells:
            _ = select(layout, name).texts
    except MaskareaError:
        return False
    return True


@contextmanager
def tiny_ranges():
    """So that small files are read on several threads too."""
    with (
        mock.patch.object(gdsii_ranges, "LEAST_RANGE_BYTES", 1),
        mock.patch.object(oasis_blocks, "LEAST_AHEAD_BYTES", 1),
    ):
        yield


def read_outcome(path, threads):
    """All that was read, in its order, or else the message."""
    try:
        layout = read(path, threads=threads)
    except MaskareaError as error:
        return str(error)
    store = layout._store
    cells = {name: cell_items(store, index) for name, index in layout._cell_indices.items()}
    named = {name: (items, [(store.name(to), *rest) for to, *rest in uses]) for name, (items, uses) in cells.items()}
    return list(named.items()), store.layer_keys, layout.warnings, layout.dbu_um
