"""Tells when a cell's devices can be found from the cell alone, as connectivity/cells/guards.py does for its wires.

Each body lies where a few layers overlap, such as poly and diffusion: its *core*. A cell is entangled with another
owner if the two make a core together, if their cores overlap, or if one draws on the other's core a layer that the
model reads, such as an implant or a well.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from itertools import chain
from typing import TYPE_CHECKING

from maskarea.base.expression import Expression, Operator

if TYPE_CHECKING:
    from maskarea.devices.recipes import Recipes
    from maskarea.tech.layers import LayerExpression

_Core = tuple[tuple[str, ...], ...]  # operands that overlap. The empty core is everywhere
_MOST_CORES = 64  # of one expression


def device_guards(recipes: Recipes) -> tuple[tuple[LayerExpression, LayerExpression], ...]:
    """Pairs of planes. Where the first of one owner overlaps the second of another, the two are entangled."""
    readers = [(layer, [layer]) for _, layer in recipes.markers]
    for each in recipes.models:
        readers.append((each.body, [each.body, *each.wells]))
        readers.append((each.frame or each.body, [*each.parts, *(each.wells if each.parts else ())]))
    reads = [(core, layers) for place, layers in readers if layers for core in _cores(place)]
    cores = _fewest(core for core, _ in reads)
    watched: dict[tuple[str, ...], list[_Core]] = {}
    for core in cores:
        for operand in core[1:]:
            watched.setdefault(operand, []).append(core[:1])
        within = chain(*(layers for own, layers in reads if {*core} <= {*own}))
        for key in sorted({key for layer in within for operand in layer.operands for key in operand}):
            if (key,) not in core:
                watched.setdefault((key,), []).append(core)
    # The taps of abutting rows lie on each other, and few of them are devices.
    counted = [layer for _, layer in recipes.markers] + [
        each.body for each in recipes.models if each.model.kind != "tap"
    ]
    pairs = [(_union([core]), _union([core])) for core in _fewest(chain(*map(_cores, counted)))]
    for operand, own in watched.items():
        pairs.append((_union(_fewest(own)).joined(Operator.NOT, Expression.of(operand)), Expression.of(operand)))
    return tuple(pairs)


def _cores(expression: LayerExpression) -> list[_Core]:
    """Cores that cover it. A grown or filled part counts as everywhere; if nothing else bounds it, as its operands."""

    def cores(loosely: bool) -> list[_Core]:
        def of_node(node: LayerExpression, first: list[_Core], second: Iterable[_Core] = ()) -> list[_Core]:
            if node.operator in (Operator.OR, Operator.XOR):
                return _fewest([*first, *second])
            if node.operator == Operator.AND:
                both = _fewest(tuple(dict.fromkeys(one + other)) for one in first for other in second)
                return both if len(both) <= _MOST_CORES else first
            is_within = node.operator in (Operator.NOT, Operator.SHRINK, Operator.SELECT)
            return first if is_within or loosely else [()]

        return expression.evaluate(lambda keys: [(keys,)] if keys else [], of_node)

    return cores(loosely=() in cores(loosely=False))


def _fewest(cores: Iterable[_Core]) -> list[_Core]:
    """Without those that lie within another."""
    kept: list[_Core] = []
    for core in sorted(cores, key=len):
        if not any({*other} <= {*core} for other in kept):
            kept.append(core)
    return kept


def _union(cores: Iterable[_Core]) -> LayerExpression:
    overlaps = (reduce(lambda a, b: a.joined(Operator.AND, b), map(Expression.of, core)) for core in cores)
    return reduce(lambda a, b: a.joined(Operator.OR, b), overlaps)
