"""Chooses the cells and layers in which `--out` writes merged pieces or differences."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np

from maskarea.base.errors import LimitError
from maskarea.base.names import printable
from maskarea.formats.writers.files import suffix_of
from maskarea.formats.writers.flat import MOST_VERTICES, LayerTag, PolygonSet, write_flat
from maskarea.report.layer_views import LayerView, ViewRole
from maskarea.report.snapping import Snapper
from maskarea.request.geometry import Geometry, check_size
from maskarea.request.outlines import MOST_MERGED, as_arrays, merged_polygons
from maskarea.tiling.merged._native import Polygons

_NUMBERED = re.compile(r"\s*([0-9]{1,10})/([0-9]{1,10})\s*")
_FIRST_FREE_LAYER = 1000
_USUAL_GRID = Fraction(1, 1000)


def write_layout(
    path: str,
    cells: Sequence[str],
    views: Sequence[LayerView],
    names: Mapping[str, str],
    snapper: Snapper | None = None,
    trapezoids: bool = False,
) -> list[str]:
    """Write a top cell for each of `cells`, and return notes for the user. `names` are the layers' names, by key."""
    geometries = [part for view in views for part in view.parts.values()]
    check_size(geometries, MOST_MERGED, f"writing {printable(path)}")

    def fractured(geometry: Geometry) -> Polygons:
        merged = merged_polygons(geometry)
        # Cuts make vertices, so they come before the snapping.
        parts = merged.trapezoids() if trapezoids else merged.cut(MOST_VERTICES)
        return snapper.snap(parts, geometry.grid) if snapper else parts

    pieces = ((view, role, fractured(part)) for view in views for role, part in view.parts.items())
    unit = snapper.unit if snapper else geometries[0].grid if geometries else _USUAL_GRID
    notes = write_polygons(path, cells, views, pieces, unit, names)
    return [*notes, f"{printable(path)}: {snapper.note()}"] if snapper else notes


def write_polygons(
    path: str,
    cells: Sequence[str],
    views: Sequence[LayerView],
    shapes: Iterable[tuple[LayerView, ViewRole, Polygons]],
    unit: Fraction,
    names: Mapping[str, str],
) -> list[str]:
    """Write polygons that are cut to size. What a diff added and removed goes into two cells of its own."""
    tags, notes = _layer_tags(views, names, 2**16 - 1 if suffix_of(path) == ".gds" else 2**32 - 1)
    sets = []
    for view, role, polygons in shapes:
        subcell = role.upper() + (f"_{view.cell}" if len(cells) > 1 else "") if role in ("added", "removed") else None
        points, rings, _ = as_arrays(polygons.linked())
        sets.append(PolygonSet(view.cell, subcell, tags[view.key], points, np.diff(rings)))
    return [f"{printable(path)}: {note}" for note in (*notes, *write_flat(path, cells, sets, unit))]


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
