"""Takes `grow` and `shrink` out of a program, so that every sweep sees Boolean operators only.

Each becomes some more operands, which a tile fills before it is swept. Among boxes, one of them takes the result. Among
slanted edges the result would have to be rounded, so it stays an expression: a copy of the child, with a band along its
edges added or taken away.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from maskarea.base.expression import OPERAND, Operator

PlanStep = tuple[int, int, int]  # as in `Expression.program`


class PlannedSizing(NamedTuple):
    child: tuple[PlanStep, ...]
    length: int  # negative to shrink
    result: int  # an operand, as are the next
    band: int
    copies: tuple[tuple[int, int], ...]  # each operand of the child, and its copy


class SizingPlan:
    def __init__(self, program: Sequence[PlanStep]) -> None:
        self.operand_count = 1 + max(operand for _, operand, _ in program)
        self.sizings: list[PlannedSizing] = []  # each after those in its child
        self.reach = _reach(program)
        self._stand_ins: dict[tuple[tuple[PlanStep, ...], int], list[PlanStep]] = {}
        self.program = self.unsized(program)

    def unsized(self, program: Sequence[PlanStep]) -> list[PlanStep]:
        """The whole program or any part of it. Equal sizings share their operands."""
        steps: list[PlanStep] = []
        starts: list[int] = []  # of the values on the stack
        for step in program:
            operator, _, length = step
            if operator in (Operator.GROW, Operator.SHRINK):
                if length:
                    child = tuple(steps[starts[-1] :])
                    steps[starts[-1] :] = self._stand_in(child, length if operator == Operator.GROW else -length)
                continue
            if operator == OPERAND:
                starts.append(len(steps))
            else:
                starts.pop()
            steps.append(step)
        return steps

    def _stand_in(self, child: tuple[PlanStep, ...], length: int) -> list[PlanStep]:
        if (child, length) not in self._stand_ins:
            operands = dict.fromkeys(operand for operator, operand, _ in child if operator == OPERAND)
            result, band = self.operand_count, self.operand_count + 1
            copies = {operand: band + 1 + index for index, operand in enumerate(operands)}
            self.operand_count += 2 + len(copies)
            self.sizings.append(PlannedSizing(child, length, result, band, tuple(copies.items())))
            self._stand_ins[child, length] = [
                (OPERAND, result, 0),
                *((operator, copies[operand] if operator == OPERAND else 0, 0) for operator, operand, _ in child),
                (OPERAND, band, 0),
                (Operator.OR if length > 0 else Operator.NOT, 0, 0),
                (Operator.OR, 0, 0),
            ]
        return self._stand_ins[child, length]


def _reach(program: Sequence[PlanStep]) -> int:
    """The largest sum of nested lengths."""
    reaches: list[int] = []
    for operator, _, length in program:
        if operator == OPERAND:
            reaches.append(0)
        elif operator in (Operator.GROW, Operator.SHRINK):
            reaches[-1] += length
        else:
            reaches.append(max(reaches.pop(), reaches.pop()))
    return reaches[0]
