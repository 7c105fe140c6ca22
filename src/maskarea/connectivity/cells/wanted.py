"""What an extraction is asked for, besides the nets of pins and ports."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from maskarea.connectivity.graph.planes import Probe, ResolvedWell
    from maskarea.tech.labels import Label
    from maskarea.tech.layers import LayerExpression


class Search(NamedTuple):
    """Asks for the nets that have some of `sought` and touch none of `excusing`, even by way of `bridging`."""

    sought: tuple[Probe, ...] = ()  # each within its level
    excusing: tuple[Probe, ...] = ()
    bridging: tuple[Probe, ...] = ()


class Wanted(NamedTuple):
    probes: tuple[Probe, ...] = ()  # for `Extraction.has`; each within its level
    points: tuple[Label, ...] = ()  # for `net_at`
    point_rows: tuple[bytes, ...] = ()  # for `nets_at`: many points, each a level, x and y as 64-bit integers
    cell_points: tuple[tuple[int, Label], ...] = ()  # for `net_in`: a listed cell in the store, and a point of it
    wells: tuple[ResolvedWell, ...] = ()
    guards: tuple[tuple[LayerExpression, LayerExpression], ...] = ()  # more pairs that entangle, as in guards.py
    search: Search | None = None
    inner_nets: bool = False  # the inner contacts of flattened instances too, which takes longer

    @classmethod
    def together(cls, parts: Sequence[Wanted]) -> Wanted:
        """At most one search is among them."""
        *lists, searches, inner_nets = zip(*parts, strict=True)
        merged = [tuple(dict.fromkeys(chain(*each))) for each in lists]
        return cls._make([*merged, next(filter(None, searches), None), any(inner_nets)])
