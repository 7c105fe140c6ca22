import pickle
from fractions import Fraction
from functools import reduce

from maskarea.base.expression import Expression, Operator, program_of


def test_a_tree_thousands_deep_is_compared_pickled_and_evaluated():
    union = reduce(lambda tree, leaf: tree.joined(Operator.OR, leaf), map(Expression.of, range(5000)))
    copy = pickle.loads(pickle.dumps(union))
    assert (copy, hash(copy)) == (union, hash(union))
    assert copy.evaluate(int, lambda node, first, second: first + second) == sum(range(5000))


def test_a_length_is_kept_by_substitution_and_tells_trees_apart():
    tree = Expression.of("a").sized(Operator.GROW, Fraction(3, 2))
    assert tree != Expression.of("a").sized(Operator.GROW, 1)
    assert tree.substituted(lambda leaf: Expression.of(leaf.upper())) is Expression.of("A").sized(Operator.GROW, 1.5)


def test_a_shared_node_is_evaluated_pickled_and_written_once():
    doubled = reduce(lambda node, _: node.joined(Operator.XOR, node), range(60), Expression.of(0))
    assert doubled.evaluate(lambda _: 1, lambda node, first, second: first + second) == 2**60
    assert pickle.loads(pickle.dumps(doubled)) is doubled
    assert len(program_of(doubled)) < 4 * 60
