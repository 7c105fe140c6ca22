"""Gives findings the shapes around them, for close-ups."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice

from maskarea.base.units import BBox, Bounds, scaled
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.entries import in_turn, listings
from maskarea.checks.findings import Finding, RuleResult, with_changed
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.request.geometry import Geometry
from maskarea.request.mask_questions import SummaryOf
from maskarea.request.scene import SceneShapes, scene_of

MOST_SCENES = 200  # of one cell
_MOST_LAYERS = 4  # of one scene
_LEAST_MARGIN_UM = 1
_LIMITS_ACROSS = 20  # a distance is too small to see in a marker that is longer than this many times its limit


def with_scenes(cell_check: CellCheck, results: Sequence[RuleResult]) -> list[RuleResult]:
    """Attach the surrounding shapes to each entry. A density rule is skipped, as its close-ups show its heat map."""
    listed = listings(results, cell_check.settings.pictured, cell_check.layout.dbu_um)
    entries = islice(in_turn(each.entries for each in listed if not each.rule._scenes), MOST_SCENES)
    asked = {id(entry.finding): _ask(cell_check, entry.finding) for entry in entries}
    return with_changed(results, {key: answer() for key, answer in asked.items()})


def _ask(cell_check: CellCheck, finding: Finding) -> Callable[[], Finding]:
    highlights = [shapes for scene in finding._scenes for shapes in scene.shapes if shapes.role == "highlight"]
    if finding.bbox is None or finding.layer is None or (finding._scenes and not highlights):
        return partial(replace, finding)
    grid, frame = cell_check.request.grid, _frame(cell_check, _shown(cell_check, finding, bool(highlights)))
    summaries = {
        layer: cell_check.queue.ask(
            SummaryOf(MaskJob(cell_check.mask(layer), Wants(contact="corner", drawing=True), frame))
        )
        for layer in (finding.layer, *finding._context)[:_MOST_LAYERS]
    }

    def answer() -> Finding:
        tech = cell_check.tech
        layers = [
            SceneShapes("layer", Geometry(drawing, grid, frame), tech.called(layer) if tech else layer, number)
            for number, (layer, summary) in enumerate(summaries.items())
            if (drawing := summary().drawing)
        ]
        return replace(finding, _scenes=(scene_of([*reversed(layers), *highlights]),) if layers else ())

    return answer


def _shown(cell_check: CellCheck, finding: Finding, with_related: bool) -> list[BBox]:
    """Of a long marker, only where the distance was measured."""
    assert finding.bbox is not None
    left, bottom, right, top = finding.bbox
    if finding.edges and finding.limit:
        reach = finding.limit / cell_check.layout.dbu_um
        if max(right - left, top - bottom) > _LIMITS_ACROSS * reach:
            x1, y1, x2, y2 = min(finding.edges, key=lambda edge: math.dist(edge[:2], edge[2:]))
            x, y = (x1 + x2) / 2, (y1 + y2) / 2
            return [(x - 2 * reach, y - 2 * reach, x + 2 * reach, y + 2 * reach)]
    return [finding.bbox, *(finding.related if with_related else ())]


def _frame(cell_check: CellCheck, boxes: Sequence[BBox]) -> Bounds:
    """A square around the boxes, on the tiles' grid."""
    grid = cell_check.request.grid
    lefts, bottoms, rights, tops = zip(*boxes, strict=True)
    left, bottom, right, top = scaled((min(lefts), min(bottoms), max(rights), max(tops)), cell_check.cell.dbu / grid)
    longer = max(right - left, top - bottom)
    reach = math.ceil(longer / 2 + max(longer / 4, _LEAST_MARGIN_UM / grid))
    x, y = Fraction(round((left + right) / 2)), Fraction(round((bottom + top) / 2))
    return x - reach, y - reach, x + reach, y + reach
