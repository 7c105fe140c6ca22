"""Draws a trace: the chain across the cell, and a close-up of each of the first suspects or gaps."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maskarea.analysis.trace import TraceResult
from maskarea.base.numbers import Microns, counted
from maskarea.drawn._native import Side
from maskarea.drawn.drawn_cell import DrawnShape
from maskarea.drawn.scene import TraceCloseUp, TraceScene
from maskarea.drawn.windows import Place
from maskarea.report.pictures.net_panel import NET_COLOURS, OTHER_NETS, NetPanel, key
from maskarea.report.pictures.panels import PanelGrid

_OF_BOTH = Side.OF_START | Side.OF_END  # a suspect that lies under both ends
_SIDE_COLOURS = {Side.OF_START: NET_COLOURS[0], Side.OF_END: NET_COLOURS[1], _OF_BOTH: NET_COLOURS[2], 0: OTHER_NETS}
_LAYER_COLOURS = ("#009e73", "#7b3294", "#8c564b", "#17becf", "#666666", "#bcbd22", "#393b79", "#e377c2")
_PANEL_INCHES = 4.2


def trace_figure(result: TraceResult) -> Figure:
    scene = result._scene
    assert scene is not None
    count = 1 + len(scene.close_ups)
    grid = PanelGrid(2 if count == 4 else count, 2 if count == 4 else 1, _PANEL_INCHES, _PANEL_INCHES)
    figure = Figure(grid.size)
    panels = [_TracePanel(figure.add_axes(grid.place(index)), grid, result) for index in range(count)]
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


class _TracePanel(NetPanel):
    def __init__(self, axes: Axes, grid: PanelGrid, result: TraceResult) -> None:
        super().__init__(axes, grid, result.dbu_um)
        self._result = result
        self._names = {Side.OF_START: result.start, Side.OF_END: result.end, _OF_BOTH: "both", 0: "other nets"}

    def draw_overview(self, scene: TraceScene) -> None:
        self.outline(scene.frame)
        speck = max(scene.frame[2] - scene.frame[0], scene.frame[3] - scene.frame[1]) / 60
        by_layer: dict[str, list[list[Place]]] = {}
        for shape, outline in zip(self._result.path, scene.chain, strict=True):
            by_layer.setdefault(_layer(shape), []).append(outline)
        colours = cycle(_LAYER_COLOURS)
        for layer, outlines in by_layer.items():
            if any(np.ptp(each, axis=0).max() > speck for each in outlines):
                self.fill(outlines, color=next(colours), alpha=0.7, linewidth=0.6, label=key(layer))
            else:  # too small to need a key
                self.fill(outlines, color="black", linewidth=0.6, zorder=1.5)
        for side, places in zip(Side, scene.ends, strict=True):
            self.dots(places, _SIDE_COLOURS[side], self._names[side])
        middles = (np.mean(close_up.mark, axis=0) for close_up in scene.close_ups)
        self.rings(scene.frame, {number: (x, y) for number, (x, y) in enumerate(middles, 1)})
        steps = len(self._result.path)
        self.finish(scene.frame, "The whole cell", f"a chain of {counted(steps, 'shape')}" if steps else "no chain")

    def draw_close_up(self, close_up: TraceCloseUp, label: str, caption: str) -> None:
        named = set()
        for side, outlines in close_up.patches:
            name = None if side in named else key(self._names[side])
            self.fill(outlines, color=_SIDE_COLOURS[side], alpha=0.5, linewidth=0, label=name)
            named.add(side)
        if self._result.connected:
            self.suspect(close_up.mark)
        else:
            self.line(close_up.mark, "gap")
        self.finish(close_up.frame, label, caption)
