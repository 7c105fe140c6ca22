"""`grow` and `shrink` of slanted masks against strips and wedges drawn by shapely, and against KLayout."""

import math
import random

import klayout.db as db
import numpy as np
import pytest
import shapely
from support.drawn import write_outlines
from support.masks import masks_in, random_convex

from maskarea.base.expression import Operator
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

WAYS = [(1, Tuning()), (2, Tuning(leaf_shapes=1, leaf_side=40))]


def sized(shape, length):
    """By a polygon for each edge and each corner."""
    parts, reach = [], abs(length)
    for polygon in shapely.get_parts(shapely.orient_polygons(shape.simplify(1e-7), exterior_cw=length < 0)):
        for ring in shapely.get_rings(polygon):
            points = np.array(ring.coords[:-1])
            for a, b, c in zip(points, np.roll(points, -1, 0), np.roll(points, -2, 0), strict=True):
                u, v = (b - a) / math.dist(a, b), (c - b) / math.dist(b, c)
                out_u, out_v = (reach * np.array([way[1], -way[0]]) for way in (u, v))
                parts.append(shapely.Polygon([a - out_u / 99, a + out_u, b + out_u, b - out_u / 99]))
                if (sine := u[0] * v[1] - u[1] * v[0]) > 0:
                    ahead = reach * min(1, sine / (1 + u @ v))
                    wedge = [b, b + out_u, b + out_u + ahead * u, b + out_v - ahead * v, b + out_v]
                    parts.append(shapely.MultiPoint(wedge).convex_hull)
    band = shapely.union_all([part.buffer(1e-6, join_style="mitre") for part in parts])
    return shape | band if length > 0 else shape - band


def measured(mask):
    return [Tiler(*way).run([MaskJob(mask, Wants(perimeter=True, contact="edge"))])[0] for way in WAYS]


def by(mask, length):
    return mask.sized(Operator.GROW if length > 0 else Operator.SHRINK, abs(length))


@pytest.mark.parametrize("seed", range(30))
def test_overlapping_polygons_at_any_angle(tmp_path, seed):
    rng = random.Random(seed)
    layers = [[random_convex(rng, 300, 250) for _ in range(count)] for count in (5, 2)]
    first, second = masks_in(write_outlines(tmp_path / "a.gds", *layers), 2)
    a, b = (shapely.union_all(list(map(shapely.Polygon, layer))) for layer in layers)
    length = rng.choice((-12, -3, 2, 15, 60))
    for mask, shape in (
        (by(first.joined(Operator.NOT, second), length), sized(a - b, length)),
        (by(first, length).joined(Operator.XOR, second), sized(a, length) ^ b),
    ):
        for summary in measured(mask):
            assert float(summary.area) == pytest.approx(shape.area, abs=0.003 * shape.length)
            assert float(summary.perimeter) == pytest.approx(shape.length, rel=1e-3)
            assert summary.pieces.kept == shapely.get_num_geometries(shape) * (shape.area > 0)


@pytest.mark.parametrize("lengths", [(300,), (-200,), (400, -400), (-150, 250), (100, 100, -350)])
@pytest.mark.parametrize("seed", range(3))
def test_octagons_and_a_disc_are_sized_as_by_klayout(tmp_path, seed, lengths):
    rng = random.Random(seed)
    corners = [(1, 0), (3, 0), (4, 1), (4, 3), (3, 4), (1, 4), (0, 3), (0, 1)]
    places = [(rng.randrange(9000), rng.randrange(9000), rng.randrange(300, 900)) for _ in range(9)]
    outlines = [[(x + size * i, y + size * j) for i, j in corners] for x, y, size in places]
    outlines.append([(round(3000 * math.cos(at / 10.2)) - 5000, round(3000 * math.sin(at / 10.2))) for at in range(64)])
    [mask] = masks_in(write_outlines(tmp_path / "a.gds", outlines), 1)
    # KLayout rounds each vertex to its grid, so it gets a finer one.
    region = db.Region([db.Polygon([db.Point(1000 * x, 1000 * y) for x, y in outline]) for outline in outlines])
    for length in lengths:
        mask, region = by(mask, length), region.sized(1000 * length).merged()
    for tuning in (Tuning(), Tuning(leaf_shapes=1, leaf_side=2000)):
        [summary] = Tiler(2, tuning).run([MaskJob(mask)])
        assert float(summary.area) == pytest.approx(region.area() / 1e6, abs=0.003 * region.perimeter() / 1e3)


def test_a_diamond_that_is_grown_and_shrunk_again_is_the_same(tmp_path):
    [mask] = masks_in(write_outlines(tmp_path / "a.gds", [[(0, 300), (300, 0), (600, 300), (300, 600)]]), 1)
    for summary in measured(by(mask, 25)):
        assert float(summary.area) == pytest.approx((300 * math.sqrt(2) + 50) ** 2, rel=2e-5)
    assert [summary.area for summary in measured(by(by(mask, 25), -25).joined(Operator.XOR, mask))] == [0, 0]
