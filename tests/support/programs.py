"""The oracles take an expression in postfix: a tuple of operand indices and Operators."""

from maskarea.base.expression import Expression, Operator, program_of


def tree(leaves, program=(0,)):
    values = []
    for step in program:
        if isinstance(step, Operator):
            values[-2:] = [Expression(step, values[-2:])]
        else:
            values.append(Expression.of(leaves[step]))
    return values[0]


def steps(program):
    """As compiled code takes it."""
    return program_of(tree(range(len(program) + 1), program))
