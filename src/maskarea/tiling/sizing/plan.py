"""Turns a mask into the programs of a leaf, in which every sweep sees Boolean operators only.

Each `grow` and `shrink` becomes some more operands, which a tile fills before it is swept. Among boxes, one of them
takes the result. Among slanted edges the result would have to be rounded, so it stays an expression: a copy of the
child, with a band along its edges added or taken away.
"""

from maskarea.base.errors import LimitError
from maskarea.base.expression import OPERAND, Expression, Operator, Steps, program_of, shared_nodes
from maskarea.tiling.operands import LayerMask

MOST_ADDED_OPERANDS = 20_000  # nested sizings copy each other's operands


class SizingPlan:
    def __init__(self, mask: LayerMask) -> None:
        self._leaves = {operand: Expression.of(index) for index, operand in enumerate(mask.operands)}
        self.operand_count = len(self._leaves)
        self._stand_ins: dict[tuple[Expression[int], int], Expression[int]] = {}
        self._sizings: list[tuple[Expression[int], int, int, list[tuple[int, int]]]] = []
        self._shared: dict[Expression[int], int] = {}
        if mask.is_leaf:  # a library's cells make thousands of such jobs
            self.reach, self.expression, self.program = 0, [(OPERAND, 0, 0)], [(OPERAND, 0, 0)]
            return
        self.reach = reach_of(mask)
        self.expression = program_of(mask.evaluate(self._leaves.__getitem__, _in_halves))
        whole = mask.evaluate(self._leaves.__getitem__, self._unsized)
        self._shared = shared_nodes(whole, *(child for child, _ in self._stand_ins))
        self.program = program_of(whole, self._shared)

    def program_of(self, part: LayerMask) -> Steps:
        """For any node of the mask. What several parts share is evaluated once in a leaf."""
        return program_of(part.evaluate(self._leaves.__getitem__, self._unsized), self._shared)

    def sizings(self) -> list[tuple[Steps, int, int, int, list[tuple[int, int]]]]:
        """The fields of each `Sizing` of sizings.pxd. Each comes after those in its child."""
        return [
            (program_of(child, self._shared), length, result, result + 1, copies)
            for child, length, result, copies in self._sizings
        ]

    def _unsized(self, node: LayerMask, *children: Expression[int]) -> Expression[int]:
        if node.operator not in (Operator.GROW, Operator.SHRINK):
            return node.over(*children)
        key = children[0], int(2 * node.length) * (1 if node.operator == Operator.GROW else -1)
        if node.length and key not in self._stand_ins:
            self._stand_ins[key] = self._stand_in(*key)
        return self._stand_ins.get(key, children[0])

    def _stand_in(self, child: Expression[int], length: int) -> Expression[int]:
        result, band = self.operand_count, self.operand_count + 1
        copies = {operand: band + 1 + index for index, operand in enumerate(child.operands)}
        self.operand_count += 2 + len(copies)
        if self.operand_count > len(self._leaves) + MOST_ADDED_OPERANDS:
            raise LimitError("grow and shrink are nested too deeply in a layer expression. Add up their lengths.")
        self._sizings.append((child, length, result, list(copies.items())))
        copy = child.substituted(lambda operand: Expression.of(copies[operand]))
        banded = copy.joined(Operator.OR if length > 0 else Operator.NOT, Expression.of(band))
        return Expression.of(result).joined(Operator.OR, banded)


def reach_of(mask: LayerMask) -> int:
    """The largest sum of nested lengths, in half units."""
    return mask.evaluate(lambda _: 0, lambda node, *below: max(below) + int(2 * node.length))


def _in_halves(node: LayerMask, *children: Expression[int]) -> Expression[int]:
    return Expression(node.operator, children, 2 * node.length)
