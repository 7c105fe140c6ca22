"""Cuts drawn shapes down to what the expressions of a stack leave of them. Lengths are in half units.

What `a - b`, `a & b` or `touching(a, b)` leaves belongs to the shapes of `a`. The tiles find what is taken from them.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.derived.box import boxes_mask
from maskarea.drawn._native import Parts, PartsSolver
from maskarea.request.request import COORDINATE_LIMIT
from maskarea.tech.expression import CELL_BOX
from maskarea.tech.layers import LayerChoice, LayerExpression
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.tuning import Tuning

if TYPE_CHECKING:
    from maskarea.base.arrays import Floats
    from maskarea.drawn.drawn_cell import DrawnCell
    from maskarea.layout._native import DrawnShapes
    from maskarea.tiling._native import Task

_MARGIN = -2, -2, 2, 2
_Remains = dict[LayerExpression, LayerExpression]  # some drawn layers, which may be grown, and what is left of them


class _PartsJob(NamedTuple):
    mask: LayerMask
    region: None = None

    def make_solver(self, tuning: Tuning) -> PartsSolver:
        return PartsSolver(self.mask, tuning)

    def finish(self, solver: PartsSolver, task: Task) -> Parts:
        return solver.parts()


def parts_of_levels(
    cell: DrawnCell, drawn: DrawnShapes, choices: Sequence[LayerChoice], near: Floats | None
) -> list[Parts]:
    """With `near`, rows of boxes, shapes are cut only in and just around those."""
    levels = [choice.expression.evaluate(_all_of, _remains) for choice in choices]
    owners = list(dict.fromkeys(owner for remains in levels for owner in remains))
    found = cell.run((partial(_whole, cell, drawn, owner) for owner in owners), (0.15, 0.25))
    wholes, request, stencils = dict(zip(owners, found, strict=True)), cell.request_on_own_grid(), {}
    within = None if near is None else boxes_mask(near.round() + _MARGIN)
    for choice, remains in zip(choices, levels, strict=True):
        for owner, left in remains.items():
            if left is not owner and len(wholes[owner]):
                mask = request.mask(cell.cell, choice._replace(expression=owner.joined(Operator.NOT, left)))
                stencils[owner, left] = _PartsJob(mask.joined(Operator.AND, within) if within else mask)
    taken = dict(zip(stencils, request.run(list(stencils.values())), strict=True))

    def level(remains: _Remains) -> Parts:
        cut = [wholes[key[0]].without(taken[key]) if key in taken else wholes[key[0]] for key in remains.items()]
        return Parts.joined(cut)

    return cell.run((partial(level, remains) for remains in levels), (0.25, 0.35))


def _all_of(keys: tuple[str, ...]) -> _Remains:
    return {Expression.of(keys): Expression.of(keys)}


def _remains(node: LayerExpression, first: _Remains, second: _Remains | None = None) -> _Remains:
    if node.operator in (Operator.HOLES, Operator.EXTENTS):
        return {node: node}
    if node.operator == Operator.GROW:
        return {node.over(owner): node.over(left) for owner, left in first.items()}
    remains: _Remains = {}
    for own in (first, second or {}) if node.operator in (Operator.OR, Operator.XOR) else (first,):
        for owner, left in own.items():
            # With one owner, all that the node covers is that owner's, so no AND is needed.
            is_alone = node.operator != Operator.XOR and len(own) == 1
            kept = left if node.operator == Operator.OR else node if is_alone else left.joined(Operator.AND, node)
            remains[owner] = remains[owner].joined(Operator.OR, kept) if owner in remains else kept
    return remains


def _whole(cell: DrawnCell, drawn: DrawnShapes, owner: LayerExpression) -> Parts:
    halves = 2 * sum(node.length for node in owner.nodes()) / cell.cell.dbu
    if (CELL_BOX,) not in owner.operands and all(node.is_local for node in owner.nodes()):
        parts = Parts.of(drawn, cell.indices(owner.operands[0]))
        if not halves:
            return parts
        if halves.denominator == 1 and halves < COORDINATE_LIMIT and (grown := parts.grown(int(halves))) is not None:
            return grown
    raise RequestError(
        "a trace follows drawn shapes, so a level of its stack cannot be made of box(), holes or extents, and can grow "
        "only shapes without slanted edges, by multiples of half the database unit. `maskarea nets` has no such limit."
    )
