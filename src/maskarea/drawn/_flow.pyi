from collections.abc import Mapping

from maskarea.drawn._graph import Graph

def cheapest_cut(graph: Graph, costs: Mapping[int, int] | None = None) -> tuple[list[int], list[int]]: ...
