"""Draws a trace: the chain across the cell, and a close-up of each of the first suspects or gaps."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from maskarea.analysis.trace import TraceResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted
from maskarea.drawn._native import Side
from maskarea.drawn.drawn_cell import DrawnShape
from maskarea.drawn.scene import Frame, TraceCloseUp, TraceScene
from maskarea.drawn.windows import Place
from maskarea.report.pictures.panels import PanelGrid, name_panel, view_of

_OF_BOTH = Side.OF_START | Side.OF_END  # a suspect that lies under both ends
# These stay distinct with every kind of colour blindness.
_SIDE_COLOURS = {Side.OF_START: "#0072b2", Side.OF_END: "#e69f00", _OF_BOTH: "#009e73", 0: "#bbbbbb"}
_MARK = "#c2005a"
_LAYER_COLOURS = ("#009e73", "#7b3294", "#8c564b", "#17becf", "#666666", "#bcbd22", "#393b79", "#e377c2")
_PANEL_INCHES = 4.2
_LONGEST_KEY = 24


def trace_figure(result: TraceResult) -> Figure:
    scene = result._scene
    assert scene is not None
    count = 1 + len(scene.close_ups)
    grid = PanelGrid(2 if count == 4 else count, 2 if count == 4 else 1, _PANEL_INCHES, _PANEL_INCHES)
    figure = Figure(grid.size)
    panels = [_Panel(figure.add_axes(grid.place(index)), grid, result) for index in range(count)]
    panels[0].draw_overview(scene)
    for index, close_up in enumerate(scene.close_ups):
        panels[index + 1].draw_close_up(close_up, *_caption(result, index))
    return figure


def _caption(result: TraceResult, index: int) -> tuple[str, str]:
    microns = Microns(result.dbu_um)
    if not result.connected:
        gap = result.closest[index]
        [distance] = microns.lengths([gap.distance_dbu])
        return f"{index + 1}: {_layer(gap.shapes[0])} to {_layer(gap.shapes[1])}", f"a gap of {distance} µm"
    shape = (result.cell_suspects or result.inner_cut or result.suspects)[index]
    return f"{index + 1}: {_layer(shape)}, drawn in {shape.cell}", microns.box(shape.bbox)


def _layer(shape: DrawnShape) -> str:
    return shape.name or shape.layer


def _key(name: str) -> str:
    """A legend entry. It starts with a space, as matplotlib drops entries that start with an underscore."""
    name = printable(name)
    return " " + (name if len(name) <= _LONGEST_KEY else name[: _LONGEST_KEY - 1] + "…")


class _Panel:
    def __init__(self, axes: Axes, grid: PanelGrid, result: TraceResult) -> None:
        self._axes, self._grid, self._result = axes, grid, result
        self._scale = result.dbu_um / 2  # µm in a half unit
        self._names = {Side.OF_START: result.start, Side.OF_END: result.end, _OF_BOTH: "both", 0: "other nets"}

    def draw_overview(self, scene: TraceScene) -> None:
        self._outline(scene.frame, color="#888888", linewidth=0.6)
        speck = max(scene.frame[2] - scene.frame[0], scene.frame[3] - scene.frame[1]) / 60
        by_layer: dict[str, list[list[Place]]] = {}
        for shape, outline in zip(self._result.path, scene.chain, strict=True):
            by_layer.setdefault(_layer(shape), []).append(outline)
        colours = cycle(_LAYER_COLOURS)
        for layer, outlines in by_layer.items():
            if any(np.ptp(each, axis=0).max() > speck for each in outlines):
                self._fill(outlines, color=next(colours), alpha=0.7, linewidth=0.6, label=_key(layer))
            else:  # too small to need a key
                self._fill(outlines, color="black", linewidth=0.6, zorder=1.5)
        for side, places in zip(Side, scene.ends, strict=True):
            x, y = np.array(places).T * self._scale
            self._axes.plot(x, y, "o", color=_SIDE_COLOURS[side], markersize=4, label=_key(self._names[side]))
        rings: dict[Place, list[str]] = {}
        for number, close_up in enumerate(scene.close_ups, 1):
            x, y = np.mean(close_up.mark, axis=0)
            near = [place for place in rings if max(abs(place[0] - x), abs(place[1] - y)) < 2 * speck]
            rings.setdefault(near[0] if near else (x, y), []).append(str(number))
        for place, numbers in rings.items():
            self._ring(place, ", ".join(numbers))
        steps = len(self._result.path)
        self._finish(scene.frame, "The whole cell", f"a chain of {counted(steps, 'shape')}" if steps else "no chain")

    def draw_close_up(self, close_up: TraceCloseUp, label: str, caption: str) -> None:
        named = set()
        for side, outlines in close_up.patches:
            key = None if side in named else _key(self._names[side])
            self._fill(outlines, color=_SIDE_COLOURS[side], alpha=0.5, linewidth=0, label=key)
            named.add(side)
        if self._result.connected:
            self._fill([close_up.mark], facecolor=(_MARK, 0.6), edgecolor=_MARK, label=_key("suspect"))
        else:
            x, y = np.array(close_up.mark).T * self._scale
            self._axes.plot(x, y, "o-", color=_MARK, markersize=3, label=_key("gap"))
        self._finish(close_up.frame, label, caption)

    def _fill(self, outlines: Sequence[list[Place]], **style: Any) -> None:
        """Fill outlines as one path, so that no hairline shows where they abut."""
        paths = [Path(np.array([*outline, outline[0]]) * self._scale, closed=True) for outline in outlines]
        self._axes.add_artist(PathPatch(Path.make_compound_path(*paths), snap=False, **style))

    def _outline(self, frame: Frame, **style: Any) -> None:
        left, bottom, right, top = (side * self._scale for side in frame)
        self._axes.add_artist(Rectangle((left, bottom), right - left, top - bottom, fill=False, **style))

    def _ring(self, place: Place, text: str) -> None:
        x, y = (side * self._scale for side in place)
        self._axes.plot([x], [y], "o", color=_MARK, markersize=13, fillstyle="none", markeredgewidth=1.2)
        self._axes.annotate(text, (x, y), (7, 7), textcoords="offset points", color=_MARK, weight="bold")

    def _finish(self, frame: Frame, label: str, caption: str) -> None:
        view = view_of([side * self._scale for side in frame], self._grid)
        self._axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top))
        name_panel(self._axes, self._grid, label, caption)
        self._axes.legend(loc="upper right", fontsize=7, ncols=4, handlelength=1, handletextpad=0.2, columnspacing=0.8)
