"""A second pass that collects the shapes of some nets, to find the gap in each open or to draw one net."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.errors import LimitError
from maskarea.base.units import enclosing
from maskarea.connectivity.graph.planes import Planes
from maskarea.connectivity.nets.open_gaps import nearest_gap
from maskarea.connectivity.nets.results import NetsResult
from maskarea.connectivity.plane_jobs import NetJob
from maskarea.request.geometry import Geometry
from maskarea.request.scene import SceneShapes, scene_of
from maskarea.sweep.boxes._native import label_boxes
from maskarea.tiling.summary.drawing import FlatDrawing, NetFragments

if TYPE_CHECKING:
    from maskarea.connectivity.graph.plane_stack import NetRecord, NetSummary
    from maskarea.layout.selection import Selection
    from maskarea.request.request import Request
    from maskarea.tech.labels import Label
    from maskarea.tech.stack import ResolvedStack

MOST_FRAGMENTS = 5_000_000  # of one cell's open or drawn nets


def with_shapes(
    request: Request,
    stack: ResolvedStack,
    planes: Planes,
    cases: Sequence[tuple[Selection, Sequence[Label]]],
    results: Sequence[NetsResult],
    drawn: str | None,
) -> list[NetsResult]:
    """Give each open its gap, and keep the geometry of the nets with the label `drawn`."""
    wanted, jobs = {}, []
    for index, ((cell, labels), result) in enumerate(zip(cases, results, strict=True)):
        texts = {drawn, *(each.label for each in result.opens if each.gap is None)}
        if chosen := [label for label in labels if label.text in texts]:
            wanted[index] = chosen
            jobs.append(NetJob(planes.plane_stack(request, cell, result.contact, chosen), drawing=True))
    completed = list(results)
    for (index, labels), summary in zip(wanted.items(), request.run(jobs), strict=True):
        completed[index] = _completed(results[index], request.grid, stack, planes, labels, summary, drawn)
    return completed


def _completed(
    result: NetsResult,
    grid: Fraction,
    stack: ResolvedStack,
    planes: Planes,
    labels: Sequence[Label],
    summary: NetSummary,
    drawn: str | None,
) -> NetsResult:
    assert summary.drawing is not None
    if (fragments := summary.drawing.fragments(MOST_FRAGMENTS)) is None:
        size = f"over {MOST_FRAGMENTS:,} rectangles and polygons"
        if drawn is not None:
            raise LimitError(f"the net {drawn} has {size}, which is the limit. Choose a smaller cell with --cell.")
        warning = f"The open nets of cell {result.top} have {size}, so their gaps were not looked for."
        return replace(result, warnings=(*result.warnings, warning))
    nets: dict[str, list[int]] = {}
    for net, record in enumerate(summary.named):
        for text in {labels[mark].text for mark in record.marks}:
            nets.setdefault(text, []).append(net)
    fragments = fragments._replace(planes=np.array(planes.levels)[fragments.planes])
    order = np.argsort(fragments.nets, kind="stable")
    rows_of_net = np.split(order, np.searchsorted(fragments.nets[order], np.arange(1, len(summary.named))))

    def fragments_of(text: str) -> NetFragments:
        return fragments.rows(np.sort(np.concatenate([rows_of_net[net] for net in nets[text]])))

    opens = tuple(replace(each, gap=each.gap or nearest_gap(fragments_of(each.label), stack)) for each in result.opens)
    if drawn not in nets:
        return replace(result, opens=opens)
    records = [summary.named[net] for net in nets[drawn]]
    return replace(result, opens=opens, _scenes=(scene_of(list(_levels(fragments_of(drawn), records, planes, grid))),))


def _levels(
    fragments: NetFragments, records: Sequence[NetRecord], planes: Planes, grid: Fraction
) -> Iterator[SceneShapes]:
    frame = enclosing(record.bounds for record in records)
    for plane, choice in enumerate(planes.choices):
        if any(record.areas[plane] for record in records):
            own = fragments.rows(np.flatnonzero(fragments.planes == planes.levels[plane]))
            yield SceneShapes("level", Geometry(LevelDrawing(own), grid, frame), choice.key, key=choice.keys[0])


class LevelDrawing:
    def __init__(self, fragments: NetFragments) -> None:
        self._fragments = fragments
        self.size = len(fragments.planes)

    def flatten(self) -> FlatDrawing:
        """A piece is the fragments whose boxes touch. With slanted ones, that can be several true pieces."""
        import shapely

        boxes, polygons = self._fragments.boxes, np.asarray(shapely.polygons(self._fragments.corners))
        bounds = np.vstack([boxes, shapely.bounds(polygons)])
        ranks = np.unique(bounds, return_inverse=True)[1].reshape(-1, 4)  # the sweep takes whole numbers
        pieces = np.frombuffer(label_boxes(ranks, True), np.int32).astype(np.int64)
        areas = np.append((boxes[:, 2:] - boxes[:, :2]).prod(axis=1), shapely.area(polygons))
        piece_bounds = np.full((pieces.max() + 1, 4), (np.inf, np.inf, -np.inf, -np.inf))
        np.minimum.at(piece_bounds[:, :2], pieces, bounds[:, :2])
        np.maximum.at(piece_bounds[:, 2:], pieces, bounds[:, 2:])
        box_pieces, polygon_pieces = np.split(pieces, [len(boxes)])
        piece_areas = np.bincount(pieces, areas).astype(np.float64)
        return FlatDrawing(boxes, box_pieces, list(polygons), polygon_pieces, piece_areas, piece_bounds)
