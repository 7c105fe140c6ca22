"""The files of --plot and --out. matplotlib and gdstk are loaded only for the file that needs them."""

from collections.abc import Mapping, Sequence

from maskarea.analysis.diff import DiffResult
from maskarea.base.suggest import listed
from maskarea.connectivity.net_results import NetsResult
from maskarea.formats.writers.files import check_output
from maskarea.report.layer_views import Drawable, layer_views_of


def check_outputs(plot: str | None, out: str | None, inputs: Sequence[str]) -> None:
    if plot is not None:
        check_output(plot, (".png", ".svg"), inputs)
    if out is not None:
        check_output(out, (".gds", ".oas"), inputs)


def write_outputs(
    plot: str | None, out: str | None, results: Sequence[Drawable], names: Mapping[str, str]
) -> list[str]:
    """Return notes for the user. `names` are those of the layout's layers, by key."""
    layer_views = [layer_view for result in results for layer_view in layer_views_of(result)]
    cells = [result.top for result in results]
    notes = []
    if out is not None:
        from maskarea.report.export import write_layout

        notes = write_layout(out, cells, layer_views, names)
    if plot is not None:
        from maskarea.report.pictures.plot import write_picture

        if_empty = "No differences" if isinstance(results[0], DiffResult) else "No layer covers any area"
        write_picture(plot, _title(results), layer_views, if_empty)
    return notes


def _title(results: Sequence[Drawable]) -> str:
    where = results[0].top if len(results) == 1 else f"{len(results):,} cells"
    nets = (net for result in results if isinstance(result, NetsResult) for net in result.nets)
    labels = list(dict.fromkeys(label for net in nets for label in net.labels))
    return f"{where}: {listed(labels)}" if labels else where
