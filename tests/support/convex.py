"""How exact regions meet, by clipping convex outlines on Fractions. A region is a list of such outlines."""

from itertools import combinations, pairwise, product

from support.exact import ExactMask

APART, IN_POINT, ALONG_EDGE, IN_AREA = range(4)


def region_of(operands, program=(0,)):
    """The trapezoids of an `ExactMask`, anticlockwise."""
    return [
        [(left, at_left[0]), (right, at_right[0]), (right, at_right[1]), (left, at_left[1])]
        for left, right, at_left, at_right in ExactMask(operands, program).trapezoids
    ]


def _turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def shared(points, convex):
    """The vertices of what a convex outline, a line or a point shares with a closed convex outline."""
    for axis in (0, 1):
        own, other = ([point[axis] for point in each] for each in (points, convex))
        if max(own) < min(other) or max(other) < min(own):
            return []
    for a, b in pairwise([*convex, convex[0]]):
        kept = []
        for p, q in pairwise([*points, *points[:1]]):
            here, there = _turn(a, b, p), _turn(a, b, q)
            if here >= 0:
                kept.append(p)
            if here * there < 0:
                kept.append(tuple(p[axis] + (q[axis] - p[axis]) * here / (here - there) for axis in (0, 1)))
        points = kept
    return points


def meeting(region, other):
    best = APART
    for one, two in product(region, other):
        points = set(shared(one, two))
        if any(_turn(*three) for three in combinations(points, 3)):
            return IN_AREA
        best = max(best, min(len(points), ALONG_EDGE))
    return best


def pieces_of(region, least):
    """The region's connected pieces, where outlines join if they share at least so much."""
    pieces = []
    for outline in region:
        joined = [piece for piece in pieces if meeting([outline], piece) >= least]
        pieces = [piece for piece in pieces if piece not in joined]
        pieces.append([outline, *(each for piece in joined for each in piece)])
    return pieces
