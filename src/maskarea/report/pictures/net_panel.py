"""A panel that shows nets as outlines, for the pictures of `trace` and `lvs`. Lengths are in half units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from maskarea.base.names import printable
from maskarea.drawn.scene import Frame
from maskarea.drawn.windows import Place
from maskarea.report.pictures.panels import PanelGrid, name_panel, view_of

# These stay distinct with every kind of colour blindness.
NET_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#56b4e9", "#d55e00", "#f0e442")
OTHER_NETS = "#bbbbbb"
MARK = "#c2005a"

_LONGEST_KEY = 24
_RINGS_ACROSS = 30  # places that are closer than this share of the frame get one ring


def key(name: str) -> str:
    """A legend's label. The leading space is there because matplotlib drops a label that starts with an underscore."""
    name = printable(name)
    return " " + (name if len(name) <= _LONGEST_KEY else name[: _LONGEST_KEY - 1] + "…")


class NetPanel:
    def __init__(self, axes: Axes, grid: PanelGrid, dbu_um: float) -> None:
        self._axes, self._grid = axes, grid
        self._scale = dbu_um / 2  # µm in a half unit

    def fill(self, outlines: Sequence[list[Place]], **style: Any) -> None:
        """Fill the outlines as one path, so that no hairline shows where parts abut."""
        paths = [Path(np.array([*outline, outline[0]]) * self._scale, closed=True) for outline in outlines]
        self._axes.add_artist(PathPatch(Path.make_compound_path(*paths), snap=False, **style))

    def outline(self, frame: Frame) -> None:
        left, bottom, right, top = (side * self._scale for side in frame)
        style: dict[str, Any] = {"fill": False, "color": "#888888", "linewidth": 0.6}
        self._axes.add_artist(Rectangle((left, bottom), right - left, top - bottom, **style))

    def dots(self, places: Sequence[Place], colour: str, name: str) -> None:
        x, y = np.array(places).T * self._scale
        self._axes.plot(x, y, "o", color=colour, markersize=4, label=key(name))

    def suspect(self, outline: list[Place]) -> None:
        self.fill([outline], facecolor=(MARK, 0.6), edgecolor=MARK, label=key("suspect"))

    def line(self, places: Sequence[Place], name: str) -> None:
        x, y = np.array(places).T * self._scale
        self._axes.plot(x, y, "o-", color=MARK, markersize=3, label=key(name))

    def rings(self, frame: Frame, places: Mapping[int, Place]) -> None:
        """A ring around each place, with its number."""
        reach = max(frame[2] - frame[0], frame[3] - frame[1]) / _RINGS_ACROSS
        rings: dict[Place, list[str]] = {}
        for number, (x, y) in places.items():
            near = [place for place in rings if max(abs(place[0] - x), abs(place[1] - y)) < reach]
            rings.setdefault(near[0] if near else (x, y), []).append(str(number))
        for place, numbers in rings.items():
            x, y = (side * self._scale for side in place)
            text = ", ".join(numbers[:4]) + "…" * (len(numbers) > 4)
            self._axes.plot([x], [y], "o", color=MARK, markersize=13, fillstyle="none", markeredgewidth=1.2)
            self._axes.annotate(text, (x, y), (7, 7), textcoords="offset points", color=MARK, weight="bold")

    def finish(self, frame: Frame, label: str, caption: str) -> None:
        view = view_of([side * self._scale for side in frame], self._grid)
        self._axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top))
        name_panel(self._axes, self._grid, label, caption)
        if keys := self._axes.get_legend_handles_labels()[1]:
            columns = 4 if sum(map(len, keys)) < 56 else 2
            style = {"fontsize": 7, "handlelength": 1, "handletextpad": 0.2, "columnspacing": 0.8}
            self._axes.legend(loc="upper right", ncols=columns, **style)
