"""Shapes with edges at multiples of 45 degrees, as sets of the four triangles that its diagonals cut each cell into.

A cell is two units wide, so that every corner of a triangle is whole. A triangle is the tuple of its corners.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations


def quarters(low, high):
    """Those of the square between two even coordinates."""
    found = []
    for x in range(low, high, 2):
        for y in range(low, high, 2):
            corners = (x, y), (x + 2, y), (x + 2, y + 2), (x, y + 2)
            found += [(corners[side - 1], corners[side], (x + 1, y + 1)) for side in range(4)]
    return found


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def holds(triangle, point):
    return all(turn(triangle[side - 1], triangle[side], point) >= 0 for side in range(3))


def covered(outline, triangles):
    """By non-zero winding."""
    edges = [
        ((3 * a[0], 3 * a[1]), (3 * b[0], 3 * b[1])) for a, b in zip(outline, [*outline[1:], outline[0]], strict=True)
    ]

    def winding(point):
        return sum(
            (a[1] <= point[1] < b[1] and turn(a, b, point) > 0) - (b[1] <= point[1] < a[1] and turn(a, b, point) < 0)
            for a, b in edges
        )

    return {each for each in triangles if winding([sum(axis) for axis in zip(*each, strict=True)])}


def groups(triangles, by_corners):
    """The connected sets."""
    around = defaultdict(list)
    for triangle in triangles:
        for shared in combinations(sorted(triangle), 1 if by_corners else 2):
            around[shared].append(triangle)
    left, found = set(triangles), []
    while left:
        group = [left.pop()]
        for triangle in group:
            for shared in combinations(sorted(triangle), 1 if by_corners else 2):
                group += [other for other in around[shared] if other in left]
                left.difference_update(around[shared])
        found.append(set(group))
    return found


def measures(triangles):
    """The area, and the box."""
    xs, ys = zip(*(corner for triangle in triangles for corner in triangle), strict=True)
    return Fraction(len(triangles)), (min(xs), min(ys), max(xs), max(ys))


def random_outline(rng, side, slanted=True):
    """A closed walk between even points from 0 to `side`. It may cross itself and double back."""
    stops = [(2 * rng.randint(0, side // 2), 2 * rng.randint(0, side // 2))]
    reach = rng.choice((1, 2, side))
    for _ in range(rng.randint(1, 3)):
        stops.append(tuple(min(max(value + 2 * rng.randint(-reach, reach), 0), side) for value in stops[0]))
    outline = []
    for (x1, y1), (x2, y2) in zip(stops, [*stops[1:], stops[0]], strict=True):
        run = min(abs(x2 - x1), abs(y2 - y1))
        diagonal = x1 + run * (1 if x2 > x1 else -1), y1 + run * (1 if y2 > y1 else -1)
        outline += [(x1, y1), diagonal if slanted and rng.random() < 0.6 else (x2, y1)]
    return outline
