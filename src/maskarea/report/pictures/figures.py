"""Writes the picture of any result that has one, as PNG or SVG."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from maskarea.analysis.cells import CellsResult
from maskarea.analysis.density import DensityResult
from maskarea.analysis.diff import DiffResult
from maskarea.analysis.trace import TraceResult
from maskarea.base.suggest import listed
from maskarea.comparison.results import LvsResult
from maskarea.comparison.wording import summary
from maskarea.connectivity.nets.results import NetsResult
from maskarea.filling.results import FillResult
from maskarea.formats.writers.files import replacing, suffix_of
from maskarea.report.layer_views import layer_views_of
from maskarea.report.pictures.fill_maps import fill_figure
from maskarea.report.pictures.heat import density_figure
from maskarea.report.pictures.panels import notice, save, styled
from maskarea.report.pictures.plot import layers_figure, net_figure
from maskarea.report.pictures.plot_lvs import lvs_figure
from maskarea.report.pictures.plot_trace import trace_figure
from maskarea.report.pictures.treemap import cells_figure
from maskarea.report.tables.trace import verdict
from maskarea.request.result import Result


def write_picture(path: str, results: Sequence[Result]) -> None:
    """The results are of one command, and were computed with `drawing`."""
    where = results[0].top if len(results) == 1 else f"{len(results):,} cells"
    with styled(), replacing(path) as draft:
        figure, subject = _figure(path, results)
        save(figure, ": ".join(filter(None, (where, subject))), draft, suffix_of(path)[1:])


def _figure(path: str, results: Sequence[Any]) -> tuple[Figure, str]:
    """And what its title says besides the cell."""
    first = results[0]
    if isinstance(first, CellsResult):
        return cells_figure(first), ""
    if isinstance(first, TraceResult):
        return trace_figure(first), verdict(first)
    if isinstance(first, LvsResult):
        return lvs_figure(first), "" if first.matched else summary(first)
    if isinstance(first, DensityResult):
        return density_figure(path, results), ""
    if isinstance(first, FillResult):
        return fill_figure(path, first), ""
    if isinstance(first, NetsResult):
        labels = dict.fromkeys(label for result in results for net in result.nets for label in net.labels)
        return net_figure(path, results), listed(list(labels))
    if layer_views := [layer_view for result in results for layer_view in layer_views_of(result)]:
        return layers_figure(path, layer_views), ""
    return notice("No differences" if isinstance(first, DiffResult) else "No layer covers any area"), ""
