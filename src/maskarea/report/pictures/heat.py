"""Draws density as a heat map, and hatches the windows that miss a limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import PercentFormatter

from maskarea.base.numbers import number_text, percent
from maskarea.report.pictures.panels import PanelGrid, view_of
from maskarea.request.windows import DensityMap, Window

COLOURS = "YlGnBu"
_MISSES: dict[str, dict[str, Any]] = {  # they stand out from all of COLOURS
    "too low": {"edgecolor": "#e66100", "hatch": "//"},
    "too high": {"edgecolor": "#d0006f", "hatch": "\\\\"},
}


def draw_heat(axes: Axes, squares: DensityMap, misses: Sequence[Window], grid: PanelGrid) -> dict[str, Artist]:
    """Return the keys for a legend."""
    values, view = np.array(squares.rows), view_of(squares.frame, grid)
    left, bottom, right, top = squares.frame
    extent = (left, left + squares.side * values.shape[1], bottom, bottom + squares.side * values.shape[0])
    image = axes.imshow(values, COLOURS, vmin=0, vmax=1, origin="lower", extent=extent, interpolation="nearest")
    image.set_clip_path(Rectangle((left, bottom), right - left, top - bottom, transform=axes.transData))
    axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="auto", facecolor="#d9d9d9")
    bar = axes.figure.colorbar(
        image, axes.inset_axes((1 + 0.08 / grid.width, 0, 0.1 / grid.width, 1)), format=PercentFormatter(1)
    )
    bar.set_label(f"in {number_text(squares.side)} µm squares")
    sorts = _outline_misses(axes, misses, squares.dbu_um)
    return {f"windows {name}": Patch(fill=False, **_MISSES[name]) for name in sorts}


def _outline_misses(axes: Axes, misses: Sequence[Window], dbu_um: float) -> list[str]:
    """Hatch what the failing windows of each sort cover, and frame the worst. Return the sorts that there are.

    Windows overlap, so an outline for each would only draw their grid.
    """
    sorts = {
        "too low": [window for window in misses if window.add_um2],
        "too high": [window for window in misses if window.remove_um2],
    }
    for name, windows in sorts.items():
        if not windows:
            continue
        corners, colour = np.array([window.bbox for window in windows], float), _MISSES[name]["edgecolor"]
        covered = shapely.orient_polygons(shapely.get_parts(shapely.union_all(shapely.box(*corners.T))))
        paths = (Path(shapely.get_coordinates(ring) * dbu_um, closed=True) for ring in shapely.get_rings(covered))
        axes.add_artist(PathPatch(Path.make_compound_path(*paths), fill=False, linewidth=0.9, **_MISSES[name]))
        left, bottom, right, top = corners[0] * dbu_um
        axes.add_artist(Rectangle((left, bottom), right - left, top - bottom, fill=False, edgecolor=colour, lw=2.2))
        # The tag runs towards the middle, so that it stays in the panel.
        is_left = left + right < sum(axes.get_xlim())
        tag = f"worst: {percent(windows[0].density)}"
        style = {"color": "white", "fontsize": 7, "bbox": {"facecolor": colour, "linewidth": 0, "pad": 1.5}}
        axes.text(left if is_left else right, top, tag, style, ha="left" if is_left else "right", va="bottom")
    return [name for name, windows in sorts.items() if windows]
