"""Nets by brute force: every two pieces are compared, and nothing is tiled or swept."""

from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from support.convex import ALONG_EDGE, IN_AREA, IN_POINT, meeting, shared
from support.exact import ExactMask
from support.raster import STEPS, flood, perimeter_of


class Node(NamedTuple):
    plane: int
    shape: object
    area: Fraction
    bounds: tuple


class Net(NamedTuple):
    marks: list[int]
    areas: list[Fraction]
    bounds: tuple


class Painted:
    """Planes as sets of unit cells. A node is a piece whose cells share edges."""

    def __init__(self, planes):
        self.plane_count = len(planes)
        self.nodes = [
            Node(plane, piece, len(piece), _around([(x, y, x + 1, y + 1) for x, y in piece]))
            for plane, cells in enumerate(planes)
            for piece in flood(cells, "edge")
        ]
        self._node_at = {(node.plane, cell): index for index, node in enumerate(self.nodes) for cell in node.shape}

    def meetings(self, links):
        """(one node, another, what they share) for the nodes of one plane or of two linked ones."""
        steps = {
            **dict.fromkeys(STEPS["corner"], IN_POINT),
            **dict.fromkeys(STEPS["edge"], ALONG_EDGE),
            (0, 0): IN_AREA,
        }
        for (plane, (x, y)), node in self._node_at.items():
            for other in (plane, *(upper for lower, upper in links if lower == plane)):
                for (dx, dy), how in steps.items():
                    if (found := self._node_at.get((other, (x + dx, y + dy)), node)) != node:
                        yield node, found, how

    def under(self, plane, x, y):
        cells = ((plane, (x - dx, y - dy)) for dx in (0, 1) for dy in (0, 1))
        return {self._node_at[cell] for cell in cells if cell in self._node_at}

    def perimeter(self, node):
        return perimeter_of(self.nodes[node].shape)


class Outlined:
    """Planes as programs over outlines. A node is a trapezoid, so those of one plane also meet in edges."""

    def __init__(self, operands, programs):
        self.plane_count = len(programs)
        self.nodes = []
        for plane, program in enumerate(programs):
            for part in ExactMask(operands, program).trapezoids:
                corners = [(part.left, part.at_left[0]), (part.right, part.at_right[0])]
                corners += [(part.right, part.at_right[1]), (part.left, part.at_left[1])]
                self.nodes.append(Node(plane, corners, part.area, _around([corner * 2 for corner in corners])))

    def meetings(self, links):
        for (one, a), (other, b) in combinations(enumerate(self.nodes), 2):
            if a.plane == b.plane or (a.plane, b.plane) in links:
                yield one, other, meeting([a.shape], [b.shape])

    def under(self, plane, x, y):
        return {at for at, node in enumerate(self.nodes) if node.plane == plane and shared([(x, y)], node.shape)}


def groups(count, pairs):
    """For each of so many things, the set that the pairs join it to."""
    sets = [{index} for index in range(count)]
    for one, other in pairs:
        if sets[one] is not sets[other]:
            small, large = sorted((sets[one], sets[other]), key=len)
            large |= small
            for index in small:
                sets[index] = large
    return sets


def netlist(drawn, links, contact, marks):
    """The number of nets, the number of weak contacts, and the nets with marks."""
    nodes, meetings = drawn.nodes, set(drawn.meetings(links))
    least = IN_POINT if contact == "corner" else ALONG_EDGE
    nets = groups(len(nodes), [(a, b) for a, b, how in meetings if how >= least])
    strong = [(a, b) for a, b, how in meetings if how >= (ALONG_EDGE if nodes[a].plane == nodes[b].plane else IN_AREA)]
    named = {}
    for index, mark in enumerate(marks):
        for net in {frozenset(nets[node]) for node in drawn.under(*mark)}:
            named.setdefault(net, []).append(index)
    records = [
        Net(
            own,
            [sum(nodes[at].area for at in net if nodes[at].plane == plane) for plane in range(drawn.plane_count)],
            _around([nodes[at].bounds for at in net]),
        )
        for net, own in named.items()
    ]
    count = len(set(map(id, nets)))
    return count, len(set(map(id, groups(len(nodes), strong)))) - count, sorted(records)


def _around(boxes):
    lefts, bottoms, rights, tops = zip(*boxes, strict=True)
    return min(lefts), min(bottoms), max(rights), max(tops)
