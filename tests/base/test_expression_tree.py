import pickle
from fractions import Fraction
from functools import reduce

from maskarea.base.expression import Expression, Operator


def test_a_tree_thousands_deep_is_compared_pickled_and_evaluated():
    union = reduce(lambda tree, leaf: tree.joined(Operator.OR, leaf), map(Expression.of, range(5000)))
    copy = pickle.loads(pickle.dumps(union))
    assert (copy, hash(copy)) == (union, hash(union))
    assert copy.evaluate(int, lambda node, first, second: first + second) == sum(range(5000))


def test_a_length_is_kept_by_substitution_and_tells_trees_apart():
    leaves = Expression.of("a"), Expression.of("b")
    tree = Expression(Operator.OR, leaves, Fraction(3, 2))
    assert tree != Expression(Operator.OR, leaves)
    assert tree.substituted(lambda leaf: Expression.of(leaf.upper())).program("BA") == [(0, 1, 0), (0, 0, 0), (1, 0, 3)]
