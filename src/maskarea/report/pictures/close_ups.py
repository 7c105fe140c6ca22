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
from maskarea.checks.findings import Finding, RuleResult
from maskarea.report.pictures.heat import COLOURS
from maskarea.report.pictures.panels import save, styled
from maskarea.report.pictures.plot import scenes_figure
from maskarea.report.pictures.plot_marks import View, coloured_pieces, painted
from maskarea.report.pictures.styles import STYLES, colours_of
from maskarea.request.scene import BoxUm, Scene, SceneShapes

_SIDE = 360  # of a close-up, in pixels and in the units of its SVG
_MOST_FRAGMENTS = 3_000_000  # in one close-up
_OWN_OPACITY, _BACKDROP_OPACITY = 0.85, 0.25  # of a finding's own layer, and of any under highlights
_RINGED_BELOW = 8  # pixels
_EDGE_COLOUR = "#111"


class CloseUp(NamedTuple):
    svg: str
    caption: str
    keys: Sequence[tuple[str, str]] = ()  # each layer and its colour


def heat_map(rule: RuleResult) -> str:
    """A data URL."""
    with styled(), io.BytesIO() as png:
        scene = rule._scenes[0]._replace(label=rule.name, caption=rule.summary)
        save(scenes_figure(rule.name, [scene], map_inches=4.2), "", png, "png")
        return _url(png)


def scene_close_up(scene: Scene, finding: Finding, dbu_um: float) -> CloseUp | None:
    """The shapes around a finding. Those that look alike are one image."""
    if sum(shapes.geometry.drawing.size for shapes in scene.shapes) > _MOST_FRAGMENTS:
        return None
    width = scene.frame[2] - scene.frame[0]
    view = View(*scene.frame, width / (_SIDE - 1e-6))  # a hair wide, so that rounding adds no row
    has_highlights = any(shapes.role == "highlight" for shapes in scene.shapes)
    alike: dict[tuple[str, int], list[SceneShapes]] = {}
    for shapes in scene.shapes:
        alike.setdefault((shapes.role, shapes.number), []).append(shapes)
    images = []
    for (role, number), group in alike.items():
        pixels = painted([coloured_pieces(each) for each in group if each.geometry.drawing.size], view)
        opacity = STYLES[group[0].role].opacity
        if role == "layer":
            opacity = _BACKDROP_OPACITY if has_highlights else opacity if number else _OWN_OPACITY
        if pixels.any():
            url = png_url(_bold(pixels) if role == "highlight" else pixels)
            images.append(f'<image width="{_SIDE}" height="{_SIDE}" opacity="{opacity}" href="{url}"/>')
    if has_highlights:  # the wire is its own mark, and a box would hide one that is straight
        finding = replace(finding, bbox=None)
    # The nets are coloured as they would be without the suspect, so it is not among their shapes.
    for mark in (mark for mark in scene.marks if mark.kind == "suspect"):
        images.append(f'<polygon class="suspect" points="{_points(mark.points, scene.frame)}"/>')
    for x1, y1, x2, y2 in finding.edges:
        ends = (x1 * dbu_um, y1 * dbu_um), (x2 * dbu_um, y2 * dbu_um)
        images.append(f'<polyline stroke="{_EDGE_COLOUR}" points="{_points(ends, scene.frame)}"/>')
    keys = [(first.name or "", colours_of(first)[0]) for first, *_ in reversed(alike.values())]
    keys += [("measured edges", _EDGE_COLOUR)] * bool(finding.edges)
    return CloseUp(_svg(images, finding, scene.frame, dbu_um), _across(width), keys)


def map_close_up(chart: Scene, finding: Finding, dbu_um: float) -> CloseUp | None:
    """A window's part of the heat map. A miss over the whole boundary has the map itself."""
    if not chart.squares or not chart.misses or finding.bbox is None:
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
    image = f'<image class="squares" width="{_SIDE}" height="{_SIDE}" href="{png_url(pixels)}"/>'
    x, y, width = origin[0] + column * side, origin[1] + row * side, count * side
    return CloseUp(_svg([image], finding, (x, y, x + width, y + width), dbu_um), _across(width))


def _across(width_um: float) -> str:
    return f"{number_text(float(f'{width_um:.3g}'))} µm across"


def _points(points: Sequence[tuple[float, float]], frame: BoxUm) -> str:
    scale = _SIDE / (frame[2] - frame[0])
    return " ".join(f"{(x - frame[0]) * scale:.1f},{(frame[3] - y) * scale:.1f}" for x, y in points)


def _bold(pixels: npt.NDArray[np.uint8]) -> npt.NDArray[np.uint8]:
    """One colour, opaque, and a pixel wider: a long wire is far thinner than a pixel."""
    spread = sliding_window_view(np.pad(pixels, ((0, 1), (0, 1), (0, 0))), (2, 2), axis=(0, 1)).max(axis=(3, 4))
    spread[..., 3] = 255 * (spread[..., 3] > 0)
    return np.asarray(spread)


def _svg(images: Sequence[str], finding: Finding, frame: BoxUm, dbu_um: float) -> str:
    scale, marks = _SIDE / (frame[2] - frame[0]), []
    for box in filter(None, (finding.bbox, *finding.related)):
        left, bottom, right, top = (side * dbu_um for side in box)
        x, y = (left - frame[0]) * scale, (frame[3] - top) * scale
        width, height = (right - left) * scale, (top - bottom) * scale
        marks.append(f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"/>')
        if max(width, height) < _RINGED_BELOW:
            marks.append(f'<circle cx="{x + width / 2:.1f}" cy="{y + height / 2:.1f}" r="{1.5 * _RINGED_BELOW}"/>')
    return f'<svg viewBox="0 0 {_SIDE} {_SIDE}" role="img" aria-label="Close-up">{"".join((*images, *marks))}</svg>'


def png_url(pixels: npt.NDArray[np.uint8]) -> str:
    with io.BytesIO() as png:
        imsave(png, np.ascontiguousarray(pixels[::-1]), format="png", metadata={"Software": "maskarea"})
        return _url(png)


def _url(png: io.BytesIO) -> str:
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
