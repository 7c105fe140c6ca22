"""Writes flat polygons as GDSII or OASIS, through gdstk."""

import datetime
import errno
import itertools
import os
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import gdstk
import numpy as np

from maskarea.base.arrays import Floats, Integers
from maskarea.base.errors import LimitError
from maskarea.base.names import printable
from maskarea.base.tolerances import VERTEX_NOISE
from maskarea.formats.writers.cell_names import legal_names, renaming_notes
from maskarea.formats.writers.files import replacing, suffix_of

LayerTag = tuple[int, int]  # layer, datatype

MOST_VERTICES = 4_094  # a GDSII record holds 8,191 points, but some tools read its length as signed
_DIVISORS = (1, 2, 4, 10, 100, 1000)  # of the layout's database unit, to give the file's
_LARGEST_COORDINATE = 2**31 - 1  # of GDSII, and of most viewers for OASIS too
_GDS_END = b"\x00\x04\x04\x00"
_GDS_POLYGON_BYTES = 32  # besides eight a vertex
_DATE = datetime.datetime(2000, 1, 1)  # fixed, so that the same pieces give the same bytes


class PolygonSet(NamedTuple):
    """Polygons on one layer of one cell."""

    top: str
    subcell: str | None  # a cell for them that the top cell places; None puts them in the top cell
    tag: LayerTag
    points: Floats  # on the grid
    sizes: Integers  # how many points each polygon has


def write_flat(path: str, tops: Sequence[str], outlines: Sequence[PolygonSet], grid: Fraction) -> list[str]:
    """Write the top cells, and return notes on what had to be rounded or renamed."""
    is_gds, notes = suffix_of(path) == ".gds", []
    divisor, rounded = _divisor(path, [each.points for each in outlines], grid, is_gds)
    if rounded:
        notes.append(
            f"{rounded:,} vertices of slanted edges are rounded to {float(grid / divisor):g} µm. "
            "Gaps and slivers narrower than that may close or vanish. To keep a coarser grid, give --grid."
        )
    library = gdstk.Library("MASKAREA", unit=1e-6, precision=float(grid / divisor / 10**6))
    notes += _add_cells(library, tops, outlines, float(grid), is_gds)
    with replacing(path) as draft:
        if is_gds:
            library.write_gds(draft, max_points=0, timestamp=_DATE)
        else:
            library.write_oas(draft, detect_trapezoids=False, validation="crc32")
        # gdstk does not look at what its writes return.
        if not (_is_whole_gds(draft, outlines) if is_gds else _is_whole_oas(draft)):
            raise OSError(errno.EIO, "it came out cut short, so the disk or the quota may be full")
    return notes


def _divisor(path: str, points: Sequence[Floats], grid: Fraction, is_gds: bool) -> tuple[int, int]:
    """The least divisor of the grid that holds every vertex, else the largest that fits; and how many it rounds."""
    reach = max((float(np.abs(each).max(initial=0)) for each in points), default=0)
    loose = np.concatenate(
        [np.empty((0, 2)), *(each[np.unique(np.flatnonzero(each != np.floor(each)) // 2)] for each in points)]
    )
    for divisor in _DIVISORS:
        if divisor > 2 and reach * divisor > _LARGEST_COORDINATE:
            break
        scaled = loose * divisor
        chosen = divisor, int((np.abs(scaled - scaled.round()) > VERTEX_NOISE * divisor).any(axis=1).sum())
        if not chosen[1]:
            break
    if is_gds and reach * chosen[0] > _LARGEST_COORDINATE:
        raise LimitError(
            f"cannot write {printable(path)}: the shapes reach {reach * grid:,.0f} µm from the origin, past GDSII's "
            f"32-bit coordinates in a unit of {float(grid / chosen[0]):g} µm. End the name in .oas instead."
        )
    return chosen


def _add_cells(
    library: gdstk.Library, tops: Sequence[str], outlines: Sequence[PolygonSet], grid: float, is_gds: bool
) -> list[str]:
    """Return a note if names had to be changed."""
    keys: dict[tuple[str, str | None], str] = {(top, None): top for top in tops}
    for top, subcell, *_ in outlines:
        if subcell and (top, subcell) not in keys:
            name = subcell
            while name in keys.values():
                name += "_"
            keys[top, subcell] = name
    names = legal_names(keys.values(), is_oasis=not is_gds)
    cells = {key: library.new_cell(names[name]) for key, name in keys.items()}
    for (top, subcell), cell in cells.items():
        if subcell:
            cells[top, None].add(gdstk.Reference(cell))
    for top, subcell, tag, points, sizes in outlines:
        # gdstk takes a list of complex numbers several times faster than an array.
        vertices = (points * grid).view(np.complex128).ravel().tolist()
        spans = itertools.pairwise([0, *np.cumsum(sizes).tolist()])
        cells[top, subcell].add(*(gdstk.Polygon(vertices[start:end], *tag) for start, end in spans))
    return renaming_notes(names)


def _is_whole_gds(file: Path, outlines: Sequence[PolygonSet]) -> bool:
    if file.stat().st_size <= sum(8 * len(each.points) + _GDS_POLYGON_BYTES * len(each.sizes) for each in outlines) + 4:
        return False
    with file.open("rb") as stream:
        stream.seek(-len(_GDS_END), os.SEEK_END)
        return stream.read() == _GDS_END


def _is_whole_oas(file: Path) -> bool:
    return file.stat().st_size > 256 and gdstk.oas_validate(file)[0] is True  # the last record alone has 256 bytes
