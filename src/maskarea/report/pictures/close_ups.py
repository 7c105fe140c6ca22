"""The pictures of the HTML report, as text that a page can hold."""

import base64
import io
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
from matplotlib import colormaps
from matplotlib.image import imsave
from numpy.lib.stride_tricks import sliding_window_view

from maskarea.base.numbers import number_text
from maskarea.checks.findings import BoxUm, Finding, HeatMap, RuleResult
from maskarea.comparison.results import NetCloseUp
from maskarea.report.pictures.heat import COLOURS, HeatPanel, heat_figure
from maskarea.report.pictures.net_panel import NET_COLOURS, OTHER_NETS
from maskarea.report.pictures.panels import save, styled
from maskarea.report.pictures.plot_marks import View, coloured_pieces, painted

_SIDE = 360  # of a close-up, in pixels and in the units of its SVG
_MOST_FRAGMENTS = 3_000_000  # in one close-up
_LAYER_COLOURS = ("#1f4e8c", "#e69f00", "#009e73", "#56b4e9")
_CONTEXT_OPACITY = 0.45
_HIGHLIGHT_COLOURS = ("#d0006f", "#1c2229")
_BACKDROP_OPACITY = 0.25
_RINGED_BELOW = 8  # pixels


class CloseUp(NamedTuple):
    svg: str
    caption: str
    keys: Sequence[tuple[str, str]] = ()  # each layer and its colour


def heat_map(rule: RuleResult, dbu_um: float) -> str:
    """A data URL."""
    assert rule._chart is not None
    with styled(), io.BytesIO() as png:
        panel = HeatPanel(rule.name, rule.summary, rule._chart.squares, rule._chart.misses, dbu_um)
        save(heat_figure([panel], most_inches=4.2), "", png, "png")
        return _url(png)


def scene_close_up(finding: Finding, dbu_um: float) -> CloseUp | None:
    """The shapes around a finding, with its layer on top."""
    if finding._net_close_up:
        return _net_close_up(finding, finding._net_close_up, dbu_um)
    scene = finding._scene
    if scene is None or sum(geometry.drawing.size for _, geometry in scene.layers) > _MOST_FRAGMENTS:
        return None
    width = scene.frame[2] - scene.frame[0]
    view = View(*scene.frame, width / (_SIDE - 1e-6))  # a hair wide, so that rounding adds no row
    images: list[str] = []
    keys = []
    for (layer, geometry), colour in zip(scene.layers, _LAYER_COLOURS, strict=False):
        if geometry.drawing.size:
            pixels = painted([coloured_pieces(geometry, [colour])], view)
            opacity = _BACKDROP_OPACITY if finding._highlights else 0.85 if layer == finding.layer else _CONTEXT_OPACITY
            images.insert(0, f'<image width="{_SIDE}" height="{_SIDE}" opacity="{opacity}" href="{_png(pixels)}"/>')
        keys.append((layer, colour))
    for (name, geometry), colour in reversed(list(zip(finding._highlights, _HIGHLIGHT_COLOURS, strict=False))):
        if geometry.drawing.size:
            pixels = _bold(painted([coloured_pieces(geometry, [colour])], view))
            images.append(f'<image width="{_SIDE}" height="{_SIDE}" href="{_png(pixels)}"/>')
            keys.insert(0, (name, colour))
    if finding._highlights:  # the wire is its own mark, and a box would hide one that is straight
        finding = replace(finding, bbox=None)
    return CloseUp(_svg(images, finding, scene.frame, dbu_um), f"{number_text(round(width, 3))} µm across", keys)


def _net_close_up(finding: Finding, close_up: NetCloseUp, dbu_um: float) -> CloseUp:
    """Each net in its colour, as one path."""
    left, _, right, top = close_up.frame
    scale, paths, keys = _SIDE / (right - left), [], []
    for (name, outlines), colour in zip(close_up.nets, (OTHER_NETS, *NET_COLOURS), strict=False):
        if outlines:
            corners = ([f"{(x - left) * scale:.1f} {(top - y) * scale:.1f}" for x, y in each] for each in outlines)
            steps = "".join(f"M{' '.join(each)}Z" for each in corners)
            paths.append(f'<path fill="{colour}" opacity="0.6" d="{steps}"/>')
            keys.append((name or "other nets", colour))
    x1, y1, x2, y2 = (side * dbu_um / 2 for side in close_up.frame)
    return CloseUp(_svg(paths, finding, (x1, y1, x2, y2), dbu_um), f"{number_text(round(x2 - x1, 3))} µm across", keys)


def map_close_up(chart: HeatMap, finding: Finding, dbu_um: float) -> CloseUp | None:
    """A window's part of the heat map. A miss over the whole boundary has the map itself."""
    if not chart.misses or finding.bbox is None:
        return None
    left, bottom, right, top = (side * dbu_um for side in finding.bbox)
    side, origin = chart.squares.side, chart.squares.frame[:2]
    count = math.ceil(1.3 * max(right - left, top - bottom) / side) + 2
    column, row = (
        round((middle - low) / side - count / 2)
        for middle, low in zip(((left + right) / 2, (bottom + top) / 2), origin, strict=True)
    )
    padded = np.pad(np.array(chart.squares.rows), count, constant_values=np.nan)
    values = padded[row + count : row + 2 * count, column + count : column + 2 * count]
    pixels = colormaps[COLOURS](values, bytes=True)
    image = f'<image class="squares" width="{_SIDE}" height="{_SIDE}" href="{_png(pixels)}"/>'
    x, y, width = origin[0] + column * side, origin[1] + row * side, count * side
    return CloseUp(_svg([image], finding, (x, y, x + width, y + width), dbu_um), f"{number_text(width)} µm across")


def _bold(pixels: npt.NDArray[np.uint8]) -> npt.NDArray[np.uint8]:
    """One colour, opaque, and a pixel wider: a long wire is far thinner than a pixel."""
    spread = sliding_window_view(np.pad(pixels, ((0, 1), (0, 1), (0, 0))), (2, 2), axis=(0, 1)).max(axis=(3, 4))
    spread[..., 3] = 255 * (spread[..., 3] > 0)
    return np.asarray(spread)


def _svg(images: Sequence[str], finding: Finding, frame: BoxUm, dbu_um: float) -> str:
    scale, marks = _SIDE / (frame[2] - frame[0]), []
    for box in filter(None, (finding.bbox, *finding.related)):
        left, bottom, right, top = (side * dbu_um for side in box)
        x, y, width, height = (
            (left - frame[0]) * scale,
            (frame[3] - top) * scale,
            (right - left) * scale,
            (top - bottom) * scale,
        )
        marks.append(f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"/>')
        if max(width, height) < _RINGED_BELOW:
            marks.append(f'<circle cx="{x + width / 2:.1f}" cy="{y + height / 2:.1f}" r="{1.5 * _RINGED_BELOW}"/>')
    return f'<svg viewBox="0 0 {_SIDE} {_SIDE}" role="img" aria-label="Close-up">{"".join((*images, *marks))}</svg>'


def _png(pixels: npt.NDArray[np.uint8]) -> str:
    with io.BytesIO() as png:
        imsave(png, np.ascontiguousarray(pixels[::-1]), format="png", metadata={"Software": "maskarea"})
        return _url(png)


def _url(png: io.BytesIO) -> str:
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
