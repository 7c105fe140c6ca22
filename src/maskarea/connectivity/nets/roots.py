"""Joins a few nets pair by pair."""

from collections.abc import Iterable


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
