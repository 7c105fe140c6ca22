"""Density against painted grids."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest
import shapely
from support.box_files import painted, random_boxes, write_boxes, write_cells
from support.drawn import write_outlines
from support.hierarchies import flattened, random_cells, write_hierarchy
from support.programs import tree
from support.raster import cells_of

import maskarea
from maskarea.base.expression import Operator
from maskarea.layout.selection import select
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.tiling.operands import Operand
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning


def starts_and_ends(low, high, size, step, edge):
    spans, start = [], low
    while start + size <= high:
        spans.append((start, start + size))
        start += step
    if edge != "drop" and (not spans or spans[-1][1] < high):
        spans.append((start if edge == "clip" else max(low, high - size), high))
    return spans


@pytest.mark.parametrize("seed", range(30))
def test_the_cells_between_fixed_lines_in_a_hierarchy(tmp_path, seed):
    rng = random.Random(seed)
    cells = random_cells(rng)
    top = select(maskarea.read(write_hierarchy(tmp_path / "a.gds", cells)), "TOP")
    first, second = (
        Operand(top.store, top.cell, (top.layers[key],) if key in top.layers else ()) for key in ("1/0", "2/0")
    )
    covered = cells_of(flattened(cells, 1)) - cells_of(flattened(cells, 2))
    xs, ys = (tuple(map(Fraction, sorted(rng.sample(range(-60, 60), rng.randint(2, 12))))) for _ in range(2))
    expected = [
        len(covered & cells_of([tuple(map(int, (left, bottom, right, up)))]))
        for bottom, up in pairwise(ys)
        for left, right in pairwise(xs)
    ]
    for threads, tuning in [(1, Tuning()), (3, Tuning(leaf_shapes=2)), (2, Tuning(leaf_shapes=9))]:
        order = MaskJob(
            tree((first, second), (0, 1, Operator.NOT)), Wants(lines=(xs, ys)), (xs[0], ys[0], xs[-1], ys[-1])
        )
        [summary] = Tiler(threads, tuning).run([order])
        assert summary.cells.counts == [area * summary.cells.per_unit for area in expected]
        assert summary.area == sum(expected)


@pytest.mark.parametrize("edge", ["shift", "clip", "drop"])
@pytest.mark.parametrize("seed", range(20))
def test_windows_in_a_boundary_of_any_shape(tmp_path, seed, edge):
    rng = random.Random(seed)
    shapes, outline = random_boxes(rng, 60, 40), random_boxes(rng, rng.choice((1, 4)), 40, 35)
    path = write_boxes(tmp_path / "a.gds", {"1/0": shapes, "2/0": outline}, dbu_um=1)
    size = rng.randint(2, 20)
    step = rng.randint(1, size)
    options = {"boundary": "2/0", "window": size, "step": step, "edge": edge, "min_density": 0.4, "max_density": 0.6}
    layer = maskarea.density(path, layers="1/0", **options).layers["1/0"]

    room = painted(outline, 40)
    mask = painted(shapes, 40) & room
    lefts, bottoms, rights, tops = zip(*outline, strict=True)
    expected = []
    for bottom, top in starts_and_ends(min(bottoms), max(tops), size, step, edge):
        for left, right in starts_and_ends(min(lefts), max(rights), size, step, edge):
            area, inside = (int(each[left:right, bottom:top].sum()) for each in (mask, room))
            if inside:
                add, remove = max(0, 4 * inside - 10 * area) / 10, max(0, 10 * area - 6 * inside) / 10
                expected.append(((left, bottom, right, top), area / inside, area, add, remove))
    assert [(w.bbox, w.density, w.area_dbu2, w.add_um2, w.remove_um2) for w in layer.windows] == expected
    assert (layer.density, layer.boundary.area_dbu2) == (mask.sum() / room.sum(), room.sum())
    assert layer.window_count == len(expected)
    assert layer.min_density == min((each[1] for each in expected), default=None)


def test_slanted_shapes_in_a_slanted_boundary_agree_with_shapely(tmp_path):
    shapes = [[(0, 0), (9000, 1000), (3000, 8000)], [(2000, 2000), (9500, 2000), (9500, 4000), (2000, 4000)]]
    octagon = [(2000, 0), (7000, 0), (9000, 2000), (9000, 7000), (7000, 9000), (2000, 9000), (0, 7000), (0, 2000)]
    path = write_outlines(tmp_path / "a.gds", shapes, [octagon])
    layer = maskarea.density(path, layers="1/0", boundary="2/0", window=2.5, step=1).layers["1/0"]
    room = shapely.Polygon(octagon)
    mask = shapely.union_all([shapely.Polygon(each) for each in shapes]) & room
    assert not layer.exact
    assert layer.window_count == 64
    for window in layer.windows:
        box = shapely.box(*window.bbox)
        assert window.density == pytest.approx((mask & box).area / (room & box).area, abs=1e-9)


def test_windows_need_not_lie_on_the_layouts_grid(tmp_path):
    path = write_boxes(tmp_path / "a.gds", {"1/0": [(0, 0, 1, 2)], "2/0": [(0, 0, 2, 2)]}, dbu_um=1)
    windows = maskarea.density(path, layers="1/0", window=1.6, step=0.3).layers["1/0"].windows
    assert [window.density for window in windows[:3]] == [10 / 16, 7 / 16, 6 / 16]
    assert windows[1].bbox == (0.3, 0, 1.9, 1.6)


def test_a_region_is_the_boundary_or_cuts_it(tmp_path):
    path = write_boxes(tmp_path / "a.gds", {"1/0": [(0, 0, 1, 2)], "2/0": [(0, 0, 4, 2)]}, dbu_um=1)
    assert maskarea.density(path, layers="1/0", region=(-3, 0, 2, 2)).layers["1/0"].density == 0.2
    assert maskarea.density(path, layers="1/0", region=(-3, 0, 2, 2), boundary="2/0").layers["1/0"].density == 0.5


def test_a_technology_brings_its_layers_limits_and_windows(tmp_path):
    layers = {"189/0": [(0, 0, 1000, 900)], "8/0": [(0, 0, 300, 900)], "8/22": [(200, 0, 400, 900)]}
    path = write_boxes(tmp_path / "a.gds", {**layers, "8/24": [(0, 0, 100, 900)]}, dbu_um=1)
    result = maskarea.density(path, tech="ihp-sg13g2")
    metal = result.layers["Metal1_filled"]
    assert (metal.density, metal.limits, metal.add_um2) == (0.3, (0.35, 0.6), 45_000)
    assert (metal.window_um, metal.step_um, metal.edge, metal.window_limits) == (800, 400, "shift", (0.25, 0.75))
    assert [(window.density, window.add_um2) for window in metal.windows] == [(0.375, 0), (0.25, 1)] * 2
    assert result.layers["Metal2_filled"].add_um2 == 315_000
    assert "LBE" not in result.layers
    assert maskarea.density(path, tech="ihp-sg13g2", layers="8/0 + 8/22 - 8/24").layers.popitem()[1].add_um2 == 45_000
    assert maskarea.density(path, tech="ihp-sg13g2", layers="Metal1").layers["Metal1"].limits == (None, None)


def test_a_doubtful_boundary_warns(tmp_path):
    ring = [(0, 0, 20, 1), (0, 19, 20, 20), (0, 0, 1, 20), (19, 0, 20, 20)]
    path = write_boxes(tmp_path / "a.gds", {"68/20": [(0, 0, 9, 9)], "2/0": ring}, dbu_um=1)
    assert "What a ring encloses" in maskarea.density(path, boundary="2/0").warnings[0]
    assert "has no prBoundary" in maskarea.density(path, tech="sky130").warnings[0]
    path = write_boxes(tmp_path / "b.gds", {"68/20": [(0, 0, 9, 9)], "235/4": [(0, 0, 3, 3)]}, dbu_um=1)
    assert "no prBoundary of its own" in maskarea.density(path, tech="sky130").warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"boundary": "2/0"}, "nothing on the boundary 2/0"),
        ({"boundary": "1/0 - 1/0"}, "nothing on the boundary"),
        ({"boundary": (0, 0, 1, 1)}, "A box is a region"),
        ({"window": 0}, "above 0"),
        ({"step": 1}, "needs a window"),
        ({"window": 1, "step": 2}, "larger than the window"),
        ({"window": 0.001}, "the limit is 1,000,000"),
        ({"min_density": 35}, "write 0.35"),
        ({"min_density": 0.6, "max_density": 0.5}, "above the upper"),
        ({"edge": "wrap"}, "edge must be"),
        ({"region": (0, 0, 1e30, 1)}, "coordinate limit"),
    ],
)
def test_faulty_requests_name_the_cause(tmp_path, options, cause):
    path = write_cells(tmp_path / "a.gds", {"A": {"1/0": [(0, 0, 9000, 9000)]}, "B": {"2/0": [(0, 0, 1, 1)]}})
    with pytest.raises(maskarea.MaskareaError, match=cause):
        maskarea.density(path, cell="A", **options)


def test_a_limit_is_held_only_to_those_of_the_layers_asked_for(tmp_path):
    path = write_boxes(tmp_path / "a.gds", {"72/20": [(0, 0, 100, 100)], "65/20": [(0, 0, 200, 100)]})
    met5 = maskarea.density(path, tech="sky130", layers="met5", min_density=0.6).layers["met5"]
    assert (met5.density, met5.limits) == (0.5, (0.6, 0.76))
    with pytest.raises(maskarea.RequestError, match=r"for diff_filled, the lower limit, 0\.6, is above"):
        maskarea.density(path, tech="sky130", min_density=0.6)
