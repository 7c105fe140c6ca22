"""For the rules that judge nets by their labels."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.base.errors import RequestError
from maskarea.base.suggest import listed
from maskarea.checks.rule import AbsentError, Rule
from maskarea.tech.labels import labels_of
from maskarea.tech.layers import LayerCatalog

if TYPE_CHECKING:
    from maskarea.checks.cell_check import CellCheck
    from maskarea.connectivity.net_results import NetsResult, Point
    from maskarea.request.result import BBox
    from maskarea.tech.stack import ResolvedStack
    from maskarea.tech.technology import Technology


def labelled_nets(inspection: CellCheck, rule: Rule, fewest: int) -> NetsResult:
    """Raises unless `fewest` different labels lie on conductors. With fewer, no fault could show."""
    stack, cell = inspection.stack.resolve(inspection.layout), inspection.cell
    if (count := len({label.text for label in labels_of(cell, stack)})) < fewest:
        cause = f"the cell has {'only one label' if count else 'no labels'} on the stack."
        if others := list(dict.fromkeys(text.layer for text in cell.texts if text.layer not in stack.labels)):
            advice = f'It has texts on {listed(others)}: name a layer and its conductor, as in labels = ["71/5=71/20"].'
        else:
            advice = "Texts in the cells that it places name nothing."
        if rule.optional:
            inspection.warnings.append(f"No {'short' if count else 'short or open'} can be found: {cause} {advice}")
        raise AbsentError(f"{cause} {advice}")
    nets = inspection.nets
    if inspection.stack.typed and inspection.tech:
        inspection.warnings += _left_out(inspection, inspection.tech, stack)
    if (attached := len({label for net in nets.nets for label in net.labels})) < fewest:
        raise RequestError(f"{attached} of the cell's {count} labels lie on a conductor, and it takes {fewest}.")
    return nets


def _left_out(inspection: CellCheck, tech: Technology, stack: ResolvedStack) -> list[str]:
    """A warning if the stack in the settings passes over labels that the technology's would check."""
    texts = [text for text in inspection.cell.texts if text.layer not in stack.labels]
    catalog = LayerCatalog(inspection.layout.source, (text.layer for text in texts), {}, tech)
    keys = {key for level in tech.levels for layer in level.labels for key in catalog.resolve(layer).keys}
    if not (ignored := sorted({text.string for text in texts if text.layer in keys})):
        return []
    return [f"The stack that was given leaves out levels of {tech.name}, and so these labels: {listed(ignored)}."]


def level_layer(inspection: CellCheck, level: str) -> str:
    """The expression of a level of the stack, given its name."""
    return next(each.layer for each in inspection.stack.levels if each.name == level)


def box_around(*points: Point) -> BBox:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)
