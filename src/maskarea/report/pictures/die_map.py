"""The first picture of the HTML report: the whole cell, with a numbered ring on each entry that leads to it."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from maskarea.base.numbers import number_text, point_text
from maskarea.base.units import BBox
from maskarea.report.pictures.close_ups import CloseUp, png_url
from maskarea.report.pictures.plot_marks import View, coloured_pieces, painted
from maskarea.report.pictures.styles import STYLES, colours_of
from maskarea.request.scene import Scene

_SIDE = 640  # the longer one, in the units of the SVG
_PIXELS = 1.5  # to each of those
_MARGIN = 26  # room for the rings and numbers at the edge
_RING, _APART = 8, 26  # its radius, and the least distance at which two numbers can be read
_MOST_DOTS = 5000


class Spot(NamedTuple):
    number: int
    rule: str
    boxes: Sequence[BBox]  # of each copy
    is_waived: bool


def die_map(scene: Scene, spots: Sequence[Spot], dbu_um: float) -> CloseUp:
    left, bottom, right, top = scene.frame
    scale = _SIDE / max(right - left, top - bottom)
    view = View(*scene.frame, 1 / (scale * _PIXELS))
    width, height = (right - left) * scale, (top - bottom) * scale
    parts = [f'<rect class="die" width="{width:.1f}" height="{height:.1f}"/>']
    if scene.shapes:
        pixels = _blended(scene, view)
        rows, columns = (count / _PIXELS for count in pixels.shape[:2])
        size = f'y="{height - rows:.2f}" width="{columns:.2f}" height="{rows:.2f}"'
        parts.append(f'<image {size} href="{png_url(pixels)}"/>')

    def middle(box: BBox) -> tuple[float, float]:
        return ((box[0] + box[2]) / 2 * dbu_um - left) * scale, (top - (box[1] + box[3]) / 2 * dbu_um) * scale

    dots = dict.fromkeys("M{:.0f} {:.0f}h0".format(*middle(box)) for spot in spots for box in spot.boxes)
    if dots:
        parts.append(f'<path class="copies" d="{"".join(list(dots)[:: math.ceil(len(dots) / _MOST_DOTS)])}"/>')
    parts += _rings([(middle(spot.boxes[0]), spot) for spot in spots])
    frame = f"{-_MARGIN} {-_MARGIN} {width + 2 * _MARGIN:.0f} {height + 2 * _MARGIN:.0f}"
    sides = " × ".join(number_text(round(side, 3)) for side in (right - left, top - bottom))
    return CloseUp(
        f'<svg viewBox="{frame}" role="group" aria-label="The whole cell">{"".join(parts)}</svg>',
        f"{sides} µm, from {point_text((left, bottom))}."
        + " Each place has a dot; a ring leads to its entry." * bool(dots),
        [(shapes.name or "", colours_of(shapes)[0]) for shapes in reversed(scene.shapes)],
    )


def _blended(scene: Scene, view: View) -> npt.NDArray[np.uint8]:
    """Each layer over those before it, on white."""
    colours = np.full(3, 255.0)
    for shapes in scene.shapes:
        pixels = painted([coloured_pieces(shapes)], view)
        share = pixels[..., 3:] / 255 * STYLES[shapes.role].opacity
        colours = colours * (1 - share) + pixels[..., :3] * share
    return np.asarray(colours // 8 * 8 + 7, np.uint8)  # fewer shades make the page far smaller


def _rings(placed: Sequence[tuple[tuple[float, float], Spot]]) -> Iterator[str]:
    """Entries that are too close to tell apart share the ring of the first, which is drawn on top."""
    rings: dict[tuple[float, float], list[Spot]] = {}
    for at, spot in placed:
        rings.setdefault(next((ring for ring in rings if math.dist(ring, at) < _APART), at), []).append(spot)
    for (x, y), (first, *others) in reversed(rings.items()):
        names = escape("\n".join(f"{spot.number}: {spot.rule}" for spot in (first, *others[:9])))
        yield (
            f'<a href="#f{first.number}" class="{"excused" if first.is_waived else "fault"}"><title>{names}</title>'
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{_RING}"/>'
            f'<text x="{x:.1f}" y="{y - _RING - 3:.1f}">{first.number}{"+" * bool(others)}</text></a>'
        )
