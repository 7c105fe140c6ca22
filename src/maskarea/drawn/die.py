"""The scene of a whole cell, on which reports mark their findings."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from maskarea.drawn.scene import whole_cell
from maskarea.layout._native import Walker
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.request.geometry import Geometry
from maskarea.request.request import Request, Scope
from maskarea.request.scene import Scene, SceneShapes

if TYPE_CHECKING:
    from maskarea.layout.layout import Layout
    from maskarea.layout.selection import Selection
    from maskarea.tech.layers import LayerChoice
    from maskarea.tiling.summary.drawing import FlatDrawing

MOST_SHAPES = 2_000_000  # about a second's worth. Layers that would pass it are left out.
_MOST_LAYERS = 12


class _LayerWhenDrawn(NamedTuple):
    """It goes through the tiles only if the picture is made, and then one layer at a time."""

    request: Request
    cell: Selection
    layer: LayerChoice
    size: int

    def flatten(self) -> FlatDrawing:
        job = MaskJob(self.request.mask(self.cell, self.layer), Wants(contact="corner", drawing=True))
        [summary] = self.request.run([job])
        assert summary.drawing is not None
        return summary.drawing.flatten()


def die_scenes(layout: Layout, cell: Selection, scope: Scope) -> tuple[Scene, ...]:
    """Its conductors from the bottom up; without any, its layers with the most shapes. An empty cell has no scene."""
    request = Request([layout], [cell], Scope(threads=scope.threads, tech=scope.tech))
    drawn = {choice.key: choice for choice in request.choices(cell)}
    levels = (level for level in (request.tech.levels if request.tech else ()) if not level.is_cut)
    # Each is shown as it is drawn, without what the stack adds to it or takes from it, such as fill.
    firsts = (request.catalog.resolve(level.layer).operands[0] for level in levels)
    conductors = list(dict.fromkeys(keys[0] for keys in firsts if keys and keys[0] in drawn))
    sizes = {}
    for key in conductors or drawn:
        walker = Walker(cell, [key])
        size = walker.count(most=MOST_SHAPES)
        is_floorplan = size == 1 < len(drawn) and walker.bounds == cell.half_unit_bounds  # it would only tint the rest
        sizes[key] = math.inf if is_floorplan else size
    kept, room = list[str](), float(MOST_SHAPES)
    for key in conductors[::-1] or sorted(sizes, key=sizes.__getitem__, reverse=True):
        if sizes[key] <= room and len(kept) < _MOST_LAYERS:
            kept.append(key)
            room -= sizes[key]
    shapes = [
        SceneShapes(
            "die",
            Geometry(_LayerWhenDrawn(request, cell, drawn[key], int(sizes[key])), request.grid, None),
            drawn[key].name or key,
            number,
        )
        for number, key in enumerate(kept)
    ]
    return tuple(scene._replace(shapes=shapes[::-1]) for scene in whole_cell(cell, {}, ()))
