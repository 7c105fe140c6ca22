"""Edits, splits, unions and queries in any order, against exact rationals on a tiny grid."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import pytest

from maskarea import LimitError, RequestError, TrapezoidMap

FAR = 10**6  # stands for infinity in the brute force


def forward(segment):
    return (*min(segment[:2], segment[2:]), *max(segment[:2], segment[2:]))


def height(segment, x):
    x1, y1, x2, y2 = segment
    return y1 + (x - x1) * Fraction(y2 - y1, x2 - x1)


def stack_at(segments, x):
    """Those just right of an x, from the bottom up."""
    across = {segment for segment in segments if segment[0] <= x < segment[2]}
    return sorted(across, key=lambda segment: (height(segment, x), height(segment, x + 1), segment))


def bounds_at(segments, x, y):
    stack = [None, *stack_at(segments, x), None]
    below = sum(height(segment, x) <= y for segment in stack[1:-1])
    return stack[below], stack[below + 1]


def trapezoids_of(segments, left, right):
    """Cut at every end and crossing, and join the cells that have one floor and ceiling and nothing between them."""
    left, right = max(left, -FAR), min(right, FAR)
    lines = {x for segment in segments for x in segment[::2]}
    for one, other in combinations({segment for segment in segments if segment[0] < segment[2]}, 2):
        gap, later = height(one, 0) - height(other, 0), height(one, 1) - height(other, 1)
        if gap != later:
            lines.add(gap / (gap - later))
    found, under_way = [], {}
    for start, end in pairwise([left, *sorted(x for x in lines if left < x < right), right]):
        middle, before, under_way = Fraction(start + end) / 2, under_way, {}
        for floor, ceiling in pairwise([None, *stack_at(segments, middle), None]):
            if floor and ceiling and height(floor, middle) == height(ceiling, middle):
                continue
            low, high = height(floor, start) if floor else -FAR, height(ceiling, start) if ceiling else FAR
            is_walled = any(
                (x1 == start and low < y1 < high)
                or (x2 == start and low < y2 < high)
                or (x1 == x2 == start and y1 < high and low < y2)
                for x1, y1, x2, y2 in segments
            )
            if is_walled or (floor, ceiling) not in before:
                found.append(cell := [start, end, floor, ceiling])
            else:
                (cell := before[floor, ceiling])[1] = end
            under_way[floor, ceiling] = cell
    return found


def rounded(trapezoid):
    left, right, floor, ceiling = trapezoid
    return round(float(max(left, -FAR)), 9), round(float(min(right, FAR)), 9), floor, ceiling


def graph(node):
    """Where three segments meet, any two of them may have given the rounded place."""
    return node and (*node[:3], [round(value, 9) for wall in node[3] for value in wall], list(map(graph, node[4])))


def audit(node, start, end, rank=-1):
    """Killers come by rank, and lie within their trapezoids."""
    if node is not None:
        own_rank, killer, copies, (first, last), (left, lower, upper, right) = node
        assert own_rank > rank and copies > 0
        assert max(start, killer[0]) - 1e-9 <= first[0] <= last[0] + 1e-9 <= min(end, killer[2]) + 2e-9
        for child, low, high in ((left, start, first[0]), (right, last[0], end)):
            audit(child, low, high, own_rank)
        for child in (lower, upper):
            audit(child, first[0], last[0], own_rank)


def random_segment(rng, side):
    while True:
        x1, y1, x2, y2 = (rng.randint(0, side) for _ in range(4))
        segment = rng.choice([(x1, y1, x2, y2), (x1, y1, x2, y2), (x1, y1, x1, y2), (x1, y1, x2, y1)])
        if segment[:2] != segment[2:]:
            return segment


def is_in(segment, slab):
    return forward(segment)[0] < slab[1] and forward(segment)[2] >= slab[0]


@pytest.mark.parametrize("seed", range(24))
def test_edits_splits_unions_and_queries(seed):
    rng, side = random.Random(seed), (2, 3, 4, 7)[seed % 4]
    maps, present = [TrapezoidMap(dbu_um=1)], []
    for step in range(90):
        choice = rng.random()
        if choice < 0.7:
            is_new = len(present) < rng.randint(1, 18)
            segment = random_segment(rng, side) if is_new else present.pop(rng.randrange(len(present)))
            present += [forward(segment)] * is_new
            for each in maps:
                if is_in(segment, each.slab):
                    (each.insert if is_new else each.delete)(segment)
        elif choice < 0.85:
            x = rng.randint(0, 2 * side) / 2
            for index, each in enumerate(maps):
                if each.slab[0] < x < each.slab[1]:
                    maps.insert(index + 1, each.split(x))
        elif len(maps) > 1:
            index = rng.randrange(len(maps) - 1)
            other = maps.pop(index + rng.randint(0, 1))
            maps[index].union(other)

        chosen = rng.choice(maps)
        own = sorted(segment for segment in present if is_in(segment, chosen.slab))
        assert list(chosen) == own and len(chosen) == len(own)
        assert graph(chosen._slab.fields()) == graph(TrapezoidMap(own, slab=chosen.slab, dbu_um=1)._slab.fields())
        audit(chosen._slab.fields(), chosen._slab.left, chosen._slab.right)
        points = [(Fraction(rng.randint(-1, 2 * side), 2), Fraction(rng.randint(-1, 2 * side), 2)) for _ in range(6)]
        points = [point for point in points if chosen.slab[0] <= point[0] < chosen.slab[1]]
        expected = [bounds_at(own, *point) for point in points]
        assert [chosen.locate(point) for point in points] == expected
        batch = np.nan_to_num(np.stack(chosen.locate_many(points), axis=1), nan=FAR)
        assert batch.tolist() == [[list(bound or [FAR] * 4) for bound in bounds] for bounds in expected]
        if step % 15 == 14:
            cells = trapezoids_of(own, *(x if math.isinf(x) else Fraction(x) for x in chosen.slab))
            assert Counter(map(rounded, chosen.trapezoids())) == Counter(map(rounded, cells))
            for point, bounds in zip(points, expected, strict=True):
                [cell] = [cell for cell in cells if tuple(cell[2:]) == bounds and cell[0] <= point[0] < cell[1]]
                assert rounded(chosen.trapezoid_at(point)) == rounded(cell)


def test_a_split_and_a_union_give_the_map_that_was_there():
    rng = random.Random(1)
    whole = TrapezoidMap([random_segment(rng, 30) for _ in range(60)])
    before = whole._slab.fields()
    for x in (0, 7, 7.3, 15, 30, 99):
        whole.union(whole.split(x))
        assert whole._slab.fields() == before and whole.slab == (-math.inf, math.inf)


def test_crossings_that_doubles_cannot_tell_apart():
    size = 2**44
    segments = [(0, -k, size - k, size + k * k) for k in range(1, 5)] + [(k, size, size, k * k) for k in range(5)]
    crowded = TrapezoidMap(segments, dbu_um=1)
    for x in range(size // 2 - 4, size // 2 + 12):
        for y in range(size // 2 - 4, size // 2 + 12):
            assert crowded.locate((x, y)) == bounds_at(segments, x, y)


def test_sorted_segments_make_a_shallow_graph():
    def depth(node):
        return 0 if node is None else 1 + max(map(depth, node[4]))

    ladder = TrapezoidMap()
    for k in range(2000):
        ladder.insert((k, k, k + 50, k))
    assert depth(ladder._slab.fields()) < 45


def test_faults_name_their_cause_and_change_nothing():
    left = TrapezoidMap([(0, 0, 9, 9), (0, 9, 9, 0)])
    middle = left.split(3)
    right = middle.split(6)
    middle.delete((9, 9, 0, 0))
    before = [each._slab.fields() for each in (left, middle, right)]
    for call, words in [
        (lambda: left.delete((0, 0, 3, 3)), r"no segment \(0, 0, 3, 3\)"),
        (lambda: left.insert_many([(0, 1, 2, 1), (1, 1, 1, 1)]), r"\(1, 1, 1, 1\) in row 1 has no length"),
        (lambda: left.insert((3, 0, 4, 0)), r"outside the slab \[-inf, 3\)"),
        (lambda: left.locate((3, 0)), r"\(3, 0\) lies outside"),
        (lambda: left.locate_many([(0, 0), (4, 0)]), "in row 1 lies outside"),
        (lambda: left.locate((math.nan, 0)), "NaN"),
        (lambda: left.split(3), "x = 3 is not inside"),
        (lambda: left.union(right), r"\[-inf, 3\) and \[6, inf\) are not neighbours"),
        (lambda: left.union(left), "not neighbours"),
        (lambda: left.union(middle), r"disagree on the segment \(0, 0, 9, 9\)"),
        (lambda: left.union(TrapezoidMap(slab=(3, 4), dbu_um=1)), "dbu_um"),
        (lambda: TrapezoidMap(slab=(2, 2)), "no width"),
    ]:
        with pytest.raises(RequestError, match=words):
            call()
    with pytest.raises(LimitError, match="too far"):
        left.insert((0, 0, 1e30, 0))
    assert [each._slab.fields() for each in (left, middle, right)] == before
    middle.insert((0, 0, 9, 9))
    right.union(middle)
    assert right.slab == (3, math.inf) and (9, 0, 0, 9) in right and (9, 0, 0, 8) not in right
    with pytest.raises(RequestError, match="taken over"):
        middle.locate((4, 4))
