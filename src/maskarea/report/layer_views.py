"""What pictures and exported layouts show, whichever command found it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from maskarea.analysis.area import AreaResult, LayerArea
from maskarea.analysis.components import ComponentsResult, LayerComponents
from maskarea.analysis.diff import DiffResult, LayerDiff
from maskarea.connectivity.net_results import NetsResult
from maskarea.report.figures import counted, percent
from maskarea.request.geometry import Geometry

Drawable = AreaResult | ComponentsResult | DiffResult | NetsResult
Role = Literal["mask", "pieces", "added", "removed"]


class LayerView(NamedTuple):
    """One layer or expression of one cell."""

    cell: str
    key: str  # the layer's key, or the expression as typed
    name: str | None
    caption: str  # its figures, in a few words
    parts: Mapping[Role, Geometry]


def sheets_of(result: Drawable) -> list[LayerView]:
    """The result must have been found with `drawing`."""
    if isinstance(result, NetsResult):
        return [
            LayerView(result.top, at.key, at.name, _area(at.area_um2), {"mask": at.geometry}) for at in result._drawn
        ]
    sheets = []
    for key, layer in result.layers.items():
        caption, found = _contents(layer)
        parts = {role: geometry for role, geometry in found.items() if geometry is not None}
        sheets.append(LayerView(result.top, key, layer.name, caption, parts))
    return sheets


def _contents(layer: LayerArea | LayerComponents | LayerDiff) -> tuple[str, dict[Role, Geometry | None]]:
    if isinstance(layer, LayerArea):
        return f"{_area(layer.area_um2)}, {percent(layer.share)}", {"mask": layer._geometry}
    if isinstance(layer, LayerComponents):
        return counted(layer.components, "piece"), {"pieces": layer._geometry}
    return f"+{_area(layer.added_um2)}, −{_area(layer.removed_um2)}", {"added": layer._added, "removed": layer._removed}


def _area(um2: float) -> str:
    return f"{um2:,.0f} µm²" if um2 >= 1000 else f"{um2:.4g} µm²"
