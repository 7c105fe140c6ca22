"""Lets a cluster's workers read and hold a layout, for a run that needs only the undrawn masks of one cell."""

from collections.abc import Iterator

from maskarea.layout.layout import Layout
from maskarea.request.request import LayoutSource, Scope, as_expressions, asked_layers
from maskarea.tech.layers import needs_whole_pieces
from maskarea.tech.lookup import as_technology


def read_in_shares(
    source: LayoutSource, cell: str | None, scope: Scope, only: Scope | None, boundary: object = None
) -> Layout | None:
    """None without a cluster, or if this machine has to read the file. `only` has all layers to measure, if known."""
    if scope.client is None or isinstance(scope.layers, Iterator):  # an iterator can be read only once
        return None
    tech = as_technology(scope.tech)
    outlines = tech and [tech.boundary, tech.density_boundary, tech.seal_ring]
    if needs_whole_pieces([as_expressions((only or scope).layers), outlines, boundary], tech):
        return None
    from maskarea.cluster.reading import read_shared

    return read_shared(source, cell, scope.client, only and asked_layers(only))
