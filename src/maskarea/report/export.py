"""Chooses the cells and layers in which `--out` writes merged pieces or differences."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from maskarea.base.arrays import Geometries
from maskarea.base.errors import LimitError
from maskarea.base.names import printable
from maskarea.formats.writers.boundaries import boundaries
from maskarea.formats.writers.files import suffix_of
from maskarea.formats.writers.flat import LayerTag, PolygonSet, write_flat
from maskarea.report.layer_views import LayerView, ViewRole
from maskarea.request.geometry import check_size
from maskarea.request.outlines import MOST_MERGED, merged_pieces

_NUMBERED = re.compile(r"\s*([0-9]{1,10})/([0-9]{1,10})\s*")
_FIRST_FREE_LAYER = 1000
_USUAL_GRID = Fraction(1, 1000)


def write_layout(path: str, cells: Sequence[str], views: Sequence[LayerView], names: Mapping[str, str]) -> list[str]:
    """Write a top cell for each of `cells`, and return notes for the user. `names` are the layers' names, by key."""
    geometries = [part for view in views for part in view.parts.values()]
    check_size(geometries, MOST_MERGED, f"writing {printable(path)}")
    pieces = ((view, role, merged_pieces(part.flatten())) for view in views for role, part in view.parts.items())
    return write_shapes(path, cells, views, pieces, geometries[0].grid if geometries else _USUAL_GRID, names)


def write_shapes(
    path: str,
    cells: Sequence[str],
    views: Sequence[LayerView],
    shapes: Iterable[tuple[LayerView, ViewRole, Geometries]],
    grid: Fraction,
    names: Mapping[str, str],
) -> list[str]:
    """Write shapes as they are, in units of `grid`. What a diff added and removed goes into two cells of its own."""
    tags, notes = _layer_tags(views, names, 2**16 - 1 if suffix_of(path) == ".gds" else 2**32 - 1)
    polygons = []
    for view, role, geometries in shapes:
        subcell = role.upper() + (f"_{view.cell}" if len(cells) > 1 else "") if role in ("added", "removed") else None
        polygons.append(PolygonSet(view.cell, subcell, tags[view.key], *boundaries(geometries)))
    return [f"{printable(path)}: {note}" for note in (*notes, *write_flat(path, cells, polygons, grid))]


def _layer_tags(
    views: Sequence[LayerView], names: Mapping[str, str], largest: int
) -> tuple[dict[str, LayerTag], list[str]]:
    """A layer keeps its numbers if the format can hold them. Expressions and CSV layers get free ones."""
    tags: dict[str, LayerTag] = {}
    for view in views:
        namesakes = [key for key, name in names.items() if name == view.name]
        match = _NUMBERED.fullmatch(namesakes[0] if len(namesakes) == 1 else view.key)
        if match and max(int(match[1]), int(match[2])) <= largest:
            tags[view.key] = int(match[1]), int(match[2])
    taken = set(tags.values())
    numbers = itertools.chain(range(_FIRST_FREE_LAYER, 2**15), range(_FIRST_FREE_LAYER))
    free = ((layer, 0) for layer in numbers if (layer, 0) not in taken)
    given = {key: next(free, None) for key in dict.fromkeys(view.key for view in views) if key not in tags}
    for key, tag in given.items():
        if tag is None:
            raise LimitError(f"there are no layer numbers for {len(given):,} named layers. Choose some with --layer.")
        tags[key] = tag
    return tags, [f"{printable(key)} is on layer {tags[key][0]}/{tags[key][1]}." for key in given]
