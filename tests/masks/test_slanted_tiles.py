"""Slanted shapes through the whole tiler, in tiles so small that most pieces cross a seam."""

import random

import gdstk
import numpy as np
import pytest
import shapely
from support.drawn import write_outlines
from support.exact import ExactMask, random_outline, rectangle
from support.programs import tree
from support.slanted import check, check_orientations, check_random_layout, operands_in

import maskarea
from maskarea.base.expression import Operator
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.tiling.run.tiler import Tiler


@pytest.mark.parametrize("seed", range(40))
def test_random_outlines(tmp_path, seed):
    check_random_layout(tmp_path / "random.gds", seed)


@pytest.mark.parametrize("seed", range(16))
def test_crowds_are_unchanged_by_the_eight_orientations_and_by_tiles(tmp_path, seed):
    check_orientations(tmp_path / "crowd.gds", seed)


def check_random_array(path, seed):
    rng = random.Random(seed)
    outlines = [random_outline(rng, 0, 4) for _ in range(2)]
    pitch, turns, mirrored = rng.randint(3, 5), rng.randrange(4), rng.random() < 0.5
    library = gdstk.Library(unit=1e-9, precision=1e-9)
    unit = library.new_cell("UNIT").add(*map(gdstk.Polygon, outlines))
    array = gdstk.Reference(unit, (1, -2), turns * np.pi / 2, 1, mirrored, 3, 2, (pitch, pitch))
    library.new_cell("TOP").add(array)
    library.remap({(0, 0): (1, 0)})
    library.write_gds(path)
    check(path, [[polygon.points.round().astype(int).tolist() for polygon in array.get_polygons()]])


@pytest.mark.parametrize("seed", range(8))
def test_random_arrays_of_slanted_cells(tmp_path, seed):
    check_random_array(tmp_path / "array.gds", seed)


def test_two_triangles_on_one_diagonal_stay_one_piece_across_seams(tmp_path):
    below, above = [(0, 0), (9973, 0), (9973, 7001)], [(0, 0), (9973, 7001), (0, 7001)]
    specks = [rectangle(x, x * 7 // 10, x + 3, x * 7 // 10 + 3) for x in range(500, 9500, 900)]
    check(write_outlines(tmp_path / "two.gds", [below, above, *specks]), [[below, above, *specks]], scale=1000)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_wedge_whose_tip_is_where_four_tiles_meet(tmp_path, transposed, sign):
    """Both runs reach the corner of the tile that holds the wedge, yet the gap parts them."""
    outlines = [[(-4, 0), (0, 0), (-4, 2)], [(0, 0), (4, 0), (4, 4), (-2, 4)], rectangle(-4, -4, 0, 0)]
    for across in (1, -1):
        layer = [[(across * x, sign * y)[:: -1 if transposed else 1] for x, y in outline] for outline in outlines]
        check(write_outlines(tmp_path / "wedge.gds", layer), [layer])


def test_a_shape_has_its_own_area_by_non_zero_winding(tmp_path):
    rng = random.Random(3)
    outlines = [[(rng.randint(0, 9), rng.randint(0, 9)) for _ in range(rng.randint(3, 12))] for _ in range(60)]
    operands = operands_in(write_outlines(tmp_path / "knots.gds", *([outline] for outline in outlines)), len(outlines))
    for outline, operand in zip(outlines, operands, strict=True):
        assert float(Tiler(1).census(operand).drawn_area) == pytest.approx(ExactMask([[outline]]).area, abs=1e-6)


def test_one_triangle_drawn_in_two_ways_leaves_no_area(tmp_path):
    whole = [[(0, 0), (29919, 0), (29919, 21003)]]
    parts = [[(0, 0), (9973, 0), (9973, 7001)], [(9973, 0), (29919, 0), (29919, 21003), (9973, 7001)]]
    mask = tree(operands_in(write_outlines(tmp_path / "two.gds", whole, parts), 2), (0, 1, Operator.XOR))
    assert Tiler(1).run([MaskJob(mask, Wants())])[0].area == 0


def test_a_pile_of_crossing_outlines_is_cut_and_measures_the_same(tmp_path):
    rng = random.Random(1)
    triangles = [[(rng.randrange(9000), rng.randrange(9000)) for _ in range(3)] for _ in range(800)]
    mask = tree(operands_in(write_outlines(tmp_path / "a.gds", triangles), 1))
    [summary] = Tiler(1).run([MaskJob(mask, Wants(perimeter=True, contact="corner", listed=1, drawing=True))])
    union = shapely.union_all(shapely.polygons(triangles))
    assert (float(summary.area), float(summary.perimeter)) == pytest.approx((union.area, union.length), rel=1e-9)
    assert (summary.largest[0].holes, summary.pieces.kept) == (len(union.interiors), 1)
    assert summary.drawing.size > 1 + len(union.interiors)  # more rings than one tile would give


def spokes(count):
    turns = np.linspace(0, 2 * np.pi, 2 * count, endpoint=False).reshape(-1, 2)
    return [[(0, 0), *((round(1e6 * np.cos(turn)), round(1e6 * np.sin(turn))) for turn in pair)] for pair in turns]


def test_thousands_of_wedges_with_one_tip(tmp_path):
    path = write_outlines(tmp_path / "star.gds", spokes(4000))
    assert maskarea.components(path, contact="edge").layers["1/0"].components == 4000
    assert maskarea.components(path, contact="corner").layers["1/0"].components == 1


def test_a_thousand_edges_that_cross_in_one_point_off_the_grid(tmp_path):
    """Bow ties whose edges all pass through (1/3, 0)."""

    def through(x, y):
        return (x, y), (1 - 2 * x, -2 * y)

    lines = [through(3000, 7 * number - 3500) for number in range(1000)]
    ties = [[*one, *other[::-1]] for one, other in zip(lines[::2], lines[1::2], strict=True)]
    path = write_outlines(tmp_path / "ties.gds", ties)
    assert maskarea.components(path, contact="edge").layers["1/0"].components == 1000
    assert maskarea.components(path, contact="corner").layers["1/0"].components == 1


def arrayed(path, outline, *arrays):
    library = gdstk.Library(unit=1e-9, precision=1e-9)
    cell = library.new_cell("SHAPE").add(gdstk.Polygon(outline, 1))
    for level, (columns, rows, step) in enumerate(arrays):
        cell = library.new_cell(f"A{level}").add(
            gdstk.Reference(cell, columns=columns, rows=rows, spacing=(step, step))
        )
    library.write_gds(path)
    return path


@pytest.mark.parametrize("arrays", [[(5000, 5000, 1)], [(300, 300, 1)], [(64, 64, 1), (64, 64, 67)]])
def test_a_deep_pile_of_slanted_copies_is_refused(tmp_path, arrays):
    path = arrayed(tmp_path / "pile.gds", [(0, 0), (10**6, 7), (13, 10**6)], *arrays)
    with pytest.raises(maskarea.LimitError, match="copies of slanted shapes lie over one another"):
        maskarea.area(path)


def test_a_diagonal_grating_is_no_pile(tmp_path):
    line = [(0, 0), (2, 0), (10**6 + 2, 10**6), (10**6, 10**6)]
    path = arrayed(tmp_path / "grating.gds", line, (20_000, 1, 5))
    assert maskarea.components(path).layers["1/0"].components == 20_000
