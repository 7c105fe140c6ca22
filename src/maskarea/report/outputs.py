"""The files of --plot and --out. matplotlib and gdstk are loaded only for the file that needs them."""

from collections.abc import Mapping, Sequence
from typing import Any

from maskarea.formats.writers.files import check_output


def check_outputs(plot: str | None, out: str | None, inputs: Sequence[str]) -> None:
    if plot is not None:
        check_output(plot, (".png", ".svg"), inputs)
    if out is not None:
        check_output(out, (".gds", ".oas"), inputs)


def write_outputs(plot: str | None, out: str | None, results: Sequence[Any], names: Mapping[str, str]) -> list[str]:
    """Return notes for the user. `names` are those of the layout's layers, by key."""
    notes = []
    if out is not None:
        from maskarea.report.export import write_layout
        from maskarea.report.layer_views import layer_views_of

        layer_views = [layer_view for result in results for layer_view in layer_views_of(result)]
        notes = write_layout(out, [result.top for result in results], layer_views, names)
    if plot is not None:
        from maskarea.report.pictures.figures import write_picture

        write_picture(plot, results)
    return notes
