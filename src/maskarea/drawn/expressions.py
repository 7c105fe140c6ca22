"""Layer expressions on drawn shapes."""

from __future__ import annotations

from collections.abc import Sequence

from maskarea.base.operators import Operator
from maskarea.drawn._native import Parts


def evaluate(program: Sequence[int], operands: Sequence[Parts]) -> Parts:
    """Run a postfix program. What `a - b` and `a & b` leave belongs to the shapes of `a`: `b` is only a stencil."""
    stack: list[Parts] = []
    for step in program:
        if step >= 0:
            stack.append(operands[step])
            continue
        second, first = stack.pop(), stack.pop()
        if step == Operator.OR:
            stack.append(first + second)
        elif step == Operator.XOR:
            stack.append(first.clipped(second, Operator.NOT) + second.clipped(first, Operator.NOT))
        else:
            stack.append(first.clipped(second, step))
    return stack[0]
