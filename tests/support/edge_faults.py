"""Width, spacing, enclosure and grid faults of painted cells, by trying every pair of edges and of corners.

A marker is (box, distance), with a distance of -1 where masks overlap.
"""

import math
from itertools import product

from support.raster import SIDES

DIAGONALS = tuple(product((1, -1), repeat=2))


class Painted:
    """Some cells, or with `inverted` all the others."""

    def __init__(self, cells, inverted=False):
        self.cells, self.inverted = cells, inverted

    def __contains__(self, cell):
        return (cell in self.cells) != self.inverted

    def unit_edges(self, facing):
        """(at, low) of the sides that look in a direction."""
        (dx, dy), axis = facing, abs(facing[1])
        near = self.cells | {(x - dx, y - dy) for x, y in self.cells}
        owners = [cell for cell in near if cell in self and (cell[0] + dx, cell[1] + dy) not in self]
        return {(cell[axis] + (dx + dy > 0), cell[1 - axis]) for cell in owners}

    def corners(self, pointing):
        (dx, dy), points = pointing, {(x + i, y + j) for x, y in self.cells for i in (0, 1) for j in (0, 1)}
        behind = [((x, y), (x - (dx > 0), y - (dy > 0))) for x, y in points]
        return [at for at, (x, y) in behind if (x, y) in self and (x + dx, y) not in self and (x, y + dy) not in self]


def joined(unit_edges):
    edges = []
    for at, low in sorted(unit_edges):
        if edges and edges[-1][0] == at and edges[-1][2] == low:
            edges[-1][2] += 1
        else:
            edges.append([at, low, low + 1])
    return edges


def box_of(facing, a, b, low, high):
    (a, b), (low, high) = sorted((a, b)), sorted((low, high))
    return (low, a, high, b) if facing[1] else (a, low, b, high)


def facing_edges(first, second, limit, exposed_only=False):
    """(facing, the first edge, the other's line, the ends of what they share, the distance across)."""
    for facing in SIDES:
        own = first.unit_edges(facing)
        edges = joined(own & second.unit_edges(facing) if exposed_only else own)
        for edge, (at, low, high) in product(edges, joined(second.unit_edges((-facing[0], -facing[1])))):
            if 0 <= (across := (at - edge[0]) * sum(facing)) < limit:
                yield facing, edge, at, max(edge[1], low), min(edge[2], high), across


def gap_markers(first, second, limit, run=None, exposed_only=False):
    if run is not None:
        return run_markers(first, second, limit, run)
    markers = []
    for facing, edge, at, low, high, across in facing_edges(first, second, limit, exposed_only):
        distance = math.hypot(across, max(low - high, 0))
        if distance < limit and (high > low or (exposed_only and (across or high == low))):
            markers.append((box_of(facing, edge[0], at, low, high), distance))
    for dx, dy in () if exposed_only else DIAGONALS:
        for (x, y), (u, v) in product(first.corners((dx, dy)), second.corners((-dx, -dy))):
            if (u - x) * dx >= 0 and (v - y) * dy >= 0 and math.hypot(u - x, v - y) < limit:
                markers.append((box_of((1, 0), x, u, y, v), math.hypot(u - x, v - y)))
    return markers


def run_markers(first, second, limit, run):
    """Those that touch along one axis count together."""
    markers, facings = [], list(facing_edges(first, second, limit))
    for axis in (0, 1):
        stretches = [
            (box_of(facing, edge[0], at, low, high), across)
            for facing, edge, at, low, high, across in facings
            if high > low and facing[axis] == 0
        ]
        for group in touching_sets(stretches):
            bounds = around([box for box, _ in group])
            markers += group * (bounds[axis + 2] - bounds[axis] > run)
    return markers


def overlap_markers(cells):
    return [((x, y, x + 1, y + 1), -1) for x, y in cells]


def end_cap_markers(inner, outside, end_cap, beside):
    markers, short = [], list(facing_edges(inner, outside, end_cap))
    for dx, dy in DIAGONALS:
        for x, y in inner.corners((dx, dy)):
            lacking = []
            for facing, edge, at, low, high, across in short:
                line, end, forward = (y, x, dx) if facing[1] else (x, y, dy)
                reaches_corner = (high if forward > 0 else low) == end
                low, high = max(low, end - 10 * end_cap), min(high, end + 10 * end_cap)
                if (
                    facing in ((dx, 0), (0, dy))
                    and edge[0] == line
                    and edge[1 + (forward > 0)] == end
                    and reaches_corner
                    and low < high
                ):
                    lacking.append((facing, box_of(facing, line, at, low, high), across))
            if len({facing for facing, _, _ in lacking}) == 2 and (least := min(each[2] for each in lacking)) < beside:
                markers.append((around([(x, y, x, y), *(box for _, box, _ in lacking)]), least))
    return markers


def grid_markers(mask, step):
    edges = [(facing, *edge) for facing in SIDES for edge in joined(mask.unit_edges(facing))]
    return [(box_of(facing, at, at, *ends), min(at % step, -at % step)) for facing, at, *ends in edges if at % step]


def around(boxes):
    lefts, bottoms, rights, tops = zip(*boxes, strict=True)
    return min(lefts), min(bottoms), max(rights), max(tops)


def touch(a, b):
    return a[0] <= b[2] and b[0] <= a[2] and a[1] <= b[3] and b[1] <= a[3]


def touching_sets(markers):
    left = set(markers)
    while left:
        reached = [left.pop()]
        for box, _ in reached:
            touching = {marker for marker in left if touch(marker[0], box)}
            left -= touching
            reached += touching
        yield reached


def faults_of(markers):
    """(distance, bounds) of each set of markers that touch, the worst first."""
    return sorted(
        (min(distance for _, distance in group), around([box for box, _ in group])) for group in touching_sets(markers)
    )
