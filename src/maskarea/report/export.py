"""Chooses the cells and layers in which `--out` writes merged pieces or differences."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from maskarea.base.errors import LimitError
from maskarea.base.names import printable
from maskarea.base.units import as_decimal
from maskarea.formats.writers.files import suffix_of
from maskarea.formats.writers.flat import MOST_VERTICES, LayerTag, PolygonSet, write_flat
from maskarea.masks._native import Polygons
from maskarea.report.snapping import Snapper
from maskarea.request.geometry import Geometry, check_size
from maskarea.request.outlines import MOST_MERGED, as_arrays, merged_polygons
from maskarea.request.scene import SceneRole

_NUMBERED = re.compile(r"\s*([0-9]{1,10})/([0-9]{1,10})\s*")
_FIRST_FREE_LAYER = 1000
_USUAL_GRID = Fraction(1, 1000)


class OutputLayer(NamedTuple):
    cell: str
    key: str  # the layer's key, or the expression as typed
    name: str | None
    role: SceneRole = "mask"


def write_layout(
    path: str, results: Sequence[Any], names: Mapping[str, str], grid: Fraction | None = None, trapezoids: bool = False
) -> list[str]:
    """Write each result's scenes into a top cell, and return notes. `names` are the layers' names, by key."""
    layers, geometries = [], []
    for result in results:
        for part in (result, *getattr(result, "layers", {}).values()):
            for shapes in (each for scene in part._scenes for each in scene.shapes):
                layers.append(OutputLayer(result.top, shapes.key, shapes.name, shapes.role))
                geometries.append(shapes.geometry)
    check_size(geometries, MOST_MERGED, f"writing {printable(path)}")
    dbu = as_decimal(results[0].dbu_um, "the database unit")
    snapper = Snapper(grid, grid if grid % dbu else dbu) if grid else None

    def fractured(geometry: Geometry) -> Polygons:
        merged = merged_polygons(geometry)
        # Cuts make vertices, so they come before the snapping.
        parts = merged.trapezoids() if trapezoids else merged.cut(MOST_VERTICES)
        return snapper.snap(parts, geometry.grid) if snapper else parts

    unit = snapper.unit if snapper else geometries[0].grid if geometries else _USUAL_GRID
    notes = write_polygons(path, [result.top for result in results], layers, map(fractured, geometries), unit, names)
    return [*notes, f"{printable(path)}: {snapper.note()}"] if snapper else notes


def write_polygons(
    path: str,
    cells: Sequence[str],
    layers: Sequence[OutputLayer],
    shapes: Iterable[Polygons],
    unit: Fraction,
    names: Mapping[str, str],
) -> list[str]:
    """Write each layer's polygons, which are cut to size. What a diff added and removed goes into two subcells."""
    tags, notes = _layer_tags(layers, names, 2**16 - 1 if suffix_of(path) == ".gds" else 2**32 - 1)
    sets = []
    for (cell, key, _, role), polygons in zip(layers, shapes, strict=True):
        subcell = role.upper() + (f"_{cell}" if len(cells) > 1 else "") if role in ("added", "removed") else None
        points, rings, _ = as_arrays(polygons.linked())
        sets.append(PolygonSet(cell, subcell, tags[key], points, np.diff(rings)))
    return [f"{printable(path)}: {note}" for note in (*notes, *write_flat(path, cells, sets, unit))]


def _layer_tags(
    layers: Sequence[OutputLayer], names: Mapping[str, str], largest: int
) -> tuple[dict[str, LayerTag], list[str]]:
    """A layer keeps its numbers if the format can hold them. Expressions and CSV layers get free ones."""
    tags: dict[str, LayerTag] = {}
    for layer in layers:
        namesakes = [key for key, name in names.items() if name == layer.name]
        match = _NUMBERED.fullmatch(namesakes[0] if len(namesakes) == 1 else layer.key)
        if match and max(int(match[1]), int(match[2])) <= largest:
            tags[layer.key] = int(match[1]), int(match[2])
    taken = set(tags.values())
    numbers = itertools.chain(range(_FIRST_FREE_LAYER, 2**15), range(_FIRST_FREE_LAYER))
    free = ((number, 0) for number in numbers if (number, 0) not in taken)
    given = {key: next(free, None) for key in dict.fromkeys(layer.key for layer in layers) if key not in tags}
    for key, tag in given.items():
        if tag is None:
            raise LimitError(f"there are no layer numbers for {len(given):,} named layers. Choose some with --layer.")
        tags[key] = tag
    return tags, [f"{printable(key)} is on layer {tags[key][0]}/{tags[key][1]}." for key in given]
