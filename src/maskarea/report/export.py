"""Writes merged pieces or differences as GDSII or OASIS, through gdstk."""

from __future__ import annotations

import datetime
import errno
import itertools
import os
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import gdstk
import numpy as np
import numpy.typing as npt

from maskarea.base.errors import LimitError
from maskarea.base.names import printable
from maskarea.formats.writers.boundaries import Vertices, boundaries
from maskarea.formats.writers.files import replacing, suffix_of
from maskarea.report.layer_views import LayerView, Role
from maskarea.request.geometry import check_size
from maskarea.request.outlines import MOST_MERGED, Geometries, merged_pieces

LayerTag = tuple[int, int]  # layer, datatype

_NUMBERED = re.compile(r"\s*([0-9]{1,10})/([0-9]{1,10})\s*")
_FIRST_FREE_LAYER = 1000
_DIVISORS = (1, 2, 4, 10, 100, 1000)  # of the layout's database unit, to give the file's
_LARGEST_COORDINATE = 2**31 - 1  # of GDSII, and of most viewers for OASIS too
_USUAL_GRID = Fraction(1, 1000)
_OFF_GRID = 1e-6
_GDS_END = b"\x00\x04\x04\x00"
_GDS_POLYGON_BYTES = 32  # besides eight a vertex
_DATE = datetime.datetime(2000, 1, 1)  # fixed, so that the same pieces give the same bytes


class _Outlines(NamedTuple):
    sheet: LayerView
    role: Role
    points: Vertices  # on the sheets' grid
    sizes: npt.NDArray[np.int64]


def write_layout(path: str, cells: Sequence[str], sheets: Sequence[LayerView], names: Mapping[str, str]) -> list[str]:
    """Write a top cell for each of `cells`, and return what the user must be told about the file.

    `names` are those of the layout's layers, by key.
    """
    geometries = [part for sheet in sheets for part in sheet.parts.values()]
    check_size(geometries, MOST_MERGED, f"writing {printable(path)}")
    grid = geometries[0].grid if geometries else _USUAL_GRID
    outlines = [
        _Outlines(sheet, role, *boundaries(merged_pieces(part.flatten())))
        for sheet in sheets
        for role, part in sheet.parts.items()
    ]
    return _write(path, cells, sheets, outlines, grid, names)


def write_shapes(
    path: str, sheet: LayerView, shapes: Geometries, grid: Fraction, names: Mapping[str, str]
) -> list[str]:
    """`write_layout` for one layer of shapes as they are, unmerged. Their unit is `grid`."""
    return _write(path, [sheet.cell], [sheet], [_Outlines(sheet, "mask", *boundaries(shapes))], grid, names)


def _write(
    path: str,
    cells: Sequence[str],
    sheets: Sequence[LayerView],
    outlines: Sequence[_Outlines],
    grid: Fraction,
    names: Mapping[str, str],
) -> list[str]:
    is_gds = suffix_of(path) == ".gds"
    tags, notes = _layer_tags(sheets, names, 2**16 - 1 if is_gds else 2**32 - 1)
    divisor, rounded = _divisor(path, [each.points for each in outlines], grid, is_gds)
    if rounded:
        notes.append(
            f"{rounded:,} vertices of slanted edges are rounded to {float(grid / divisor):g} µm. "
            "Gaps and slivers narrower than that may close or vanish."
        )
    library = gdstk.Library("MASKAREA", unit=1e-6, precision=float(grid / divisor / 10**6))
    _add_cells(library, cells, outlines, tags, float(grid))
    with replacing(path) as draft:
        if is_gds:
            library.write_gds(draft, max_points=0, timestamp=_DATE)
        else:
            library.write_oas(draft, detect_trapezoids=False, validation="crc32")
        # gdstk does not look at what its writes return.
        if not (_is_whole_gds(draft, outlines) if is_gds else _is_whole_oas(draft)):
            raise OSError(errno.EIO, "it came out cut short, so the disk or the quota may be full")
    return [f"{printable(path)}: {note}" for note in notes]


def _layer_tags(
    sheets: Sequence[LayerView], names: Mapping[str, str], largest: int
) -> tuple[dict[str, LayerTag], list[str]]:
    """A layer keeps its numbers if the format can hold them. Expressions and CSV layers get free ones."""
    tags: dict[str, LayerTag] = {}
    for sheet in sheets:
        namesakes = [key for key, name in names.items() if name == sheet.name]
        match = _NUMBERED.fullmatch(namesakes[0] if len(namesakes) == 1 else sheet.key)
        if match and max(int(match[1]), int(match[2])) <= largest:
            tags[sheet.key] = int(match[1]), int(match[2])
    taken = set(tags.values())
    numbers = itertools.chain(range(_FIRST_FREE_LAYER, 2**15), range(_FIRST_FREE_LAYER))
    free = ((layer, 0) for layer in numbers if (layer, 0) not in taken)
    given = {key: next(free, None) for key in dict.fromkeys(sheet.key for sheet in sheets) if key not in tags}
    for key, tag in given.items():
        if tag is None:
            raise LimitError(f"there are no layer numbers for {len(given):,} named layers. Choose some with --layer.")
        tags[key] = tag
    return tags, [f"{printable(key)} is on layer {tags[key][0]}/{tags[key][1]}." for key in given]


def _divisor(path: str, points: Sequence[Vertices], grid: Fraction, is_gds: bool) -> tuple[int, int]:
    """The least divisor of the grid that holds every vertex, else the largest that fits; and how many it rounds."""
    reach = max((float(np.abs(each).max(initial=0)) for each in points), default=0)
    loose = np.concatenate([np.empty((0, 2)), *(each[(each % 1).any(axis=1)] for each in points)])
    for divisor in _DIVISORS:
        if divisor > 2 and reach * divisor > _LARGEST_COORDINATE:
            break
        scaled = loose * divisor
        chosen = divisor, int((np.abs(scaled - scaled.round()) > _OFF_GRID * divisor).any(axis=1).sum())
        if not chosen[1]:
            break
    if is_gds and reach * chosen[0] > _LARGEST_COORDINATE:
        raise LimitError(
            f"cannot write {printable(path)}: the shapes reach {reach * grid:,.0f} µm from the origin, past GDSII's "
            f"32-bit coordinates in a unit of {float(grid / chosen[0]):g} µm. End the name in .oas instead."
        )
    return chosen


def _add_cells(
    library: gdstk.Library,
    names: Sequence[str],
    outlines: Sequence[_Outlines],
    tags: Mapping[str, LayerTag],
    grid: float,
) -> None:
    """The changes of a diff keep their layers, and go into a cell for what is added and one for what is removed."""
    taken: set[str] = set()

    def new_cell(name: str) -> gdstk.Cell:
        name = printable(name)[:1000] or "TOP"
        while name in taken:
            name += "_"
        taken.add(name)
        return library.new_cell(name)

    tops = {name: new_cell(name) for name in names}
    changes: dict[tuple[str, Role], gdstk.Cell] = {}
    for sheet, role, points, sizes in outlines:
        cell = tops[sheet.cell]
        if role in ("added", "removed"):
            if (sheet.cell, role) not in changes:
                changes[sheet.cell, role] = new_cell(role.upper() if len(tops) == 1 else f"{role.upper()}_{sheet.cell}")
                cell.add(gdstk.Reference(changes[sheet.cell, role]))
            cell = changes[sheet.cell, role]
        # gdstk takes a list of complex numbers several times faster than an array.
        vertices = (points * grid).view(np.complex128).ravel().tolist()
        spans = itertools.pairwise([0, *np.cumsum(sizes).tolist()])
        cell.add(*(gdstk.Polygon(vertices[start:end], *tags[sheet.key]) for start, end in spans))


def _is_whole_gds(file: Path, outlines: Sequence[_Outlines]) -> bool:
    if file.stat().st_size <= sum(8 * len(each.points) + _GDS_POLYGON_BYTES * len(each.sizes) for each in outlines) + 4:
        return False
    with file.open("rb") as stream:
        stream.seek(-len(_GDS_END), os.SEEK_END)
        return stream.read() == _GDS_END


def _is_whole_oas(file: Path) -> bool:
    return file.stat().st_size > 256 and gdstk.oas_validate(file)[0] is True  # the last record alone has 256 bytes
