"""The filler's compiled loops against brute force."""

import itertools

import numpy as np
import pytest
import shapely

from maskarea.filling._native import add_areas, arrays_of, lattice_sites, packed_sites
from maskarea.filling.bins import Bins, Demands, share_out
from maskarea.filling.obstacles import staircases


def pairs(packed):
    return [tuple(pair) for pair in np.frombuffer(packed, np.int64).reshape(-1, 2).tolist()]


def random_obstacles(rng):
    corners = rng.integers(-30, 30, (rng.integers(0, 12), 2))
    boxes = np.hstack([corners, corners + rng.integers(1, 15, corners.shape)])
    return [(boxes[::2].copy(), (4, 3, 1, 1)), (boxes[1::2].copy(), (2, 2, -1, 0))]


def is_free(x, y, obstacles):
    return not any(
        x1 - left < x < x2 + right and y1 - bottom < y < y2 + top
        for boxes, (left, bottom, right, top) in obstacles
        for x1, y1, x2, y2 in boxes.tolist()
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_free_sites_of_a_lattice(seed):
    rng = np.random.default_rng(seed)
    obstacles, (across, up) = random_obstacles(rng), rng.integers(1, 6, 2).tolist()
    every = [(-25 + column * across, -21 + row * up) for row in range(14) for column in range(17)]
    found = pairs(lattice_sites(obstacles, (-25, -21), (across, up), (17, 14), 1000))
    assert found == [site for site in every if is_free(*site, obstacles)]


@pytest.mark.parametrize("seed", range(30))
def test_packing_takes_the_lowest_then_leftmost_place(seed):
    rng = np.random.default_rng(seed)
    obstacles, grid, (across, up) = random_obstacles(rng), int(rng.integers(1, 3)), rng.integers(1, 7, 2).tolist()
    expected = []
    for y, x in itertools.product(range(-20, -20 + 24 * grid, grid), range(-22, -22 + 27 * grid, grid)):
        if is_free(x, y, obstacles) and all(abs(x - a) >= across * grid or y - b >= up * grid for a, b in expected):
            expected.append((x, y))
    assert pairs(packed_sites(obstacles, (-22, -20), grid, (across, up), (27, 24), 1000)) == expected


def arrays(sites, pitch):
    ordered = np.array(sorted(sites, key=lambda site: site[::-1]), np.int64).reshape(-1, 2)
    return np.frombuffer(arrays_of(ordered, pitch), np.int64).reshape(-1, 6).tolist()


@pytest.mark.parametrize("seed", range(20))
def test_arrays_hold_each_site_once(seed):
    rng = np.random.default_rng(seed)
    is_set = np.kron(rng.random((6, 5)) < 0.7, rng.random((4, 3)) < 0.7)
    sites = [(3 * column - 9, 5 * row - 7) for row, column in np.argwhere(is_set).tolist()]
    expanded = [
        (x + column * across, y + row * up)
        for x, y, columns, rows, across, up in arrays(sites, 3)
        for column, row in itertools.product(range(columns), range(rows))
    ]
    assert sorted(expanded) == sorted(sites)


def test_regular_patterns_take_few_arrays():
    assert len(arrays([(x, y) for x in range(40) for y in range(40) if (x + y) % 2], 1)) == 2
    assert len(arrays([(x, y) for x in range(40) for y in range(64) if y % 2 == 0 or y % 8 == 5], 1)) == 2
    assert [array[2] for array in arrays([(x, 0) for x in range(40_000)], 1)] == [32767, 7233]


def test_areas_by_bin():
    sites, xs, ys = np.random.default_rng(1).integers(0, 25, (40, 2)), [0, 2.5, 3, 17, 30], [0, 9, 10, 31]
    areas = np.zeros((3, 4))
    add_areas(sites, (5, 6), xs, ys, areas)
    shapes = shapely.box(*sites.T, *(sites + np.array([5, 6])).T)
    for row, column in np.ndindex(3, 4):
        inside = shapely.clip_by_rect(shapes, xs[column], ys[row], xs[column + 1], ys[row + 1])
        assert areas[row, column] == shapely.area(inside).sum()


@pytest.mark.parametrize("seed", range(10))
def test_a_staircase_covers_its_polygon_closely(seed):
    rng = np.random.default_rng(seed)
    polygon = shapely.convex_hull(shapely.multipoints(rng.integers(0, 40, (7, 2)) * rng.choice([1, 0.2], 2)))
    cover = shapely.union_all(shapely.box(*staircases([polygon], 0.5).T))
    assert polygon.difference(cover).area < 1e-9
    assert cover.difference(polygon.buffer(0.51, join_style="mitre", mitre_limit=100)).area < 1e-9


def shared(covered, capacity, windows, needs, allowances=None):
    """Bins of area 100 in one row."""
    bins = Bins(
        np.arange(len(covered) + 1.0), np.arange(2.0), np.array([covered], float), np.full((1, len(covered)), 100.0)
    )
    ranges, needs = np.array([(low, 0, high, 1) for low, high in windows]), np.array(needs, float)
    allowances = np.array(allowances or [np.inf] * len(needs), float)
    demands = Demands(ranges, needs, allowances, 0 * needs, needs)
    return share_out(bins, np.array([capacity], float), demands, needs, allowances).amounts[0].round(6).tolist()


def test_the_emptiest_bins_rise_first():
    assert shared([0, 20, 50, 0], [99, 99, 99, 5], [(0, 4)], [45]) == [30, 10, 0, 5]


def test_fill_for_one_window_counts_for_those_that_overlap_it():
    assert shared([0, 0, 0], [99] * 3, [(0, 2), (1, 3), (0, 3)], [60, 40, 60]) == [30, 30, 10]


def test_what_an_upper_limit_keeps_out_goes_elsewhere():
    assert shared([90, 0, 0, 0], [0, 99, 99, 99], [(0, 4), (0, 2)], [90, 0], [200, 10]) == [0, 10, 40, 40]
