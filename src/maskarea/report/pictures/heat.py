"""Draws density as a heat map, and hatches the windows that miss a limit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import PercentFormatter

from maskarea.analysis.density import DensityResult
from maskarea.base.names import layer_label
from maskarea.base.numbers import number_text, percent, range_text, share_beside
from maskarea.report.pictures.panels import PanelGrid, arrange, check_panels, name_panel, notice, view_of
from maskarea.request.windows import DensityMap, Window, worst_first

COLOURS = "YlGnBu"
_MISSES: dict[str, dict[str, Any]] = {  # they stand out from all of COLOURS
    "too low": {"edgecolor": "#e66100", "hatch": "//"},
    "too high": {"edgecolor": "#d0006f", "hatch": "\\\\"},
}
_BAR_MARGIN = 0.85  # inches


class HeatPanel(NamedTuple):
    """One layer's heat map."""

    label: str
    caption: str
    squares: DensityMap
    misses: Sequence[Window]  # the worst first
    dbu_um: float


def density_figure(path: str, results: Sequence[DensityResult]) -> Figure:
    panels = []
    for result in results:
        for key, layer in result.layers.items():
            assert layer._map is not None
            label = layer_label(key, layer.name)
            limits = range_text(*layer.limits)
            caption = share_beside(layer.density, *layer.limits) + (f" ({limits})" if limits else "")
            misses = worst_first(layer.windows, *layer.window_limits)
            if layer.window_limits != (None, None):
                caption += f", {len(misses):,} of {layer.window_count:,} windows miss"
            panels.append(
                HeatPanel(
                    f"{result.top}: {label}" if results[1:] else label, caption, layer._map, misses, result.dbu_um
                )
            )
    check_panels(path, len(panels))
    return heat_figure(panels) if panels else notice("No layer covers any area")


def heat_figure(panels: Sequence[HeatPanel], most_inches: float = 7, in_pairs: bool = False) -> Figure:
    grid = arrange(len(panels), panels[0].squares.frame, 2 if in_pairs else 1)
    shrink = min(1, most_inches / max(grid.width, grid.height))
    grid = grid._replace(width=grid.width * shrink, height=grid.height * shrink, right=_BAR_MARGIN)
    figure, outlined = Figure(grid.size), set()
    for index, panel in enumerate(panels):
        axes = figure.add_axes(grid.place(index))
        _draw_squares(figure, axes, panel.squares, grid)
        outlined |= _outline_misses(axes, panel)
        name_panel(axes, grid, panel.label, panel.caption)
    keys = [Patch(label=f"windows {name}", fill=False, **style) for name, style in _MISSES.items() if name in outlined]
    if keys:
        figure.legend(handles=keys, loc="upper right", ncols=len(keys), frameon=False)
    return figure


def _draw_squares(figure: Figure, axes: Axes, squares: DensityMap, grid: PanelGrid) -> None:
    values, view = np.array(squares.rows), view_of(squares.frame, grid)
    left, bottom, right, top = squares.frame
    extent = (left, left + squares.side * values.shape[1], bottom, bottom + squares.side * values.shape[0])
    image = axes.imshow(values, COLOURS, vmin=0, vmax=1, origin="lower", extent=extent, interpolation="nearest")
    image.set_clip_path(Rectangle((left, bottom), right - left, top - bottom, transform=axes.transData))
    axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="auto", facecolor="#d9d9d9")
    bar = figure.colorbar(
        image, axes.inset_axes((1 + 0.08 / grid.width, 0, 0.1 / grid.width, 1)), format=PercentFormatter(1)
    )
    bar.set_label(f"in {number_text(squares.side)} µm squares")


def _outline_misses(axes: Axes, panel: HeatPanel) -> set[str]:
    """Hatch what the failing windows of each sort cover, and frame the worst. Return the sorts that there are.

    Windows overlap, so an outline for each would only draw their grid.
    """
    sorts = {
        "too low": [window for window in panel.misses if window.add_um2],
        "too high": [window for window in panel.misses if window.remove_um2],
    }
    for name, windows in sorts.items():
        if not windows:
            continue
        corners, colour = np.array([window.bbox for window in windows], float), _MISSES[name]["edgecolor"]
        covered = shapely.orient_polygons(shapely.get_parts(shapely.union_all(shapely.box(*corners.T))))
        paths = (Path(shapely.get_coordinates(ring) * panel.dbu_um, closed=True) for ring in shapely.get_rings(covered))
        axes.add_artist(PathPatch(Path.make_compound_path(*paths), fill=False, linewidth=0.9, **_MISSES[name]))
        left, bottom, right, top = corners[0] * panel.dbu_um
        axes.add_artist(Rectangle((left, bottom), right - left, top - bottom, fill=False, edgecolor=colour, lw=2.2))
        # The tag runs towards the middle, so that it stays in the panel.
        is_left = left + right < sum(axes.get_xlim())
        tag = f"worst: {percent(windows[0].density)}"
        style = {"color": "white", "fontsize": 7, "bbox": {"facecolor": colour, "linewidth": 0, "pad": 1.5}}
        axes.text(left if is_left else right, top, tag, style, ha="left" if is_left else "right", va="bottom")
    return {name for name, windows in sorts.items() if windows}
