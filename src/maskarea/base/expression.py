"""A layer expression as a tree. Its leaves are names when it is parsed, then layer keys, then a cell's layers.

Nothing here recurses: a union of thousands of layers is thousands deep. expression.pxd is the compiled side.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, TypeVar

Leaf = TypeVar("Leaf", bound=Hashable)
NewLeaf = TypeVar("NewLeaf", bound=Hashable)
Value = TypeVar("Value")

OPERAND = 0  # the operator of a leaf


class Operator(IntEnum):
    OR = 1
    NOT = 2  # the first and not the second
    AND = 3
    XOR = 4
    GROW = 5  # these two have one child and a length
    SHRINK = 6


class Expression(Generic[Leaf]):
    """A leaf, or an operator with its children and, if it takes one, a length. It never changes."""

    def __init__(self, operator: int, children: Sequence[Expression[Leaf]], length: Fraction | int = 0) -> None:
        self.operator, self.children, self.length = operator, tuple(children), length
        self._leaf: Any = None

    @staticmethod
    def of(leaf: NewLeaf) -> Expression[NewLeaf]:
        node: Expression[NewLeaf] = Expression(OPERAND, ())
        node._leaf = leaf
        return node

    def joined(self, operator: Operator, other: Expression[Leaf]) -> Expression[Leaf]:
        return Expression(operator, (self, other))

    def sized(self, operator: Operator, length: Fraction | int) -> Expression[Leaf]:
        return Expression(operator, (self,), length)

    @property
    def is_leaf(self) -> bool:
        return self.operator == OPERAND

    @cached_property
    def operands(self) -> tuple[Leaf, ...]:
        """The distinct leaves, from left to right."""
        return tuple(dict.fromkeys(node._leaf for node in self.nodes() if node.is_leaf))

    def nodes(self) -> list[Expression[Leaf]]:
        """Each after its children."""
        nodes, waiting = [], [self]
        while waiting:
            nodes.append(waiting.pop())
            waiting += nodes[-1].children
        return nodes[::-1]

    def evaluate(self, of_leaf: Callable[[Leaf], Value], of_node: Callable[..., Value]) -> Value:
        """Work up from the leaves. `of_node` gets each other node, and then the values of its children."""
        values: list[Value] = []
        for node in self.nodes():
            first = len(values) - len(node.children)
            values[first:] = [of_leaf(node._leaf) if node.is_leaf else of_node(node, *values[first:])]
        return values[0]

    def substituted(self, replacement: Callable[[Leaf], Expression[NewLeaf]]) -> Expression[NewLeaf]:
        return self.evaluate(replacement, lambda node, *children: Expression(node.operator, children, node.length))

    def program(self, operands: Sequence[Leaf] | None = None) -> list[tuple[int, int, int]]:
        """The steps of expression.pxd. A leaf becomes its index in `operands`, and a length is doubled."""
        indices = {leaf: index for index, leaf in enumerate(self.operands if operands is None else operands)}
        return [(node.operator, indices.get(node._leaf, 0), int(2 * node.length)) for node in self.nodes()]

    @cached_property
    def _flat(self) -> tuple[tuple[int, int, Fraction | int, Leaf], ...]:
        return tuple((node.operator, len(node.children), node.length, node._leaf) for node in self.nodes())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self._flat == other._flat

    def __hash__(self) -> int:
        return hash(self._flat)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self._flat,)


def _rebuilt(flat: Sequence[tuple[int, int, Fraction | int, Leaf]]) -> Expression[Leaf]:
    nodes: list[Expression[Leaf]] = []
    for operator, count, length, leaf in flat:
        first = len(nodes) - count
        nodes[first:] = [Expression.of(leaf) if operator == OPERAND else Expression(operator, nodes[first:], length)]
    return nodes[0]
