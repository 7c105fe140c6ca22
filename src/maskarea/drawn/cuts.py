"""Finds the shapes whose removal separates the two ends of a graph."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from maskarea.drawn._native import ContactGraph, cheapest_cut

Costs = Callable[[Collection[int]], Mapping[int, int]]  # of each shape, from 0 up: the likelier, the cheaper

MOST_FLOWS = 64  # for one cut
_ONE_MORE_SHAPE = 1 << 36  # outweighs the costs of all the others


class VertexCut(NamedTuple):
    shapes: list[int]
    is_smallest: bool  # false if the search gave up before it could tell


def parting_shapes(graph: ContactGraph, candidates: Sequence[int]) -> list[int]:
    """The candidates whose removal alone separates the ends. Every chain between the ends holds all of them.

    Each half is tried with everything else merged away, so the graph shrinks as fast as the list.
    """
    if not candidates or (small := graph.keeping(candidates)) is None:
        return []
    if len(candidates) == 1:
        return list(candidates)
    half = len(candidates) // 2
    return parting_shapes(small, candidates[:half]) + parting_shapes(small, candidates[half:])


def smallest_cut(graph: ContactGraph, costs: Costs) -> VertexCut:
    """The fewest shapes whose removal separates the ends. Of several such sets, the cheapest.

    A flow counts vertices, and a shape that an expression cuts in pieces has several. Where the flow runs through two
    of one shape, the search goes both ways: with that shape removed, and with it kept.
    """
    flows = 0

    def search(graph: ContactGraph) -> VertexCut:
        nonlocal flows
        flows += 1
        cut, carriers = cheapest_cut(graph)
        if not cut:
            return VertexCut([], True)
        [(shape, uses)] = Counter(carriers).most_common(1)
        if uses == 1 or flows >= MOST_FLOWS:
            small = graph.keeping(carriers)  # every smallest cut is among the carriers
            assert small is not None
            weights = {shape: _ONE_MORE_SHAPE + cost for shape, cost in costs(set(carriers)).items()}
            shapes = sorted(set(cheapest_cut(small, weights)[0]))
            return VertexCut(shapes, uses == 1)
        rest = search(graph.without([shape]))
        found = [VertexCut([shape, *rest.shapes], rest.is_smallest)]
        if (kept := graph.fixing([shape])) is not None:
            found.append(search(kept))
        best = min((cut.shapes for cut in found), key=lambda shapes: (len(shapes), sum(costs(shapes).values())))
        return VertexCut(best, all(cut.is_smallest for cut in found))

    return search(graph)
