"""Measures on slanted masks: known shapes, every pair of edges by shapely, and the same answer from any tiles."""

import math
import random
from fractions import Fraction
from itertools import combinations, pairwise, product

import pytest
import shapely
from support.drawn import write_outlines
from support.masks import masks_in, random_convex

from maskarea.base.expression import Operator
from maskarea.spacing.measures import Measure
from maskarea.spacing.spacing_job import SpacingJob
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

WAYS = [(1, Tuning()), (2, Tuning(leaf_shapes=1, leaf_side=24))]


def found(measure):
    whole, cut = (Tiler(*way).run([SpacingJob((measure,), 1000)])[0][0].worst for way in WAYS)

    def plain(faults):
        rows = [[*map(float, fault.bounds), -1 if fault.distance is None else fault.distance] for fault in faults]
        return sorted(rows, key=lambda row: [round(value + 0.123, 1) for value in row])

    assert plain(cut) == [pytest.approx(row, abs=0.02) for row in plain(whole)]
    return whole


def bar(x, y, length, width):
    """It rises at 45°, and is `width` wide along x."""
    return [(x, y), (x + width, y), (x + width + length, y + length), (x + length, y + length)]


def test_a_long_gap_at_45_degrees_is_one_fault_with_its_whole_edges(tmp_path):
    [mask] = masks_in(write_outlines(tmp_path / "a.gds", [bar(0, 0, 900, 50), bar(60, 0, 900, 50)]), 1)
    for way in WAYS:
        [[(total, [fault])]] = Tiler(*way).run([SpacingJob((Measure(mask, limit=Fraction(8)),), 9)])
        assert (total, fault.distance) == (1, pytest.approx(10 / math.sqrt(2), abs=1e-3))
        assert sorted(fault.edges) == [pytest.approx(edge, abs=0.01) for edge in ((55, 5, 950, 900), (60, 0, 955, 895))]
    assert not found(Measure(mask, limit=Fraction(7)))
    assert not found(Measure(mask, limit=Fraction(15, 2), slack=Fraction(1, 2)))


def test_tips_that_face_across_a_gap_are_no_narrow_place(tmp_path):
    left, right = [(0, 0), (60, 0), (100, 40), (60, 80), (0, 80)], [(103, 40), (143, 0), (200, 0), (200, 80), (143, 80)]
    [mask] = masks_in(write_outlines(tmp_path / "a.gds", [left, right]), 1)
    assert not found(Measure(mask, limit=Fraction(20), inverted=(True, True)))
    assert [fault.distance for fault in found(Measure(mask, limit=Fraction(20)))] == [pytest.approx(3)]


def test_a_sharp_tip_is_a_narrow_place_and_a_right_angle_is_not(tmp_path):
    [mask] = masks_in(write_outlines(tmp_path / "a.gds", [[(0, 0), (200, 0), (0, 200)]]), 1)
    faults = found(Measure(mask, limit=Fraction(10), inverted=(True, True)))
    assert [(fault.distance, round(fault.bounds[2]), round(fault.bounds[3])) for fault in faults] == [
        (0, 10, 200),
        (0, 200, 10),
    ]


def test_the_ends_of_slanted_edges_must_be_on_the_grid(tmp_path):
    [mask] = masks_in(write_outlines(tmp_path / "a.gds", [[(0, 0), (100, 0), (100, 52), (50, 100), (0, 100)]]), 1)
    assert [fault[:2] for fault in found(Measure(mask, grid=Fraction(5)))] == [((100, 52, 100, 52), 2)]


def test_only_the_wide_part_of_a_slanted_shape_needs_the_wider_gap(tmp_path):
    shapes = [bar(0, 0, 400, 100), bar(110, 0, 400, 20), bar(140, 0, 400, 20)]
    [mask] = masks_in(write_outlines(tmp_path / "a.gds", shapes), 1)
    wide = mask.sized(Operator.SHRINK, 20).sized(Operator.GROW, 20)
    [fault] = found(Measure(wide, mask, Fraction(12), exposed_only=True))
    assert fault.distance == pytest.approx(10 / math.sqrt(2), abs=0.01)
    assert sorted(round(x - y) for x, y, _, _ in fault.edges) == [100, 110]


def agree(faults, close, limit):
    """Each of some (distance, place) lies in a fault that is at least as close, and each fault has one as close."""
    boxes = [(fault.distance or 0, shapely.box(*map(float, fault.bounds)).buffer(0.01)) for fault in faults]
    for distance, place in close:
        assert distance > limit - 0.01 or any(least < distance + 0.01 and box.intersects(place) for least, box in boxes)
    for least, box in boxes:
        assert any(abs(distance - least) < 0.01 and box.intersects(place) for distance, place in close)


def near_pairs(pairs, limit):
    return [(a.distance(b), shapely.shortest_line(a, b)) for a, b in pairs if a.distance(b) < limit + 0.01]


@pytest.mark.parametrize("seed", range(25))
def test_gaps_between_convex_shapes_that_lie_apart(tmp_path, seed):
    rng, shapes = random.Random(seed), []
    for _ in range(40):
        shape = shapely.Polygon(random_convex(rng, 200, 60))
        shapes += [shape] * all(shape.distance(other) > 1 for other in shapes)
    outlines, half, limit = [shape.exterior.coords[1:] for shape in shapes], len(shapes) // 2, rng.randint(5, 14)
    first, second = masks_in(write_outlines(tmp_path / "a.gds", outlines[:half], outlines[half:]), 2)
    both = first.joined(Operator.OR, second)
    agree(found(Measure(both, limit=Fraction(limit))), near_pairs(combinations(shapes, 2), limit), limit)
    agree(
        found(Measure(first, second, Fraction(limit))), near_pairs(product(shapes[:half], shapes[half:]), limit), limit
    )
    plane = shapely.box(-99, -99, 400, 400)
    around = masks_in(write_outlines(tmp_path / "b.gds", [plane.exterior.coords[1:]], outlines), 2)
    walls = Measure(around[0].joined(Operator.NOT, around[1]), limit=Fraction(limit), inverted=(True, True))
    agree(found(walls), near_pairs(combinations(shapes, 2), limit), limit)


@pytest.mark.parametrize("seed", range(25))
def test_enclosure_of_convex_shapes_by_a_convex_one(tmp_path, seed):
    rng = random.Random(seed)
    outer, limit = shapely.Polygon(random_convex(rng, 1, 300, 12)), rng.randint(5, 25)
    inners = [shapely.Polygon(random_convex(rng, 5, 25)) for _ in range(16)]
    inners = [
        shapely.affinity.translate(shape, 70 * (at % 4) + 20, 70 * (at // 4) + 20) for at, shape in enumerate(inners)
    ]
    layers = [outer.exterior.coords[1:]], [shape.exterior.coords[1:] for shape in inners]
    masks = masks_in(write_outlines(tmp_path / "a.gds", *layers), 2)
    faults = found(Measure(masks[1], masks[0], Fraction(limit), (False, True), overlap=Operator.NOT))
    sides = [shapely.LineString(ends) for ends in pairwise(outer.exterior.coords)]
    close = near_pairs(product(filter(outer.covers, inners), sides), limit)
    agree(faults, close + [(0, shape - outer) for shape in inners if not outer.covers(shape)], limit)


@pytest.mark.parametrize(("run", "count"), [(399, 1), (401, 0)])
def test_a_run_with_slanted_jogs_is_measured_whole_across_seams(tmp_path, run, count):
    jogs = [(x + dx, 2 * (x // 40 % 2)) for x in range(0, 400, 40) for dx in (0, 33)]
    shapes = [[*jogs, (400, 2), (400, 60), (0, 60)], [(-50, -8), (450, -8), (450, -15), (-50, -15)]]
    [mask] = masks_in(write_outlines(tmp_path / "a.gds", shapes), 1)
    wide = mask.sized(Operator.SHRINK, 10).sized(Operator.GROW, 10)
    assert len(found(Measure(wide, mask, Fraction(12), run=Fraction(run), exposed_only=True))) == count
