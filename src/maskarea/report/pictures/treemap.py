"""Draws where the area goes: a treemap, and beside it the floorplan in the same colours."""

import os
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from maskarea.analysis.cells import CellsResult
from maskarea.base.names import printable
from maskarea.base.numbers import counted, percent
from maskarea.report.pictures.panels import CHARACTER_INCHES, arrange, name_panel, view_of
from maskarea.report.pictures.plot_marks import ColouredPieces, boxes_as_pieces, draw_pixels
from maskarea.report.pictures.styles import PIECE_COLOURS

_OTHERS, _FILL = "#a9b0b8", "#eceef1"
_MOST_VECTORS = 20_000
_LINE_INCHES = 0.14


class TreemapTile(NamedTuple):
    name: str
    copies: int
    share: float
    colour: str


def cells_figure(result: CellsResult) -> Figure:
    uses = (*result.placed, *result.macros)
    ranked = sorted((index for index, use in enumerate(uses) if use.kind != "fill"), key=lambda i: -uses[i].share)
    own = dict(zip(ranked, PIECE_COLOURS, strict=False))
    colours = [own.get(index, _FILL if use.kind == "fill" else _OTHERS) for index, use in enumerate(uses)]
    prefix = _library_prefix([use.name for use in uses if use.kind == "cell"]) if result.by == "cell" else ""
    tiles = [TreemapTile(uses[i].name.removeprefix(prefix), uses[i].count, uses[i].share, own[i]) for i in own]
    for name, colour in ((counted(len(ranked) - len(own), "other"), _OTHERS), ("fill and decap", _FILL)):
        if rest := [use for use, its in zip(uses, colours, strict=True) if its == colour]:
            tiles.append(TreemapTile(name, sum(use.count for use in rest), sum(use.share for use in rest), colour))

    frame = [side * result.dbu_um for side in result.boundary.bbox]
    grid = arrange(1, frame)
    shrink = min(1, 6.5 / max(grid.width, grid.height))
    grid = grid._replace(columns=2, width=max(4, grid.width * shrink), height=max(3.5, grid.height * shrink))
    figure = Figure(grid.size)
    left, right = figure.add_axes(grid.place(0)), figure.add_axes(grid.place(1))
    _draw_tiles(left, tiles, grid.width, grid.height)
    total = result.cell_area_um2 + result.fill_area_um2 + result.macro_area_um2
    name_panel(left, grid, f"Area by {result.by}{f', in {prefix}' if prefix else ''}", f"{total:,.0f} µm² placed")
    left.set_axis_off()

    view, boxes = view_of(frame, grid), result._boxes * result.dbu_um
    palette = np.array([to_rgb(colour) for colour in colours])
    if len(boxes) <= _MOST_VECTORS:
        corners = boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2)
        right.add_collection(PolyCollection(list(corners), facecolors=palette[result._uses], ec="w", lw=0.15))
    else:
        draw_pixels(right, [ColouredPieces(boxes_as_pieces(boxes, result._uses), 1, palette)], view)
    right.add_artist(Rectangle((frame[0], frame[1]), frame[2] - frame[0], frame[3] - frame[1], fill=False, lw=0.5))
    right.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="auto")
    used = "" if result.utilisation is None else f"Utilisation without fill: {percent(result.utilisation)} of the core"
    name_panel(right, grid, "Floorplan", used)
    return figure


def squarified(areas: Sequence[float], width: float, height: float) -> Iterator[tuple[float, float, float, float]]:
    """The x, y, width and height of a tile for each area, which together fill the box.

    This is the method of Bruls, Huizing and van Wijk: a strip along the shorter side takes tiles while that makes
    its worst tile more nearly square.
    """
    x = y = 0.0
    start = 0
    while start < len(areas):
        side, end = min(width, height), start + 1
        while end < len(areas) and _worst(areas[start : end + 1], side) <= _worst(areas[start:end], side):
            end += 1
        depth, along = sum(areas[start:end]) / side, 0.0
        for area in areas[start:end]:
            yield (x, y + along, depth, area / depth) if width >= height else (x + along, y, area / depth, depth)
            along += area / depth
        x, y, width, height = (
            (x + depth, y, width - depth, height) if width >= height else (x, y + depth, width, height - depth)
        )
        start = end


def _worst(strip: Sequence[float], side: float) -> float:
    square = (sum(strip) / side) ** 2
    return max(max(strip) / square, square / min(strip))


def _draw_tiles(axes: Axes, tiles: Sequence[TreemapTile], width: float, height: float) -> None:
    """The axes count inches from the top left, so that it is known what text fits."""
    axes.set(xlim=(0, width), ylim=(height, 0))
    tiles = [tile for tile in tiles if tile.share > 1e-9]
    places = squarified([tile.share * width * height for tile in tiles], width, height)
    for tile, (x, y, across, down) in zip(tiles, places, strict=True):
        axes.add_artist(Rectangle((x, y), across, down, facecolor=tile.colour, edgecolor="white", linewidth=1))
        room, lines = int((across - 0.08) / CHARACTER_INCHES), int((down - 0.06) / _LINE_INCHES)
        if room < 3 or not lines:
            continue
        name = textwrap.wrap(printable(tile.name), room, max_lines=min(3, max(1, lines - 1)), placeholder="…")
        figures = [text for text in (f"{tile.share:.1%}", f"{tile.copies:,} ×") if len(text) <= room]
        is_dark = np.dot(to_rgb(tile.colour), (0.3, 0.59, 0.11)) < 0.55
        text = "\n".join([*name, *figures][:lines])
        axes.text(x + 0.05, y + 0.05, text, va="top", color="white" if is_dark else "black")


def _library_prefix(names: Sequence[str]) -> str:
    """What most names start with, up to an underscore, such as sky130_fd_sc_hd__."""
    middle = sorted(names)[len(names) // 10 : len(names) - len(names) // 10]
    common = os.path.commonprefix(middle) if middle[1:] else ""  # noqa: RUF071  (these are no paths)
    return common[: common.rfind("_") + 1]
