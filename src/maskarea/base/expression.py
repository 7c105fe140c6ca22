"""A layer expression as a graph. Its leaves are names when it is parsed, then layer keys, then a cell's layers.

Equal expressions are one object, so a node that many others use is stored, compared and evaluated once.
Nothing here recurses: a union of thousands of layers is thousands deep. expression.pxd is the compiled side.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Container, Hashable, Sequence
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

Leaf = TypeVar("Leaf", bound=Hashable)
NewLeaf = TypeVar("NewLeaf", bound=Hashable)
Value = TypeVar("Value")
Steps = list[tuple[int, int, int]]  # a `Program` of expression.pxd

OPERAND = 0  # the operator of a leaf
KEEP, RECALL = 7, 8  # the steps for a shared node


class Operator(IntEnum):
    OR = 1
    NOT = 2  # the first and not the second
    AND = 3
    XOR = 4
    GROW = 5  # these two have one child and a length
    SHRINK = 6
    # No tile can evaluate the rest by itself, so derived/ stores their results.
    SELECT = 9  # the pieces of the first child that meet a `Criterion`, which is the argument
    HOLES = 10
    EXTENTS = 11
    TEXTS = 12  # a dot at each text that its argument chooses
    IN_CELLS = 13  # what is drawn in and below the cells whose names match the argument
    NARROW = 14  # these two give the markers of a width or a space, with `length` as the limit
    GAPS = 15
    STRIP = 16  # along edges: outwards by `length`, and inwards by the argument
    # These give the edges of edge_layers.py, and so do AND and NOT of those.
    EDGES = 17  # the argument may be a `LineEnd`
    SELECT_EDGES = 18  # those that meet an `EdgeCriterion`


_NODES: WeakValueDictionary[Hashable, Expression[Any]] = WeakValueDictionary()
_LOCK = threading.Lock()


class Expression(Generic[Leaf]):
    """A leaf, or an operator with its children and what else it takes. It never changes."""

    operator: int
    children: tuple[Expression[Leaf], ...]
    length: Fraction | int
    argument: Any  # of a leaf, what it stands for

    def __new__(
        cls, operator: int, children: Sequence[Expression[Leaf]], length: Fraction | int = 0, argument: Hashable = None
    ) -> Expression[Leaf]:
        with _LOCK:
            if (node := _NODES.get(key := (operator, length, argument, *map(id, children)))) is None:
                node = _NODES[key] = super().__new__(cls)
                node.operator, node.children, node.length, node.argument = operator, tuple(children), length, argument
        return node

    @staticmethod
    def of(leaf: NewLeaf) -> Expression[NewLeaf]:
        return Expression(OPERAND, (), argument=leaf)

    def joined(self, operator: Operator, other: Expression[Leaf]) -> Expression[Leaf]:
        return Expression(operator, (self, other))

    def sized(self, operator: Operator, length: Fraction | int) -> Expression[Leaf]:
        return Expression(operator, (self,), length)

    def over(self, *children: Expression[NewLeaf]) -> Expression[NewLeaf]:
        """The same operation on other children."""
        return Expression(self.operator, children, self.length, self.argument)

    @property
    def is_leaf(self) -> bool:
        return self.operator == OPERAND

    @property
    def is_local(self) -> bool:
        """Whether this node's result in a window follows from its children near that window."""
        return self.operator < Operator.SELECT

    @cached_property
    def operands(self) -> tuple[Leaf, ...]:
        """The distinct leaves, from left to right."""
        return tuple(node.argument for node in self.nodes() if node.is_leaf)

    def nodes(self, known: Container[Expression[Leaf]] = ()) -> list[Expression[Leaf]]:
        """Each once, after its children. It does not go into those that are known."""
        done: dict[Expression[Leaf], None] = {}
        waiting = [] if self in known else [self]
        while waiting:
            if missing := [each for each in reversed(waiting[-1].children) if each not in done and each not in known]:
                waiting += missing
            else:
                done[waiting.pop()] = None
        return list(done)

    def evaluate(
        self,
        of_leaf: Callable[[Leaf], Value],
        of_node: Callable[..., Value],
        values: dict[Expression[Leaf], Value] | None = None,
    ) -> Value:
        """Work up from the leaves. `of_node` gets each other node once, and then the values of its children.

        Expressions that are given the same `values` share the work.
        """
        values = {} if values is None else values
        for node in self.nodes(values):
            values[node] = of_leaf(node.argument) if node.is_leaf else of_node(node, *map(values.get, node.children))
        return values[self]

    def substituted(self, replacement: Callable[[Leaf], Expression[NewLeaf]]) -> Expression[NewLeaf]:
        return self.evaluate(replacement, Expression.over)

    def __reduce__(self) -> tuple[Any, ...]:
        numbers = {node: number for number, node in enumerate(self.nodes())}
        rows = [(node.operator, [*map(numbers.get, node.children)], node.length, node.argument) for node in numbers]
        return _rebuilt, (rows,)


def _rebuilt(rows: Sequence[tuple[int, list[int], Fraction | int, Hashable]]) -> Expression[Any]:
    nodes: list[Expression[Any]] = []
    for operator, children, length, argument in rows:
        nodes.append(Expression(operator, [nodes[child] for child in children], length, argument))
    return nodes[-1]


def without_void(
    node: Expression[Any], void: Expression[Leaf], first: Expression[Leaf], second: Expression[Leaf] | None = None
) -> Expression[Leaf] | None:
    """What is left of a node over these children if one of them is `void`, which is empty. Otherwise None."""
    if first is void and node.operator != Operator.TEXTS:
        return second if node.operator in (Operator.OR, Operator.XOR) else void
    if second is not void:
        return None
    if node.operator == Operator.SELECT:
        return first if node.argument.keeps_lone_pieces else void
    return void if node.operator in (Operator.AND, Operator.GAPS) else first


def shared_nodes(*roots: Expression[int]) -> dict[Expression[int], int]:
    """A number for each operation that these expressions use more than once."""
    seen = set()
    shared: dict[Expression[int], int] = {}
    for node in [*roots, *(child for each in Expression(Operator.OR, roots).nodes()[:-1] for child in each.children)]:
        if node in seen and not node.is_leaf:
            shared.setdefault(node, len(shared))
        seen.add(node)
    return shared


def program_of(root: Expression[int], shared: dict[Expression[int], int] | None = None) -> Steps:
    """Its leaves are the numbers of operands, and its lengths whole. Programs with one `shared` share those values."""
    shared = shared_nodes(root) if shared is None else shared
    steps: Steps = []
    starts: dict[Expression[int], int] = {}
    waiting = [(root, False)]
    while waiting:
        node, has_children = waiting.pop()
        if node.is_leaf:
            steps.append((OPERAND, node.argument, 0))
        elif has_children:
            steps.append((node.operator, 0, int(node.length)))
            if node in shared:
                steps.append((KEEP, shared[node], 0))
                steps[starts[node]] = RECALL, shared[node], len(steps) - starts[node] - 1
        else:
            if node in shared:
                steps.append((RECALL, shared[node], 0))
            if node not in starts:
                starts[node] = len(steps) - 1
                waiting += [(node, True), *((child, False) for child in reversed(node.children))]
    return steps
