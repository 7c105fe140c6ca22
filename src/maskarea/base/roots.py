"""Joins nets pair by pair."""

from collections.abc import Callable, Iterable
from typing import Any


def roots_of(pairs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """For each net in some pair, one net that stands for all that the pairs join it to."""
    parents: dict[int, int] = {}

    def root(net: int) -> int:
        while (parent := parents.setdefault(net, net)) != net:
            parents[net], net = parents[parent], parent
        return net

    for one, other in pairs:
        parents[root(one)] = root(other)
    return {net: root(net) for net in parents}


def least_roots(pairs: Iterable[tuple[int, int]], key: Callable[[int], Any] = int) -> dict[int, int]:
    """As `roots_of`, but the net with the least key stands for the others."""
    roots = roots_of(pairs)
    least = {roots[net]: net for net in sorted(roots, key=key, reverse=True)}
    return {net: least[root] for net, root in roots.items()}
