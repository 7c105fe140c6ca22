"""An exact oracle for slanted shapes, on Fractions: slow, and independent of shapely and of the sweeps.

The plane is cut into vertical slabs at every vertex and crossing, and each slab into trapezoids.
"""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from maskarea.base.expression import Operator

OPERATIONS = {
    Operator.OR: lambda a, b: a or b,
    Operator.NOT: lambda a, b: a and not b,
    Operator.AND: lambda a, b: a and b,
    Operator.XOR: lambda a, b: a != b,
}


class Piece(NamedTuple):
    area: Fraction
    bounds: tuple
    holes: int


class Trapezoid(NamedTuple):
    left: Fraction
    right: Fraction
    at_left: tuple  # (low, high)
    at_right: tuple

    @property
    def area(self):
        return (self.right - self.left) * (self.at_left[1] - self.at_left[0] + self.at_right[1] - self.at_right[0]) / 2


def rectangle(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def random_outline(rng, low, high):
    """A rectangle, or up to six points in any order: bow ties, spikes and repeated vertices included."""
    if rng.random() < 0.25:
        (left, right), (bottom, top) = (sorted(rng.sample(range(low, high + 1), 2)) for _ in "xy")
        return rectangle(left, bottom, right, top)
    return [(rng.randint(low, high), rng.randint(low, high)) for _ in range(rng.choice((3, 3, 3, 4, 5, 6)))]


class ExactMask:
    """A postfix program over operands, each a list of outlines, inside an optional window."""

    def __init__(self, operands, program=(0,), window=None):
        if window is not None:
            operands, program = [*operands, [rectangle(*window)]], (*program, len(operands), Operator.AND)
        edges = []  # (left, right, slope, height at x = 0, outline, direction)
        for operand, outlines in enumerate(operands):
            for index, outline in enumerate(outlines):
                points = [(Fraction(x), Fraction(y)) for x, y in outline]
                for (x1, y1), (x2, y2) in pairwise([*points, points[0]]):
                    if x1 != x2:
                        slope = (y2 - y1) / (x2 - x1)
                        direction = 1 if x1 < x2 else -1
                        edges.append((min(x1, x2), max(x1, x2), slope, y1 - slope * x1, (operand, index), direction))
        cuts = {x for edge in edges for x in edge[:2]}
        for a, b in combinations(edges, 2):
            if a[2] != b[2] and max(a[0], b[0]) < (x := (b[3] - a[3]) / (a[2] - b[2])) < min(a[1], b[1]):
                cuts.add(x)
        self.trapezoids = [part for slab in pairwise(sorted(cuts)) for part in _slab(*slab, edges, program)]
        self.area = sum((part.area for part in self.trapezoids), Fraction(0))

    def _meetings(self):
        """(one trapezoid, another, x, low, high) for each two whose vertical sides share a point."""
        sides = defaultdict(list)
        for index, part in enumerate(self.trapezoids):
            sides[part.left].append((index, *part.at_left))
            sides[part.right].append((index, *part.at_right))
        for x, spans in sides.items():
            for (one, low1, high1), (other, low2, high2) in combinations(spans, 2):
                if max(low1, low2) <= min(high1, high2):
                    yield one, other, x, max(low1, low2), min(high1, high2)

    @property
    def perimeter(self):
        total = -2 * sum(high - low for *_, low, high in self._meetings())
        for left, right, at_left, at_right in self.trapezoids:
            total += at_left[1] - at_left[0] + at_right[1] - at_right[0]
            total += sum(math.hypot(right - left, a - b) for a, b in zip(at_left, at_right, strict=True))
        return float(total)

    def pieces(self, contact):
        """By descending area, then by bounds."""
        groups = [{index} for index in range(len(self.trapezoids))]
        joints = [meeting for meeting in self._meetings() if contact == "corner" or meeting[3] < meeting[4]]
        for one, other, *_ in joints:
            groups[one] |= groups[other]
            for index in groups[one]:
                groups[index] = groups[one]
        pieces = []
        for group in {frozenset(group) for group in groups}:
            parts = [self.trapezoids[index] for index in group]
            heights = [y for part in parts for y in part.at_left + part.at_right]
            bounds = (min(part.left for part in parts), min(heights), max(part.right for part in parts), max(heights))
            if contact == "corner":  # each trapezoid is a strip between two stretches of vertical lines
                euler = _stretches(parts) - len(parts)
            else:
                euler = len(parts) - sum(joint[0] in group for joint in joints)
            pieces.append(Piece(sum(part.area for part in parts), bounds, 1 - euler))
        return sorted(pieces, key=lambda piece: (-piece.area, piece.bounds))

    def runs_at(self, x, contact):
        """The intervals that the mask covers on a vertical line at its far left or right."""
        spans = sorted(
            span
            for part in self.trapezoids
            for at, span in ((part.left, part.at_left), (part.right, part.at_right))
            if at == x
        )
        return _merged(spans) if contact == "corner" else [(low, high) for low, high in spans if low < high]


def _slab(left, right, edges, program):
    lines = defaultdict(list)
    for start, end, slope, offset, outline, direction in edges:
        if start <= left and right <= end:
            lines[slope * left + offset, slope * right + offset].append((outline, direction))
    windings, floor = defaultdict(int), None
    for line in sorted(lines):
        for outline, direction in lines[line]:
            windings[outline] += direction
        present = {operand for (operand, _), winding in windings.items() if winding}
        stack = []
        for step in program:
            stack.append(
                OPERATIONS[step](stack.pop(-2), stack.pop()) if isinstance(step, Operator) else step in present
            )
        if stack[0] and floor is None:
            floor = line
        elif not stack[0] and floor is not None:
            yield Trapezoid(left, right, (floor[0], line[0]), (floor[1], line[1]))
            floor = None


def _merged(spans):
    merged = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def _stretches(parts):
    sides = defaultdict(list)
    for part in parts:
        sides[part.left].append(part.at_left)
        sides[part.right].append(part.at_right)
    return sum(len(_merged(spans)) for spans in sides.values())
