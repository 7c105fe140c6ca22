"""Draws the findings of `lvs`: where they lie in the cell, and a close-up of each of the first."""

from __future__ import annotations

import math

from matplotlib.figure import Figure

from maskarea.comparison.results import LvsFinding, LvsResult, NetCloseUp
from maskarea.comparison.wording import kind_of, place_of, subject, summary
from maskarea.report.pictures.net_panel import MARK, NET_COLOURS, OTHER_NETS, NetPanel, key
from maskarea.report.pictures.panels import PanelGrid, notice

_PANEL_INCHES = 3.8
_MOST_RINGS = 200


def lvs_figure(result: LvsResult) -> Figure:
    if result.matched or result._bounds is None:
        return notice(summary(result))
    numbered = list(enumerate(result.findings, 1))
    pictured = [(number, each, each._close_up) for number, each in numbered if each._close_up]
    columns = math.ceil(math.sqrt(1 + len(pictured)))
    grid = PanelGrid(columns, math.ceil((1 + len(pictured)) / columns), _PANEL_INCHES, _PANEL_INCHES)
    figure = Figure(grid.size)
    whole, *panels = (NetPanel(figure.add_axes(grid.place(at)), grid, result.dbu_um) for at in range(1 + len(pictured)))
    boxes = [(number, place_of(each)[1]) for number, each in numbered[:_MOST_RINGS]]
    whole.outline(result._bounds)
    whole.rings(result._bounds, {number: (box[0] + box[2], box[1] + box[3]) for number, box in boxes if box})
    whole.finish(result._bounds, "The whole cell", "numbered as in the report")
    for panel, each in zip(panels, pictured, strict=True):
        _draw_close_up(panel, *each)
    return figure


def _draw_close_up(panel: NetPanel, number: int, finding: LvsFinding, close_up: NetCloseUp) -> None:
    for (name, outlines), colour in zip(close_up.nets, (OTHER_NETS, *NET_COLOURS), strict=False):
        if outlines:
            panel.fill(outlines, color=colour, alpha=0.6, linewidth=0, label=key(name or "other nets"))
    kind, (layer, _) = kind_of(finding), place_of(finding)
    if kind == "short":
        panel.suspect(close_up.mark)
    elif len(set(close_up.mark)) > 2:
        panel.fill([close_up.mark], fill=False, edgecolor=MARK, label=key("cell"))
    else:
        panel.line(close_up.mark, "gap" if kind == "open" else "pin")
    panel.finish(close_up.frame, f"{number}: {subject(finding)}", f"{kind}, on {layer}" if layer else kind)
