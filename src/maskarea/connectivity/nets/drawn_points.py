"""A point on each drawn shape, by which to ask for a net that has no label."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from maskarea.layout._native import DrawnShapes, Treatment, Walker, bottom_up, gather
from maskarea.layout.instances import treatment_table
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack

HalfBox = tuple[int, int, int, int]  # in half database units


def conducting_levels(stack: ResolvedStack) -> list[int]:
    """Those that the layout draws."""
    return [level for level, choice in enumerate(stack.choices) if not choice.is_empty]


def walker_outside(top: Selection, cells: Collection[int], keys: Mapping[int, Collection[str]]) -> dict[int, Walker]:
    """For each level, the shapes on its layers that lie in no copy of some cells."""
    layers = {top.layers[key] for own in keys.values() for key in own if key in top.layers}
    treatments = treatment_table(top, dict.fromkeys(cells, Treatment.LISTED))
    store, cell = gather(top.store, bottom_up(top.store, [top.cell]), treatments, list(layers), [])
    for key in top.store.layer_keys:
        store.layer_index(key)
    return {level: Walker(top.with_content(store, cell), own) for level, own in keys.items()}


def drawn_points(shapes: DrawnShapes, level: int) -> dict[HalfBox, Label]:
    """Nameless labels, by the shape's box. None is on a corner, where it could join two nets."""
    points = {}
    for shape in range(len(shapes)):
        left, bottom, right, top = box = shapes.box(shape)
        if (outline := shapes.outline(shape)) is not None:
            import shapely

            if not (inside := shapely.Polygon(outline).point_on_surface()).is_empty:
                points[box] = Label("", level, round(inside.x / 2), round(inside.y / 2))
        elif max(right - left, top - bottom) > 2:
            points[box] = Label("", level, (left + right + 2) // 4, (bottom + top + 2) // 4)
    return points
