"""Helpers for the rules that look at instances and their pins."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.base.errors import RequestError
from maskarea.base.suggest import did_you_mean, listed
from maskarea.checks.rule_header import AbsentError
from maskarea.connectivity.graph.planes import Probe

if TYPE_CHECKING:
    from maskarea.base.units import BBox
    from maskarea.checks.cell_check import CellCheck
    from maskarea.tech.labels import Label
    from maskarea.tech.stack import ResolvedStack, Stack
    from maskarea.tech.supplies import Supplies


def required_supplies(cell_check: CellCheck) -> Supplies:
    if not cell_check.tech:
        raise RequestError("the rule needs a technology. Name one with --tech.")
    return cell_check.tech.supplies


def level_named(stack: ResolvedStack, key: str, name: str) -> int:
    """The index of the level that a rule's key names."""
    names = [level.name for level in stack.levels]
    if name not in names:
        hint = did_you_mean(name, names) or f" It has {listed(names, 30)}."
        raise RequestError(f"{key} names {name}, which is no level of the stack.{hint}")
    return names.index(name)


def probe_of(cell_check: CellCheck, stack: ResolvedStack, level: int, expression: str | None) -> Probe:
    """A part of a level; without an expression, all of it."""
    whole = stack.choices[level]
    if expression is None:
        return Probe(level, whole)
    if (typo := cell_check.catalog.misspelling(expression)) and not cell_check.catalog.has_own_names:
        raise RequestError(typo)
    return Probe.within(level, whole, cell_check.catalog.resolve(expression))


def has_conductors(cell_check: CellCheck, stack: Stack) -> bool:
    levels = (level for level in stack.levels if not level.is_cut)
    return any(cell_check.cell.layers.keys() & cell_check.catalog.resolve(level.layer).keys for level in levels)


def require_conductors(cell_check: CellCheck) -> None:
    if not has_conductors(cell_check, cell_check.process_stack):
        raise AbsentError("the cell has none of the stack's conductors.")


def label_box(label: Label) -> BBox:
    return label.x, label.y, label.x, label.y
