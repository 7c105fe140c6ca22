"""Slanted shapes through the whole tiler, in tiles so small that most pieces cross a seam."""

import random
from fractions import Fraction

import gdstk
import numpy as np
import pytest
from support.drawn import write_outlines
from support.exact import ExactMask, random_outline, rectangle
from support.programs import tree

import maskarea
from maskarea.base.expression import Operator
from maskarea.layout.selection import select
from maskarea.request.outlines import merged_pieces
from maskarea.tiling.job import Operand, Tuning, Wants
from maskarea.tiling.run.jobs import MaskJob
from maskarea.tiling.run.tiler import Tiler


def operands_in(path, count):
    cell = select(maskarea.read(path), None)
    keys = [f"{number}/0" for number in range(1, count + 1)]
    return tuple(Operand(cell.store, cell.cell, (cell.layers[key],) if key in cell.layers else ()) for key in keys)


def rows(pieces, scale):
    """Sorted so that rounding errors cannot change the order."""
    table = [[float(piece.area) / scale**2, *(float(x) / scale for x in piece.bounds), piece.holes] for piece in pieces]
    return np.array(sorted(table, key=lambda row: [round(value + 0.0123456, 5) for value in row]))


def check(path, layers, program=(0,), region=None, scale=1):
    """`layers` are the outlines that the file holds, once placed."""
    mask = tree(operands_in(path, len(layers)), program)
    exact = ExactMask(layers, program, region)
    for tuning in (Tuning(leaf_shapes=1, leaf_side=2 * scale), Tuning(leaf_shapes=40, leaf_side=scale), Tuning()):
        [plain] = Tiler(2, tuning).run([MaskJob(mask, Wants(), region)])
        assert float(plain.area) == pytest.approx(exact.area, rel=1e-9)
        for contact in ("corner", "edge"):
            wants = Wants(perimeter=True, contact=contact, listed=1000, drawing=tuning.leaf_shapes == 1)
            [found] = Tiler(1, tuning).run([MaskJob(mask, wants, region)])
            pieces = exact.pieces(contact)
            assert float(found.area) == pytest.approx(exact.area, rel=1e-9)
            assert float(found.perimeter) == pytest.approx(exact.perimeter, rel=1e-9)
            assert sum(count for _, count in found.piece_areas) == len(pieces)
            np.testing.assert_allclose(rows(found.largest, scale), rows(pieces, scale), atol=1e-5)
            if wants.drawing:
                merged = merged_pieces(found.drawing.flatten())
                assert all(shape.is_valid for shape in merged)
                areas = [float(piece.area) for piece in pieces]
                np.testing.assert_allclose([shape.area for shape in merged], areas, atol=1e-8 * scale**2)


def check_random_layout(path, seed):
    rng = random.Random(seed)
    size, scale = rng.choice((3, 4, 6)), rng.choice((1, 1, 7, 1000, 100_003))

    def outline():
        dx, dy = rng.randint(-size, 0), rng.randint(-size, 0)
        return [((x + dx) * scale, (y + dy) * scale) for x, y in random_outline(rng, 0, size)]

    layers = [[outline() for _ in range(rng.randint(2, 6))] for _ in range(rng.choice((1, 1, 2)))]
    program = (0,) if len(layers) == 1 else (0, 1, rng.choice(list(Operator)))
    region = rng.choice((None, None, tuple(Fraction(side * scale, 2) for side in (-4, -3, 2, 5))))
    check(write_outlines(path, *layers), layers, program, region, scale)


@pytest.mark.parametrize("seed", range(40))
def test_random_outlines(tmp_path, seed):
    check_random_layout(tmp_path / "random.gds", seed)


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
