"""Draws the heat map of each layer before and after filling, side by side."""

from matplotlib.figure import Figure

from maskarea.base.numbers import range_text, share_beside
from maskarea.filling.results import FillResult
from maskarea.report.pictures.heat import HeatPanel, heat_figure
from maskarea.report.pictures.panels import check_panels


def fill_figure(path: str, result: FillResult) -> Figure:
    panels = []
    for key, layer in result.layers.items():
        densities = {"before": layer.density_before, "after": layer.density}
        for (when, density), (squares, misses) in zip(densities.items(), layer._maps, strict=True):
            limits = range_text(*layer.limits)
            caption = share_beside(density, *layer.limits) + (f" ({limits})" if limits else "")
            caption += f", {len(misses):,} windows miss" if misses else ""
            panels.append(HeatPanel(f"{key} {when}", caption, squares, misses, result.dbu_um))
    check_panels(path, len(panels))
    return heat_figure(panels, in_pairs=True)
