"""Draws masks, pieces and changes with a panel for each layer, and a net with all its levels in one."""

from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from maskarea.base.names import layer_label, printable
from maskarea.base.numbers import counted
from maskarea.connectivity.nets.results import NetsResult
from maskarea.report.layer_views import LayerView, ViewRole, layer_views_of
from maskarea.report.pictures.panels import arrange, check_panels, name_panel, view_of
from maskarea.report.pictures.plot_marks import (
    PIECE_COLOURS,
    View,
    coloured_pieces,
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
    "pieces": PIECE_COLOURS,
    "added": ("#0072b2",),  # blue and vermilion stay apart under every colour blindness
    "removed": ("#d55e00",),
}
_RING_SIZES: dict[ViewRole, float] = {"added": 7, "removed": 10}  # unequal, so that a moved shape shows both
_LEVEL_COLOURS = ("#9467bd", "#e69f00", "#009e73", "#d0006f", "#0072b2", "#56b4e9", "#d55e00", "#8fbc4f", "#8c564b")
_CUT_COLOUR = "#1c2229"
_LEGEND_INCHES = 1.8


def layers_figure(path: str, layer_views: Sequence[LayerView]) -> Figure:
    """A panel for each layer. `path` is for messages."""
    check_panels(path, len(layer_views))
    return _figure(layer_views, _fits_vectors(path, layer_views))


def net_figure(path: str, results: Sequence[NetsResult]) -> Figure:
    """All the levels of a net in one panel, the highest on top, with a dot for each cut. Each cell has its panel."""
    results = [result for result in results if result._drawn]
    check_panels(path, len(results))
    cells = list(map(layer_views_of, results))
    as_vectors = _fits_vectors(path, [level for levels in cells for level in levels])
    conductors = dict.fromkeys(name for result in results for name in result.conductors)
    colours = dict(zip(reversed(conductors), cycle(_LEVEL_COLOURS)))
    grid = arrange(len(cells), _frame(cells[0][0]))._replace(right=_LEGEND_INCHES)
    figure = Figure(grid.size)
    for index, (result, levels) in enumerate(zip(results, cells, strict=True)):
        axes, view = figure.add_axes(grid.place(index)), view_of(_frame(levels[0]), grid)
        keys: dict[str | None, Patch | Line2D] = dict.fromkeys((level.name for level in reversed(levels)), Patch())
        for level in sorted(levels, key=lambda each: each.name in result.cuts):
            name, colour = printable(level.name or level.key), colours.get(level.name or "", _CUT_COLOUR)
            coloured = coloured_pieces(level.parts["mask"], [colour])
            if as_vectors:
                draw_vectors(axes, coloured, least_width=0.7)
            else:
                draw_pixels(axes, [coloured], view)
            if level.name in result.cuts:
                text = f"{name}: {counted(len(coloured.flat.piece_areas), 'cut')}"
                keys[level.name] = Line2D([], [], color=colour, marker="s", markersize=2.5, linestyle="", label=text)
            else:
                keys[level.name] = Patch(color=colour, label=f"{name}: {level.caption}")
        axes.legend(handles=list(keys.values()), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="auto")
        name_panel(axes, grid, result.top if cells[1:] else "", f"In {counted(len(result.nets), 'piece')}")
    return figure


def _fits_vectors(path: str, layer_views: Sequence[LayerView]) -> bool:
    geometries = [part for layer_view in layer_views for part in layer_view.parts.values()]
    return check_size(geometries, MOST_DRAWN, f"drawing {printable(path)}") <= _MOST_VECTORS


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
    parts = {
        role: coloured_pieces(part, _COLOURS[role]) for role, part in layer_view.parts.items() if part.drawing.size
    }
    if parts and not as_vectors:
        draw_pixels(axes, list(parts.values()), view)
    for coloured in parts.values():
        if as_vectors:
            draw_vectors(axes, coloured)
        dot_small_pieces(axes, coloured, view)
    sizes = [_RING_SIZES[role] for role in parts if role in _RING_SIZES]
    ringed = bool(sizes) and ring_small_pieces(axes, list(parts.values()), view, sizes)
    axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="auto")
    return ringed


def _frame(layer_view: LayerView) -> tuple[float, ...]:
    part = next(iter(layer_view.parts.values()))
    return tuple(float(side * part.grid) for side in part.frame) if part.frame else (0, 0, 1, 1)
