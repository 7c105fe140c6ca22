"""Draws one layer's fragments on a pair of axes, as vectors or as pixels."""

import math
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from maskarea.base.arrays import Floats
from maskarea.report.pictures._native import Canvas
from maskarea.request.outlines import as_polygons
from maskarea.tiling.summary.drawing import FlatDrawing

_FAINTEST = 0.3  # the opacity of a pixel that is covered at all
_BOXES_PER_CALL = 1 << 18  # so that Ctrl-C is heard
_DOTTED_BELOW = 2  # pixels
_MOST_DOTS = 500
_RINGED_BELOW = 6  # pixels
_RING_SPACING = 12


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


def draw_vectors(axes: Axes, coloured: ColouredPieces) -> None:
    """Draw one path for each colour, so that no hairline shows where fragments abut."""
    fragments, pieces = as_polygons(coloured.flat)
    fragments, colours = shapely.orient_polygons(fragments), pieces % len(coloured.palette)
    for colour in np.unique(colours):
        rings = shapely.get_rings(fragments[colours == colour])
        sizes = shapely.get_num_coordinates(rings)
        codes = np.full(sizes.sum(), Path.LINETO)
        codes[np.cumsum(sizes) - sizes], codes[np.cumsum(sizes) - 1] = Path.MOVETO, Path.CLOSEPOLY
        path = Path(shapely.get_coordinates(rings) * coloured.grid, codes)
        # The thin line keeps shapes that are smaller than a pixel in sight.
        axes.add_artist(PathPatch(path, color=tuple(coloured.palette[colour]), linewidth=0.15, snap=False))


def draw_pixels(axes: Axes, coloured: ColouredPieces, view: View) -> None:
    pixels = painted(coloured, view)
    rows, columns, _ = pixels.shape
    extent = (view.left, view.left + columns * view.pixel, view.bottom, view.bottom + rows * view.pixel)
    axes.imshow(pixels, origin="lower", extent=extent, interpolation="none")


def painted(coloured: ColouredPieces, view: View) -> npt.NDArray[np.uint8]:
    """Red, green, blue and opacity of each pixel. Row 0 is the lowest."""
    flat = coloured.flat
    rows, columns = math.ceil((view.top - view.bottom) / view.pixel), math.ceil((view.right - view.left) / view.pixel)
    sums = np.zeros((rows, columns, 4))
    canvas = Canvas(sums, view.left / coloured.grid, view.bottom / coloured.grid, view.pixel / coloured.grid)
    for start in range(0, len(flat.boxes), _BOXES_PER_CALL):
        chosen = slice(start, start + _BOXES_PER_CALL)
        canvas.paint_boxes(flat.boxes[chosen], flat.box_pieces[chosen], coloured.palette)
    if flat.polygons:
        _, points, (rings, polygons) = shapely.to_ragged_array(flat.polygons)
        canvas.paint_polygons(
            points, rings.astype(np.int64), polygons.astype(np.int64), flat.polygon_pieces, coloured.palette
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


def ring_small_pieces(axes: Axes, coloured: ColouredPieces, view: View, size: float) -> bool:
    """Draw a ring around tiny pieces, one for each cluster. Return whether there are any."""
    bounds = coloured.flat.piece_bounds * coloured.grid
    areas = coloured.flat.piece_areas * coloured.grid**2
    small = bounds[areas < (_RINGED_BELOW * view.pixel) ** 2]
    centres = (small[:, :2] + small[:, 2:]) / 2
    squares = np.floor(centres / (_RING_SPACING * view.pixel))
    centres = centres[np.unique(squares[:, 0] + 1j * squares[:, 1], return_index=True)[1]]
    colour = tuple(coloured.palette[0])
    axes.plot(centres[:, 0], centres[:, 1], "o", color=colour, markersize=size, fillstyle="none", markeredgewidth=0.8)
    return len(centres) > 0
