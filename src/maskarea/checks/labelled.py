"""For the rules that judge nets by their labels."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.checks.rule import AbsentError

if TYPE_CHECKING:
    from maskarea.analysis.net_results import NetsResult, Point
    from maskarea.analysis.result import BBox
    from maskarea.checks.inspection import Inspection


def labelled_nets(inspection: Inspection, fewest: int) -> NetsResult:
    """Raises AbsentError unless `fewest` different labels lie on conductors. With fewer, no fault could show."""
    from maskarea.analysis.labels import labels_of

    stack = inspection.stack.resolve(inspection.layout)
    if not labels_of(inspection.cell, stack):
        others = ", ".join(dict.fromkeys(text.layer for text in inspection.cell.texts))
        advice = (
            f'It has texts on {others}: name such a layer and its conductor, as in labels = ["71/5=71/20"].'
            if others
            else "Texts in the cells that it places name nothing."
        )
        raise AbsentError(f"the cell has no labels on the stack. {advice}")
    nets = inspection.nets
    if (count := len({label for net in nets.nets for label in net.labels})) < fewest:
        raise AbsentError(f"{count} of the cell's {nets.label_count} labels lie on a conductor, and it takes {fewest}.")
    return nets


def level_layer(inspection: Inspection, level: str) -> str:
    """The expression of a level of the stack, given its name."""
    return next(each.layer for each in inspection.stack.levels if each.name == level)


def box_around(*points: Point) -> BBox:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)
