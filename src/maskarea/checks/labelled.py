"""Helpers for the rules that compare nets with their labels."""

from maskarea.base.errors import RequestError
from maskarea.base.suggest import listed
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.rule import Rule
from maskarea.checks.rule_header import UnjudgedError
from maskarea.connectivity.nets.results import NetsResult
from maskarea.tech.labels import labels_of, unread_text_warnings
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.stack import ResolvedStack
from maskarea.tech.technology import Technology


def labelled_nets(cell_check: CellCheck, rule: Rule, fewest: int) -> NetsResult:
    """The cell's nets. Raises unless `fewest` different labels lie on conductors, as no fault could be found."""
    stack, cell = cell_check.stack.resolve(cell_check.layout), cell_check.cell
    if unread := unread_text_warnings(cell, stack):
        raise RequestError(unread[0])
    if (count := len({label.text for label in labels_of(cell, stack)})) < fewest:
        cause = f"the cell has {'only one label' if count else 'no labels'} on the stack."
        if others := list(dict.fromkeys(text.layer for text in cell.texts if text.layer not in stack.labels)):
            advice = f'It has texts on {listed(others)}: name a layer and its conductor, as in labels = ["71/5=71/20"].'
        else:
            advice = "Texts in the cells that it places name nothing."
        if rule.optional:
            cell_check.warnings.append(f"No {'short' if count else 'short or open'} can be found: {cause} {advice}")
        raise UnjudgedError(f"{cause} {advice}")
    nets = cell_check.nets
    if cell_check.stack.typed and cell_check.tech:
        cell_check.warnings += _left_out(cell_check, cell_check.tech, stack)
    if (attached := len({label for net in nets.nets for label in net.labels})) < fewest:
        raise RequestError(f"{attached} of the cell's {count} labels lie on a conductor, and it takes {fewest}.")
    return nets


def _left_out(cell_check: CellCheck, tech: Technology, stack: ResolvedStack) -> list[str]:
    """Warn if the stack in the settings ignores labels that the technology's stack would check."""
    texts = [text for text in cell_check.cell.texts if text.layer not in stack.labels]
    catalog = LayerCatalog(cell_check.layout.source, (text.layer for text in texts), {}, tech)
    keys = {key for level in tech.levels for layer in level.labels for key in catalog.resolve(layer).keys}
    if not (ignored := sorted({text.string for text in texts if text.layer in keys})):
        return []
    return [f"The stack that was given leaves out levels of {tech.name}, and so these labels: {listed(ignored)}."]


def level_layer(cell_check: CellCheck, level: str) -> str:
    """The expression of a level of the stack, given its name."""
    return next(each.layer for each in cell_check.stack.levels if each.name == level)
