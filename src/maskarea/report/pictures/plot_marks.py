"""Draws one layer's fragments on a pair of axes, as vectors or as pixels."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.lib.stride_tricks import sliding_window_view

from maskarea.base.arrays import Floats, Integers
from maskarea.report.pictures._native import Canvas
from maskarea.report.pictures.styles import RoleStyle, colours_of
from maskarea.request.outlines import fragments_of
from maskarea.request.scene import SceneShapes
from maskarea.tiling.summary.drawing import FlatDrawing

_FAINTEST = 0.3  # the opacity of a pixel that is covered at all
_BOXES_PER_CALL = 1 << 18  # so that Ctrl-C is heard
_DOTTED_BELOW = 2  # pixels
_MOST_DOTS = 1000
_RINGED_BELOW = 6  # pixels
_NEIGHBOURHOOD = 14  # pixels: the side of a square that gets one ring
_MOST_RINGS = 12  # squares of a panel. With more, only those that stand apart get a ring:
_MOST_NEAR = 2  # those with this many in the 5 × 5 squares around them


class View(NamedTuple):
    """The part of the plane that a panel shows, in µm."""

    left: float
    bottom: float
    right: float
    top: float
    pixel: float


class ColouredPieces(NamedTuple):
    flat: FlatDrawing
    grid: float  # its unit, in µm
    palette: Floats  # rows of red, green and blue, which the pieces take in turn


def coloured_pieces(shapes: SceneShapes) -> ColouredPieces:
    palette = np.array([to_rgb(colour) for colour in colours_of(shapes)])
    return ColouredPieces(shapes.geometry.drawing.flatten(), float(shapes.geometry.grid), palette)


def draw_vectors(axes: Axes, coloured: ColouredPieces, style: RoleStyle) -> None:
    """Draw one path for each colour, so that no hairline shows where fragments abut."""
    fragments, pieces = fragments_of(coloured.flat)
    fragments, colours = shapely.orient_polygons(fragments), pieces % len(coloured.palette)
    for colour in np.unique(colours):
        rings = shapely.get_rings(fragments[colours == colour])
        sizes = shapely.get_num_coordinates(rings)
        codes = np.full(sizes.sum(), Path.LINETO)
        codes[np.cumsum(sizes) - sizes], codes[np.cumsum(sizes) - 1] = Path.MOVETO, Path.CLOSEPOLY
        path = Path(shapely.get_coordinates(rings) * coloured.grid, codes)
        rgba = (*coloured.palette[colour], style.opacity)
        axes.add_artist(PathPatch(path, color=rgba, linewidth=style.line_width, snap=False))


def draw_pixels(axes: Axes, layers: Sequence[ColouredPieces], view: View, opacity: float = 1) -> None:
    pixels = painted(layers, view)
    rows, columns, _ = pixels.shape
    extent = (view.left, view.left + columns * view.pixel, view.bottom, view.bottom + rows * view.pixel)
    axes.imshow(pixels, origin="lower", extent=extent, interpolation="none", alpha=opacity)


def painted(layers: Sequence[ColouredPieces], view: View) -> npt.NDArray[np.uint8]:
    """Red, green, blue and opacity of each pixel. Row 0 is the lowest. Colours that share a pixel mix by area."""
    rows, columns = math.ceil((view.top - view.bottom) / view.pixel), math.ceil((view.right - view.left) / view.pixel)
    sums = np.zeros((rows, columns, 4))
    for flat, grid, palette in layers:
        canvas = Canvas(sums, view.left / grid, view.bottom / grid, view.pixel / grid)
        for start in range(0, len(flat.boxes), _BOXES_PER_CALL):
            chosen = slice(start, start + _BOXES_PER_CALL)
            canvas.paint_boxes(flat.boxes[chosen], flat.box_pieces[chosen], palette)
        if flat.polygons:
            _, points, (rings, polygons) = shapely.to_ragged_array(flat.polygons)
            canvas.paint_polygons(
                points, rings.astype(np.int64), polygons.astype(np.int64), flat.polygon_pieces, palette
            )
    shares = sums[..., 3].copy()
    sums *= 255 / np.maximum(shares, 1e-300)[..., None]
    sums[..., 3] *= _FAINTEST + (1 - _FAINTEST) * np.minimum(shares, 1)
    return sums.round().astype(np.uint8)


def dot_small_pieces(axes: Axes, coloured: ColouredPieces, view: View) -> None:
    """Put a dot on each piece that is too small to see. If there are many, they show as a tint and get no dots."""
    bounds = coloured.flat.piece_bounds
    sizes = np.maximum(bounds[:, 2] - bounds[:, 0], bounds[:, 3] - bounds[:, 1]) * coloured.grid
    small = np.flatnonzero(sizes < _DOTTED_BELOW * view.pixel)
    if 0 < len(small) <= _MOST_DOTS:
        x, y = (bounds[small, :2] + bounds[small, 2:]).T * coloured.grid / 2
        axes.scatter(x, y, s=1.5, c=coloured.palette[small % len(coloured.palette)], marker="s", linewidths=0)


def ring_small_pieces(axes: Axes, layers: Sequence[ColouredPieces], view: View, sizes: Sequence[float]) -> bool:
    """Ring the pieces that the eye would miss: small ones, with few others near. Return whether there are any.

    Among many pieces a small one shows as a tint, and rings would only hide them all.
    """
    side = _NEIGHBOURHOOD * view.pixel
    shape = math.ceil((view.right - view.left) / side), math.ceil((view.top - view.bottom) / side)
    small_centres, squares = [], []
    for flat, grid, _ in layers:
        centres = (flat.piece_bounds[:, :2] + flat.piece_bounds[:, 2:]) * grid / 2
        places = np.clip(((centres - view[:2]) // side).astype(int), 0, np.subtract(shape, 1))
        small = flat.piece_areas * grid**2 < (_RINGED_BELOW * view.pixel) ** 2
        own, first = np.unique(np.ravel_multi_index(tuple(places[small].T), shape), return_index=True)
        small_centres.append(centres[small][first])
        squares.append(own)
    taken = np.zeros(shape, bool)
    taken.flat[np.concatenate(squares)] = True
    near = sliding_window_view(np.pad(taken, 2), (5, 5)).sum(axis=(2, 3))
    chosen = [near.flat[own] <= (_MOST_NEAR if taken.sum() > _MOST_RINGS else taken.size) for own in squares]
    if sum(each.sum() for each in chosen) > 2 * _MOST_RINGS:
        chosen = [near.flat[own] == 1 for own in squares]
    for layer, centres, kept, size in zip(layers, small_centres, chosen, sizes, strict=True):
        colour = tuple(layer.palette[0])
        axes.plot(*centres[kept].T, "o", color=colour, markersize=size, fillstyle="none", markeredgewidth=0.8)
    return any(each.any() for each in chosen)


def boxes_as_pieces(boxes: Floats, pieces: Integers) -> FlatDrawing:
    """For `draw_pixels`, which needs no areas or bounds of pieces."""
    return FlatDrawing(boxes, pieces, [], pieces[:0], np.zeros(0), boxes[:0])
