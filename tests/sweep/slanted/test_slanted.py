"""The slanted sweep in one window, and its predicates, against exact rationals."""

import math
import random
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from support.compiled import compiled
from support.exact import ExactMask, random_outline, rectangle
from support.programs import steps

from maskarea.base.expression import Operator
from maskarea.sweep.slanted._native import Meeting

BOOLEANS = Operator.OR, Operator.NOT, Operator.AND, Operator.XOR


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    return compiled(Path(__file__).with_name("slanted_driver.pyx"), tmp_path_factory.mktemp("driver"))


@pytest.fixture(scope="module")
def sweep(driver):
    def swept(size, *operands, program=(0,), contact="corner"):
        width, height = size if isinstance(size, tuple) else (size, size)
        tile = SimpleNamespace(**driver.swept(width, height, operands, steps(program), contact == "corner"))
        tile.runs = [[(Fraction(*low), Fraction(*high), piece) for low, high, piece in runs] for runs in tile.runs]
        return tile

    return swept


def in_order(rows, scale):
    """Sorted so that rounding errors cannot change the order."""
    rows = [[float(value) for value in row] for row in rows]
    return np.array(sorted(rows, key=lambda row: [round(value / scale + 0.0123456, 5) for value in row[1:]]))


def check_rings(tile):
    polygons, start = [], 0
    for end, piece, is_hole in tile.rings:
        ring, start = tile.points[start:end], end
        assert shapely.LinearRing(ring).is_ccw != is_hole
        if is_hole:
            polygons[-1][2].append(ring)
        else:
            polygons.append((piece, ring, []))
    areas = [0] * len(tile.pieces)
    for piece, shell, holes in polygons:
        assert shapely.Polygon(shell, holes).is_valid
        areas[piece] += shapely.Polygon(shell, holes).area
    assert areas == pytest.approx([piece[0] for piece in tile.pieces], rel=1e-8)


def check_trapezoids(tile, contact):
    """They fill the pieces, and their contacts make the same pieces."""
    areas = [0] * len(tile.pieces)
    for corners, piece in tile.trapezoids:
        areas[piece] += shapely.Polygon(corners).area
    assert areas == pytest.approx([piece[0] for piece in tile.pieces], rel=1e-8)
    groups = list(range(len(tile.trapezoids)))
    for one, other, meeting in tile.meetings:
        assert meeting != Meeting.IN_AREA
        if meeting == Meeting.ALONG_EDGE or (meeting == Meeting.IN_POINT and contact == "corner"):
            assert tile.trapezoids[one][1] == tile.trapezoids[other][1]
            groups = [groups[one] if group == groups[other] else group for group in groups]
    assert len(set(groups)) == len(tile.pieces)


def check_tile(sweep, width, height, operands, program=(0,), scale=1):
    exact = ExactMask(operands, program, (0, 0, width, height))
    transposed = [[[(y, x) for x, y in outline] for outline in outlines] for outlines in operands]
    across = ExactMask(transposed, program, (0, 0, height, width))
    for contact in ("corner", "edge"):
        tile = sweep((width, height), *operands, program=program, contact=contact)
        assert (tile.area, tile.perimeter) == pytest.approx((exact.area, exact.perimeter), rel=1e-9)
        wanted = [(piece.area, *piece.bounds, piece.holes) for piece in exact.pieces(contact)]
        np.testing.assert_allclose(in_order(tile.pieces, scale), in_order(wanted, scale), 1e-9, 1e-13 * scale**2)
        for side, (mask, at) in enumerate([(exact, 0), (across, 0), (exact, width), (across, height)]):
            assert [run[:2] for run in tile.runs[side]] == mask.runs_at(at, contact)
            assert all(tile.pieces[piece][1 + side] == at for *_, piece in tile.runs[side])
        check_rings(tile)
        check_trapezoids(tile, contact)


@pytest.mark.parametrize("scale", [1, 1_000_003, 2**46 + 1])
def test_random_outlines_on_a_tiny_grid(sweep, scale):
    for seed in range(scale, scale + 70):
        rng = random.Random(seed)
        size = rng.choice((2, 3, 4, 6))
        operands = [
            [[(x * scale, y * scale) for x, y in random_outline(rng, -1, size + 1)] for _ in range(rng.randint(1, 3))]
            for _ in range(rng.choice((1, 2)))
        ]
        program = (0,) if len(operands) == 1 else (0, 1, rng.choice(BOOLEANS))
        check_tile(sweep, size * scale, (size + 1) * scale, operands, program, scale)


def sign(value):
    return (value > 0) - (value < 0)


def cross(a, b, c, d):
    return (b[0] - a[0]) * (d[1] - c[1]) - (b[1] - a[1]) * (d[0] - c[0])


def height(edge, x):
    (x1, y1), (x2, y2) = edge
    return y1 + Fraction((x - x1) * (y2 - y1), x2 - x1)


@pytest.mark.parametrize("scale", [1, 3**12, 3**29])
def test_predicates_where_rounding_cannot_tell(driver, scale):
    """Edges of a tiny grid, scaled up, with some ends moved by the least step."""
    rng = random.Random(scale)

    def edge():
        ends = [(x * scale, rng.randrange(4) * scale + rng.choice((0, 0, 0, 1))) for x in rng.sample(range(4), 2)]
        return tuple(sorted(ends))

    def vertex(one, other):
        if cross(*one, *other) == 0:
            return one[0], one[0]
        x = one[0][0] + Fraction(cross(one[0], other[0], *other), cross(*one, *other)) * (one[1][0] - one[0][0])
        return (one, other), (x, height(one, x))

    for _ in range(1500):
        edges = [edge() for _ in range(5)]
        (first, u), (second, v), (line, other) = vertex(*edges[:2]), vertex(*rng.sample(edges, 2)), rng.sample(edges, 2)
        wanted = (u > v) - (u < v), sign(cross(*line, line[0], u)), sign(height(line, u[0]) - height(other, u[0]))
        assert driver.predicates(first, second, line, other) == wanted


def test_trapezoids_cut_by_others(driver):
    rng = random.Random(2)
    for _ in range(150):
        outline, *stencils = (random_outline(rng, 0, 5) for _ in range(rng.randint(2, 4)))
        parts = driver.clipped(5, outline, stencils, steps((0,)))
        for found, operator in zip(parts, (Operator.AND, Operator.NOT), strict=True):
            areas = [shapely.Polygon(corners).area for corners in found]
            assert sum(areas) == pytest.approx(ExactMask([[outline], stencils], (0, 1, operator)).area)
            assert min(areas, default=1) > 1e-9


def wave(rng, count, low):
    return [(x, low + rng.choice((0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 2))) for x in range(count)]


def test_chains_longer_than_a_stride_that_touch_cross_and_run_together(sweep):
    for seed in range(4):
        rng = random.Random(seed)
        top, floor = wave(rng, 90, 3), wave(rng, 90, 5 - seed % 2)
        floor[20:80] = top[20:80] if seed > 1 else floor[20:80]
        operands = [[[(0, 0), *top, (89, 0)]], [[(0, 9), *floor, (89, 9)]]]
        check_tile(sweep, 88, 8, operands, (0, 1, BOOLEANS[3 * (seed % 2)]))


def test_the_vertices_of_curves_and_of_their_copies_are_no_events(sweep):
    def disc(radius):
        turns = [2 * math.pi * step / 2000 for step in range(2000)]
        return [(10**7 + round(radius * math.cos(turn)), 10**7 + round(radius * math.sin(turn))) for turn in turns]

    discs = [disc(9 * 10**6), disc(8 * 10**6)]
    tile = sweep(2 * 10**7, discs[:1], discs[1:] * 2, program=(0, 1, Operator.NOT))
    assert [piece[-1] for piece in tile.pieces] == [1]
    assert tile.work < 20


def test_two_triangles_on_one_diagonal_abut_in_any_window(sweep):
    below, above = [(-700, -310), (911, -310), (911, 420)], [(-700, -310), (911, 420), (-700, 420)]
    tile = sweep(100, [below, above], contact="edge")
    assert (tile.pieces, tile.perimeter, len(tile.points)) == ([(100 * 100, 0, 0, 100, 100, 0)], 400, 4)


def test_collinear_edges_with_different_ends_abut_where_a_third_crosses(sweep):
    outlines = [[(0, 0), (21, 0), (21, 9)], [(7, 3), (28, 12), (7, 12)], [(10, 1), (13, 11), (11, 1)]]
    check_tile(sweep, 20, 20, [outlines])
    assert [piece[-1] for piece in sweep(20, outlines[:2], contact="edge").pieces] == [0]


def test_a_tip_on_an_edge_that_is_crossed_elsewhere_is_a_point_contact(sweep):
    outlines = [[(0, 0), (21, 0), (21, 9)], [(7, 3), (8, 9), (5, 9)], [(15, 1), (17, 11), (16, 1)]]
    assert len(sweep(30, outlines, contact="corner").pieces) == 1
    assert len(sweep(30, outlines, contact="edge").pieces) == 2


def test_a_spike_joins_nothing(sweep):
    spiked = [(0, 0), (2, 0), (2, 2), (8, 5), (4, 3), (2, 2), (0, 2)]
    assert [piece[0] for piece in sweep(10, [spiked, rectangle(7, 4, 9, 6)]).pieces] == [4, 4]


def test_a_wedge_that_reaches_a_side_parts_its_open_runs(sweep):
    notched = [(0, 0), (4, 0), (4, 1), (0, 2), (4, 3), (4, 4), (0, 4)]
    assert sweep(4, [notched], contact="edge").runs[0] == [(0, 2, 0), (2, 4, 1)]
    assert sweep(4, [notched], contact="corner").runs[0] == [(0, 4, 0)]


@pytest.mark.parametrize("operator", [Operator.NOT, Operator.XOR])
def test_identical_operands_leave_nothing(sweep, operator):
    rng = random.Random(5)
    outlines = [random_outline(rng, -(10**6), 2 * 10**6) for _ in range(20)]
    tile = sweep(10**6, outlines, [outline[::-1] for outline in outlines], program=(0, 1, operator))
    assert (tile.area, tile.perimeter, tile.pieces) == (0, 0, [])


def test_more_operands_than_the_table_of_answers_takes(sweep):
    rng = random.Random(7)
    program = (0, *(step for operand in range(1, 10) for step in (operand, BOOLEANS[3 * (operand % 2)])))
    check_tile(sweep, 4, 4, [[random_outline(rng, 0, 4)] for _ in range(10)], program)


def test_an_empty_tile(sweep):
    check_tile(sweep, 3, 4, [[]])
