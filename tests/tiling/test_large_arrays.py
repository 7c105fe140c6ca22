"""Arrays too large to be opened copy by copy: skewed, nested, and over each other at different pitches."""

import itertools
import random
import weakref
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from support import streams
from support.hierarchies import Cell, Use, flattened, write_hierarchy

import maskarea
from maskarea.tiling.run.branches import Branch, TaskTree

N = 10**6
SQUARE = Cell([(1, (0, 0, 4, 4))], [])


def array(cell, counts, steps, origin=(0, 0)):
    return Use(cell, False, 0, origin, counts, steps)


def times(count, step):
    return count * step[0], count * step[1]


def random_steps(rng):
    while True:
        skew = rng.choice((0, 1, 3))
        (a, b), (c, d) = steps = [
            (rng.choice((-1, 1)) * rng.randint(2, 5), rng.randint(-skew, skew)),
            (rng.randint(-skew, skew), rng.choice((-1, 1)) * rng.randint(2, 5)),
        ]
        if a * d != b * c:
            return tuple(rng.sample(steps, 2))


def check_against_flat(path, cells):
    """The same boxes in a CSV file meet no array code."""
    boxes = np.array(flattened(cells, 1))
    flat = path / "flat.csv"
    flat.write_text("x1_nm,y1_nm,x2_nm,y2_nm\n" + "%d,%d,%d,%d\n" * len(boxes) % tuple(boxes.ravel().tolist()))

    def figures(file):
        layout = maskarea.read(file)
        [area] = maskarea.area(layout, perimeter=True).layers.values()
        [pieces] = maskarea.components(layout, contact="edge").layers.values()
        return area.area_dbu2, area.perimeter_dbu, pieces.components

    assert figures(write_hierarchy(path / "a.gds", cells)) == figures(flat)


@pytest.mark.parametrize("seed", range(12))
def test_skewed_arrays_over_each_other_and_under_a_wire(tmp_path, seed):
    rng = random.Random(seed)
    leaf = Cell([(1, (0, 0, rng.randint(1, 3), rng.randint(1, 2)))], [])
    uses = [
        array(0, (rng.randint(70, 200), rng.randint(70, 200)), random_steps(rng), (rng.randint(-9, 9), 1))
        for _ in range(rng.randint(1, 3))
    ]
    check_against_flat(tmp_path, [leaf, Cell([(1, (-500, 40, 500, 43))], uses)])


@pytest.mark.parametrize("seed", range(12))
def test_an_array_of_arrays_that_goes_on_overlaps_or_leaves_gaps(tmp_path, seed):
    rng = random.Random(seed)
    steps = random_steps(rng)
    counts, repeats = rng.choice([((16, 17), (17, 15)), ((16, 17), (17, 15)), ((260, 1), (1, 260))])
    outer = tuple(
        times(rng.choice((1, -1)) * (count + rng.choice((0, 0, 0, -1, 1))), step)
        for count, step in zip(counts, steps, strict=True)
    )
    use = array(1, repeats, outer)._replace(turns=rng.choice((0, 2)))
    check_against_flat(tmp_path, [Cell([(1, (0, 0, 1, 2))], []), Cell([], [array(0, counts, steps)]), Cell([], [use])])


def nested(leaf, steps, level):
    """Two cells, the first of which has the number `level`, with a million by a million copies."""
    outer = tuple(times(1000, step) for step in steps)
    return [Cell([], [array(leaf, (1000, 1000), steps)]), Cell([], [array(level, (1000, 1000), outer)])]


def test_a_skewed_array_of_skewed_arrays(tmp_path):
    path = write_hierarchy(tmp_path / "a.gds", [SQUARE, *nested(0, ((10, 3), (-2, 11)), 1)])
    assert maskarea.components(path).layers["1/0"].components == N * N
    [covered] = maskarea.area(path, perimeter=True).layers.values()
    assert (covered.area_dbu2, covered.perimeter_dbu) == (16 * N * N, 16 * N * N)


@pytest.mark.parametrize("steps", [((5, 1), (-1, 5)), ((4, 1), (0, 9)), ((4, 4), (-5, 5)), ((9, 1), (22, 2))])
def test_a_skewed_array_whose_copies_are_apart_or_only_just_touch(tmp_path, steps):
    check_against_flat(tmp_path, [SQUARE, Cell([], [array(0, (70, 70), steps)])])


def test_a_skewed_array_of_overlapping_squares_is_one_piece(tmp_path):
    path = write_hierarchy(tmp_path / "a.gds", [SQUARE, *nested(0, ((3, 1), (0, 3)), 1)])
    assert maskarea.components(path).layers["1/0"].components == 1


def test_the_difference_of_two_arrays_of_different_pitch(tmp_path):
    old = write_hierarchy(tmp_path / "old.gds", [SQUARE, *nested(0, ((10, 0), (0, 10)), 1)])
    new = write_hierarchy(tmp_path / "new.gds", [SQUARE, *nested(0, ((16, 0), (0, 16)), 1)])
    shared = sum(x % 10 < 4 and x % 16 < 4 for x in range(80)) * (10 * N // 80)
    layer = maskarea.diff(old, new).layers["1/0"]
    assert layer.added_dbu2 == layer.removed_dbu2 == 16 * N * N - shared**2


def under_polygons(count, polygons):
    """An array of 6 by 7 boxes at a pitch of 10 on layer 1, and the polygons on layer 2."""
    repetition = streams.unsigned(1, count - 2, count - 2, 10, 10)
    records = [streams.oasis_cell(b"TOP"), streams.oasis_box(6, 7, repetition=repetition)]
    for points in polygons:
        steps = b"".join(streams.delta(x - u, y - v) for (u, v), (x, y) in itertools.pairwise(points))
        records.append(bytes([21, 0x3B]) + streams.unsigned(2, 0, 4, len(points) - 1) + steps)
        records.append(streams.signed(*points[0]))
    return streams.read_bytes(streams.oasis(*records))


@pytest.mark.parametrize("seed", range(6))
def test_long_slanted_edges_across_an_array(seed):
    rng = random.Random(seed)
    grid = rng.choice((1, 50, 400))
    corners = [[grid * rng.randint(-400 // grid, 2400 // grid) for _ in "xy"] for _ in range(5)]
    outline = shapely.MultiPoint(corners).convex_hull
    layout = under_polygons(200, [[(int(x), int(y)) for x, y in outline.exterior.coords[:-1]]])
    x, y = np.mgrid[:2000:10, :2000:10].reshape(2, -1)
    boxes = shapely.box(x, y, x + 6, y + 7)
    shapely.prepare(outline)
    inside = shapely.contains(outline, boxes)
    parts = shapely.area(shapely.intersection(boxes[shapely.intersects(outline, boxes) & ~inside], outline))
    area = pytest.approx(42 * inside.sum() + parts.sum(), rel=1e-9)
    assert maskarea.area(layout, layers="1/0 & 2/0").layers["1/0 & 2/0"].area_dbu2 == area
    [both] = maskarea.components(layout, layers="1/0 & 2/0").layers.values()
    assert (both.area_dbu2, both.components) == (area, inside.sum() + (parts > 1e-9).sum())


def test_a_diagonal_wire_across_a_million_by_a_million_boxes():
    layout = under_polygons(N, [[(0, 0), (1, 0), (10 * N + 1, 10 * N), (10 * N, 10 * N)]])
    [layer] = maskarea.components(layout, layers="1/0 + 2/0").layers.values()
    assert (layer.area_dbu2, layer.components) == (pytest.approx(42 * N * N + 4.5 * N, abs=1), N * N - N + 1)


def test_summaries_are_let_go_once_they_are_joined():
    """Equal tiles wait for each other, so all are joined in one rush at the end."""
    tasks = weakref.WeakSet()
    alive_at_joins = []

    class Task:
        def __init__(self, level):
            self.weight, self.key = level, bytes([level])
            tasks.add(self)

        def copy_summary(self, equal):
            pass

    class Solver:
        def prepare(self, task, space):
            return False

        def solve(self, task, space):
            pass

        def divide(self, task, space):
            return Task(task.weight - 1), Task(task.weight - 1)

        def join(self, task, low, high):
            alive_at_joins.append(len(tasks))

    steps = []
    tree = TaskTree(Solver(), SimpleNamespace(add=steps.extend), 0, lambda task: None)
    tree.grow(Branch(Task(30), 1.0, None), None)
    while steps:
        steps.pop(0)(None)
    assert alive_at_joins[-1] < 10
