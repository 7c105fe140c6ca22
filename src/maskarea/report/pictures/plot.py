"""Draws masks, pieces or changes as PNG or SVG, through matplotlib: a panel for each layer, with axes in µm."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from maskarea.base.names import layer_label, printable
from maskarea.formats.writers.files import replacing, suffix_of
from maskarea.report.layer_views import LayerView, ViewRole
from maskarea.report.pictures.panels import arrange, check_panels, name_panel, notice, save, styled, view_of
from maskarea.report.pictures.plot_marks import (
    ColouredPieces,
    View,
    dot_small_pieces,
    draw_pixels,
    draw_vectors,
    ring_small_pieces,
)
from maskarea.request.geometry import check_size

MOST_DRAWN = 30_000_000  # fragments in one picture
_MOST_VECTORS = 20_000  # fragments in one picture; more are drawn as pixels
_COLOURS: dict[ViewRole, tuple[str, ...]] = {
    "mask": ("#1f4e8c",),
    "pieces": (
        *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#17becf", "#e377c2"),
        *("#bcbd22", "#8c564b", "#393b79", "#e7ba52", "#00695c", "#ad1457"),
    ),
    "added": ("#0072b2",),  # blue and vermilion stay apart under every colour blindness
    "removed": ("#d55e00",),
}
_RING_SIZES: dict[ViewRole, float] = {"added": 7, "removed": 10}  # unequal, so that a moved shape shows both


def write_picture(path: str, title: str, layer_views: Sequence[LayerView], if_empty: str) -> None:
    check_panels(path, len(layer_views))
    geometries = [part for layer_view in layer_views for part in layer_view.parts.values()]
    as_vectors = check_size(geometries, MOST_DRAWN, f"drawing {printable(path)}") <= _MOST_VECTORS
    with styled(), replacing(path) as draft:
        save(_figure(layer_views, as_vectors) if layer_views else notice(if_empty), title, draft, suffix_of(path)[1:])


def _figure(layer_views: Sequence[LayerView], as_vectors: bool) -> Figure:
    frames = [_frame(layer_view) for layer_view in layer_views]
    grid = arrange(len(layer_views), frames[0])
    figure = Figure(grid.size)
    several_cells = len({layer_view.cell for layer_view in layer_views}) > 1
    ringed = False
    for index, (layer_view, frame) in enumerate(zip(layer_views, frames, strict=True)):
        axes = figure.add_axes(grid.place(index))
        ringed |= _draw(axes, layer_view, view_of(frame, grid), as_vectors)
        label = layer_label(layer_view.key, layer_view.name)
        name_panel(axes, grid, f"{layer_view.cell}: {label}" if several_cells else label, layer_view.caption)
    if "added" in layer_views[0].parts:
        keys: list[Patch | Line2D] = [Patch(color=_COLOURS[role][0], label=role) for role in _RING_SIZES]
        if ringed:
            keys.append(Line2D([], [], color="grey", marker="o", fillstyle="none", linestyle="", label="tiny change"))
        figure.legend(handles=keys, loc="upper right", ncols=len(keys), frameon=False)
    return figure


def _draw(axes: Axes, layer_view: LayerView, view: View, as_vectors: bool) -> bool:
    """Return whether any change is ringed."""
    ringed = False
    for role, part in layer_view.parts.items():
        if not part.drawing.size:
            continue
        coloured = ColouredPieces(
            part.flatten(), float(part.grid), np.array([to_rgb(colour) for colour in _COLOURS[role]])
        )
        if as_vectors:
            draw_vectors(axes, coloured)
        else:
            draw_pixels(axes, coloured, view)
        if role in _RING_SIZES:
            ringed |= ring_small_pieces(axes, coloured, view, _RING_SIZES[role])
        else:
            dot_small_pieces(axes, coloured, view)
    axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="auto")
    return ringed


def _frame(layer_view: LayerView) -> tuple[float, ...]:
    part = next(iter(layer_view.parts.values()))
    return tuple(float(side * part.grid) for side in part.frame) if part.frame else (0, 0, 1, 1)
