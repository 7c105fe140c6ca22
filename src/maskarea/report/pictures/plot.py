"""Draws scenes, each in a panel of one figure."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.patheffects import withStroke

from maskarea.base.errors import LimitError
from maskarea.base.names import printable
from maskarea.report.pictures.heat import draw_heat
from maskarea.report.pictures.panels import PanelGrid, arrange, name_panel, view_of
from maskarea.report.pictures.plot_marks import (
    View,
    coloured_pieces,
    dot_small_pieces,
    draw_pixels,
    draw_vectors,
    ring_small_pieces,
)
from maskarea.report.pictures.styles import STYLES, colours_of
from maskarea.request.geometry import check_size
from maskarea.request.scene import Scene, SceneMark, SceneRole, SceneShapes

MOST_PANELS = 100
MOST_DRAWN = 30_000_000  # fragments in one picture
_MOST_VECTORS = 20_000  # fragments in one picture; more are drawn as pixels
_MEASURED = ("mask", "pieces", "added", "removed")
_RING_SIZES: dict[SceneRole, float] = {"added": 7, "removed": 10}  # unequal, so that a moved shape shows both
_MARK = "#c2005a"
_CLOSE_UP_INCHES, _BAR_INCHES, _LEGEND_INCHES = 4, 0.85, 1.8
_LONGEST_KEY = 24

LegendKeys = dict[str, Artist]


def scenes_figure(path: str, scenes: Sequence[Scene], *, in_pairs: bool = False, map_inches: float = 7) -> Figure:
    """`path` is for messages. With `in_pairs`, no row parts a scene from the next."""
    if len(scenes) > MOST_PANELS:
        raise LimitError(
            f"drawing {printable(path)} would take {len(scenes):,} panels, and the limit is {MOST_PANELS}. "
            "Ask for less with --layer or --cell."
        )
    geometries = [shapes.geometry for scene in scenes for shapes in scene.shapes if shapes.role != "die"]
    as_vectors = check_size(geometries, MOST_DRAWN, f"drawing {printable(path)}") <= _MOST_VECTORS
    grid = _grid(scenes, in_pairs, map_inches)
    figure = Figure(grid.size)
    shared: LegendKeys = {}  # what means the same in every panel
    for index, scene in enumerate(scenes):
        axes, view = figure.add_axes(grid.place(index)), view_of(scene.frame, grid)
        if scene.squares:
            shared |= draw_heat(axes, scene.squares, scene.misses, grid)
        elif scene.shapes and scene.shapes[0].role in _MEASURED:
            shared |= _draw_measured(axes, scene.shapes, view, as_vectors)
        else:
            keys = _draw_stacked(axes, scene.shapes, view, as_vectors)
            for mark in scene.marks:
                keys |= _draw_mark(axes, mark)
            _add_legend(axes, keys, beside=grid.right == _LEGEND_INCHES)
        axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="auto")
        name_panel(axes, grid, scene.label, scene.caption)
    if shared:
        figure.legend(shared.values(), list(shared), loc="upper right", ncols=len(shared), frameon=False)
    return figure


def _grid(scenes: Sequence[Scene], in_pairs: bool, map_inches: float) -> PanelGrid:
    first, count = scenes[0], len(scenes)
    if first.marks:  # the whole cell, and its close-ups
        columns = count if count < 4 else math.ceil(math.sqrt(count))
        return PanelGrid(columns, math.ceil(count / columns), _CLOSE_UP_INCHES, _CLOSE_UP_INCHES)
    grid = arrange(count, first.frame, 2 if in_pairs else 1)
    if first.squares:
        shrink = min(1, map_inches / max(grid.width, grid.height))
        return grid._replace(width=grid.width * shrink, height=grid.height * shrink, right=_BAR_INCHES)
    return grid if first.shapes[0].role in _MEASURED else grid._replace(right=_LEGEND_INCHES)


def _draw_measured(axes: Axes, measured: Sequence[SceneShapes], view: View, as_vectors: bool) -> LegendKeys:
    """A mask, its pieces or its changes. What is too small to see gets a dot or a ring."""
    parts = {each.role: coloured_pieces(each) for each in measured if each.geometry.drawing.size}
    if parts and not as_vectors:
        draw_pixels(axes, list(parts.values()), view)
    for role, coloured in parts.items():
        if as_vectors:
            draw_vectors(axes, coloured, STYLES[role])
        dot_small_pieces(axes, coloured, view)
    keys: LegendKeys = {each.role: Patch(color=colours_of(each)[0]) for each in measured if each.role in _RING_SIZES}
    if keys and parts and ring_small_pieces(axes, list(parts.values()), view, [_RING_SIZES[role] for role in parts]):
        keys["tiny change"] = Line2D([], [], color="grey", marker="o", fillstyle="none", linestyle="")
    return keys


def _draw_stacked(axes: Axes, stacked: Sequence[SceneShapes], view: View, as_vectors: bool) -> LegendKeys:
    """Each over those before it, and the cuts over all."""
    for shapes in sorted(stacked, key=lambda each: each.role == "cut"):
        if as_vectors and shapes.role != "die":
            draw_vectors(axes, coloured_pieces(shapes), STYLES[shapes.role])
        else:
            draw_pixels(axes, [coloured_pieces(shapes)], view, STYLES[shapes.role].opacity)
    return {shapes.name: _key_of(shapes) for shapes in stacked if shapes.name}


def _key_of(shapes: SceneShapes) -> Artist:
    if shapes.role == "cut":
        return Line2D([], [], color=colours_of(shapes)[0], marker="s", markersize=2.5, linestyle="")
    return Patch(color=colours_of(shapes)[0], alpha=STYLES[shapes.role].opacity, linewidth=0)


def _draw_mark(axes: Axes, mark: SceneMark) -> LegendKeys:
    x, y = zip(*mark.points, strict=True)
    if mark.kind == "outline":
        axes.add_artist(Polygon(mark.points, fill=False, color="#888888", linewidth=0.6))
    elif mark.kind == "ring":
        axes.plot(x, y, "o", color=_MARK, markersize=13, fillstyle="none", markeredgewidth=1.2)
        axes.annotate(
            mark.name,
            mark.points[0],
            (7, 7),
            textcoords="offset points",
            color=_MARK,
            weight="bold",
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
    elif mark.kind == "end":
        return {mark.name: axes.plot(x, y, "o", color=STYLES["net"].colours[mark.number], markersize=4)[0]}
    elif mark.kind in ("suspect", "cell"):
        outline = Polygon(mark.points, fill=mark.kind == "suspect", facecolor=(_MARK, 0.6), edgecolor=_MARK)
        return {mark.kind: axes.add_artist(outline)}
    else:
        return {mark.kind: axes.plot(x, y, "o-", color=_MARK, markersize=3)[0]}
    return {}


def _add_legend(axes: Axes, keys: LegendKeys, beside: bool) -> None:
    """Beside a panel, it lists levels from the top down."""
    # matplotlib may drop a name that starts with an underscore, hence the space.
    names, handles = [f" {printable(name)}" for name in keys], list(keys.values())
    if beside:
        axes.legend(handles[::-1], names[::-1], loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    elif keys:
        names = [name if len(name) <= _LONGEST_KEY + 1 else name[:_LONGEST_KEY] + "…" for name in names]
        style: dict[str, Any] = {"fontsize": 7, "handlelength": 1, "handletextpad": 0.2, "columnspacing": 0.8}
        axes.legend(handles, names, loc="upper right", ncols=4 if sum(map(len, names)) < 56 else 2, **style)
