"""Tells when a cell's planes can be found from the cell alone.

A plane such as `diff - poly` is not the union of what each cell makes of it if one cell's poly lies on another's
diff. So each operand that modifies another gives a pair of guard planes: `diff - poly`, and `poly`. Where the first
of one owner overlaps the second of another, the two are entangled. Everywhere else the union is exact.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from maskarea.base.expression import Expression, Operator
from maskarea.tech.layers import LayerChoice, LayerExpression

if TYPE_CHECKING:
    from maskarea.connectivity.graph.planes import Planes

_Keys = tuple[str, ...]
_Terms = list[tuple[_Keys, _Keys]]  # each operand that can cover a point, with itself and with each that modifies it
_POINTWISE = (Operator.OR, Operator.NOT, Operator.AND, Operator.XOR)


def is_pointwise(planes: Planes) -> bool:
    """Whether a point's operands decide its planes. Guards cannot vouch for a plane that is grown or shrunk."""
    nodes = (node for choice in planes.choices for node in choice.expression.nodes())
    return all(node.is_leaf or node.operator in _POINTWISE for node in nodes)


def add_guards(planes: Planes, more: Iterable[tuple[LayerExpression, LayerExpression]]) -> list[tuple[int, int]]:
    """Add the guard planes, and return the pairs of them. A plane that is there already serves if it is not linked."""
    known = {choice.expression: plane for plane, choice in enumerate(planes.choices)}
    terms = [term for choice in planes.choices for term in choice.expression.evaluate(_own_terms, _terms)]
    modified = ((Expression.of(base), Expression.of(modifier)) for base, modifier in terms if base != modifier)
    pairs = []
    for sides in dict.fromkeys([*((base.joined(Operator.NOT, other), other) for base, other in modified), *more]):
        if tuple(sorted(known.get(side, -1) for side in sides)) in planes.links:
            del known[sides[1]]
        for side in sides:
            if side not in known:
                known[side] = len(planes.choices) + len(planes.guards)
                planes.guards.append(LayerChoice("", None, side))
        pairs.append((known[sides[0]], known[sides[1]]))
    return pairs


def _own_terms(keys: _Keys) -> _Terms:
    return [(keys, keys)]


def _terms(node: LayerExpression, first: _Terms, second: _Terms) -> _Terms:
    if node.operator == Operator.OR:
        return list(dict.fromkeys(first + second))
    left, right = (child.operands for child in node.children)
    sides = [(first, right), (second, left)] if node.operator == Operator.XOR else [(first, right)]
    pairs = ((base, modifier) for terms, others in sides for base, own in terms for modifier in (own, *others))
    return list(dict.fromkeys(pairs))
