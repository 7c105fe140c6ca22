"""What pictures and exported layouts show, whichever command found it."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from maskarea.analysis.area import AreaResult, LayerArea
from maskarea.analysis.components import ComponentsResult, LayerComponents
from maskarea.analysis.diff import DiffResult, LayerDiff
from maskarea.base.numbers import counted, percent
from maskarea.connectivity.nets.results import NetsResult
from maskarea.request.geometry import Geometry

Drawable = AreaResult | ComponentsResult | DiffResult | NetsResult
ViewRole = Literal["mask", "pieces", "added", "removed"]


class LayerView(NamedTuple):
    """One layer or expression of one cell."""

    cell: str
    key: str  # the layer's key, or the expression as typed
    name: str | None
    caption: str  # what was measured, in a few words
    parts: Mapping[ViewRole, Geometry]


def layer_views_of(result: Drawable) -> list[LayerView]:
    """A view of each layer. The result must have been computed with `drawing`."""
    if isinstance(result, NetsResult):
        return [
            LayerView(result.top, at.key, at.name, _area(at.area_um2), {"mask": at.geometry}) for at in result._drawn
        ]
    layer_views = []
    for key, layer in result.layers.items():
        caption, found = _contents(layer)
        parts = {role: geometry for role, geometry in found.items() if geometry is not None}
        layer_views.append(LayerView(result.top, key, layer.name, caption, parts))
    return layer_views


def _contents(layer: LayerArea | LayerComponents | LayerDiff) -> tuple[str, dict[ViewRole, Geometry | None]]:
    if isinstance(layer, LayerArea):
        return f"{_area(layer.area_um2)}, {percent(layer.share)}", {"mask": layer._geometry}
    if isinstance(layer, LayerComponents):
        return counted(layer.components, "piece"), {"pieces": layer._geometry}
    return f"+{_area(layer.added_um2)}, −{_area(layer.removed_um2)}", {"added": layer._added, "removed": layer._removed}


def _area(um2: float) -> str:
    return f"{um2:,.0f} µm²" if um2 >= 1000 else f"{um2:.4g} µm²"
