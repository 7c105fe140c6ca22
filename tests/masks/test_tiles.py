"""The whole tiler against painted grids, in tiles so small that most pieces cross a seam."""

import itertools
import operator
import random
from fractions import Fraction

import pytest
from support.box_files import random_boxes
from support.drawn import write_outlines
from support.engines import ENGINES
from support.hierarchies import Cell, Use, flattened, random_cells, write_hierarchy
from support.masks import counts_of
from support.programs import tree
from support.raster import cells_of, described, flood, perimeter_of

import maskarea
from maskarea.base.expression import Operator
from maskarea.layout.selection import select
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import PieceFilter, Wants
from maskarea.tiling.operands import Operand
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

SET_OPERATIONS = {
    Operator.OR: operator.or_,
    Operator.NOT: operator.sub,
    Operator.AND: operator.and_,
    Operator.XOR: operator.xor,
}
WAYS = [
    (1, Tuning()),
    (1, Tuning(leaf_shapes=2)),
    (3, Tuning(leaf_shapes=5)),
    (2, Tuning(leaf_shapes=7, reuse=False)),
    (2, Tuning(leaf_shapes=16, cache_bytes=6000)),
]


def operands_in(path, layers=1):
    cell = select(maskarea.read(path), "TOP")
    keys = [f"{number}/0" for number in range(1, layers + 1)]
    return tuple(Operand(cell.store, cell.cell, (cell.layers[key],) if key in cell.layers else ()) for key in keys)


def flat_mask(path, boxes):
    return tree(operands_in(write_hierarchy(path, [Cell([(1, box) for box in boxes], [])])))


def check(mask, cells, region=None):
    """Hold every answer about a mask to its painted cells, however the work is cut."""
    area, perimeter = len(cells), perimeter_of(cells)
    for contact in ("corner", "edge"):
        pieces = [described(piece, contact) for piece in flood(cells, contact)]
        pieces.sort(key=lambda piece: (-piece[0], piece[1], piece[2]))
        for (threads, tuning), engine in itertools.product(WAYS, ENGINES):
            tiler = Tiler(threads, tuning)
            wants = Wants(perimeter=contact == "edge", engine=engine)
            [plain] = tiler.run([MaskJob(mask, wants, region)])
            assert (plain.area, plain.perimeter) == (area, perimeter * wants.perimeter)
            [full] = tiler.run([MaskJob(mask, wants._replace(perimeter=True, contact=contact, listed=25), region)])
            assert plain.engines | full.engines <= {engine} and (not area or plain.engines == full.engines == {engine})
            assert (full.area, full.perimeter, full.exact) == (area, perimeter, True)
            assert full.pieces == counts_of([piece[0] for piece in pieces])
            assert [tuple(piece) for piece in full.largest] == pieces[:25]


@pytest.mark.parametrize("seed", range(40))
def test_boxes_on_a_tiny_grid_in_any_order_and_transposed(tmp_path, seed):
    rng = random.Random(seed)
    boxes = random_boxes(rng, *rng.choice([(5, 5, 3), (25, 10, 3), (70, 24, 5), (300, 40, 3)]))
    check(flat_mask(tmp_path / "a.gds", boxes), cells_of(boxes))
    others = [(y1 - 99, x1, y2 - 99, x2) for x1, y1, x2, y2 in rng.sample(boxes * 2, 2 * len(boxes))]
    check(flat_mask(tmp_path / "b.gds", others), cells_of(others))


@pytest.mark.parametrize("seed", range(60))
def test_a_random_hierarchy(tmp_path, seed):
    cells = random_cells(random.Random(seed), layers=1)
    [operand] = operands_in(write_hierarchy(tmp_path / "a.gds", cells))
    boxes = flattened(cells, 1)
    check(tree((operand,)), cells_of(boxes))
    census = Tiler().census(operand)
    assert (census.shapes, census.drawn_area) == (len(boxes), sum(len(cells_of([box])) for box in boxes))


@pytest.mark.parametrize("seed", range(40))
def test_an_expression_over_a_random_hierarchy_in_a_region(tmp_path, seed):
    rng = random.Random(1000 + seed)
    cells = random_cells(rng, layers=3)
    painted = [cells_of(flattened(cells, layer)) for layer in (1, 2, 3)]
    first, second = rng.choices(list(SET_OPERATIONS), k=2)
    a, b, c = rng.choices(range(3), k=3)  # an operand may come twice
    result = SET_OPERATIONS[second](painted[a], SET_OPERATIONS[first](painted[b], painted[c]))
    mask = tree(operands_in(write_hierarchy(tmp_path / "a.gds", cells), 3), (a, b, c, first, second))
    check(mask, result)
    region = rng.randint(-30, 0), rng.randint(-30, 0), rng.randint(1, 40), rng.randint(1, 40)
    check(mask, result & cells_of([region]), tuple(map(Fraction, region)))


@pytest.mark.parametrize("seed", range(20))
def test_two_layouts_that_share_most_cells_on_different_grids(tmp_path, seed):
    rng = random.Random(2000 + seed)
    old = random_cells(rng, layers=1)
    new, changed, scale = list(old), rng.randrange(len(old)), rng.choice((1, 1, 2))
    new[changed] = Cell([*reversed(old[changed].boxes), (1, (0, 0, 2, 1))], old[changed].uses[::-1])
    [before] = operands_in(write_hierarchy(tmp_path / "old.gds", old))
    [after] = operands_in(write_hierarchy(tmp_path / "new.gds", new))
    scaled = [[scale * side for side in box] for box in flattened(old, 1)]
    mask = tree((before._replace(scale=scale), after), (0, 1, Operator.XOR))
    check(mask, cells_of(scaled) ^ cells_of(flattened(new, 1)))


@pytest.mark.parametrize("seed", range(30))
def test_a_rectilinear_outline_that_crosses_itself_is_filled_by_winding(tmp_path, seed):
    rng = random.Random(seed)
    corners = [(rng.randrange(9), rng.randrange(9)) for _ in range(rng.randint(3, 14))]
    pairs = list(zip(corners, corners[1:] + corners[:1], strict=True))
    outline = [point for (x, y), (_, next_y) in pairs for point in ((x, y), (x, next_y))]

    def winding(x, y):
        return sum((start <= y) - (end <= y) for (at, start), (_, end) in pairs if at <= x)

    write_outlines(tmp_path / "a.gds", [outline])
    check(tree(operands_in(tmp_path / "a.gds")), {cell for cell in cells_of([(0, 0, 9, 9)]) if winding(*cell)})


@pytest.mark.parametrize("seed", range(12))
def test_a_drawing_holds_exactly_the_pieces_that_the_filter_keeps(tmp_path, seed):
    cells = random_cells(random.Random(3000 + seed), layers=1)
    pieces = flood(cells_of(flattened(cells, 1)), "edge")
    kept = [piece for piece in pieces if 2 <= len(piece) <= 400]
    wants = Wants(contact="edge", keep=PieceFilter(Fraction(2), Fraction(400)), drawing=True)
    mask = tree(operands_in(write_hierarchy(tmp_path / "a.gds", cells)))
    [summary] = Tiler(2, Tuning(leaf_shapes=6)).run([MaskJob(mask, wants)])
    drawing = summary.drawing.flatten()
    fragments = [drawing.boxes[drawing.box_pieces == piece] for piece in range(len(drawing.piece_areas))]
    drawn = [cells_of((2 * boxes).astype(int).tolist()) for boxes in fragments]  # cuts may fall on half units
    halved = [cells_of((2 * x, 2 * y, 2 * x + 2, 2 * y + 2) for x, y in piece) for piece in kept]
    assert sorted(map(sorted, drawn)) == sorted(map(sorted, halved))
    assert summary.pieces == counts_of(list(map(len, kept)), len(pieces) - len(kept))


@pytest.mark.parametrize("seed", range(20))
def test_the_area_of_scattered_cells_of_which_some_touch_nothing(tmp_path, seed):
    rng = random.Random(4000 + seed)

    def somewhere():
        return rng.randrange(90), rng.randrange(90)

    gates = [Cell([(1, box) for box in random_boxes(rng, 9, 7, 2)], []) for _ in range(3)]
    uses = [Use(rng.randrange(3), rng.random() < 0.5, rng.randrange(4), somewhere()) for _ in range(40)]
    uses.append(Use(0, False, 0, somewhere(), (3, 2), ((9, 0), (0, 11))))
    cells = [*gates, Cell([(1, (x, y, x + 30, y + 1)) for x, y in (somewhere(), somewhere())], uses)]
    mask = tree(operands_in(write_hierarchy(tmp_path / "a.gds", cells)))
    painted, region = cells_of(flattened(cells, 1)), (9, 7, 80, 83)
    for tuning in (Tuning(), Tuning(leaf_shapes=150)):
        assert Tiler(1, tuning).run([MaskJob(mask, Wants())])[0].area == len(painted)
        [inside] = Tiler(1, tuning).run([MaskJob(mask, Wants(), tuple(map(Fraction, region)))])
        assert inside.area == len(painted & cells_of([region]))


def test_crossings_of_an_expression_too_many_for_one_tile(tmp_path):
    across = [(0, 2 * step, 200, 2 * step + 1) for step in range(100)]
    boxes = [(1, box) for box in across] + [(2, (y1, x1, y2, x2)) for x1, y1, x2, y2 in across]
    mask = tree(operands_in(write_hierarchy(tmp_path / "a.gds", [Cell(boxes, [])]), 2), (0, 1, Operator.AND))
    [summary] = Tiler(2, Tuning(leaf_shapes=200)).run([MaskJob(mask, Wants(contact="corner"))])
    assert summary.pieces == counts_of([1] * 10_000)


def array(cell, counts, x_step, y_step):
    return Use(cell, False, 0, (0, 0), counts, ((x_step, 0), (0, y_step)))


def nested(boxes, pitch):
    """A million by a million copies."""
    inner, outer = array(0, (1000, 1000), pitch, pitch), array(1, (1000, 1000), 1000 * pitch, 1000 * pitch)
    return [Cell([(1, box) for box in boxes], []), Cell([], [inner]), Cell([], [outer])]


def with_top(cells, boxes=(), uses=()):
    return [*cells[:-1], Cell([*cells[-1].boxes, *((1, box) for box in boxes)], [*cells[-1].uses, *uses])]


N = 10**6
SQUARE = Cell([(1, (0, 0, 4, 4))], [])
HUGE = {
    "a mesh": (nested([(0, 0, 10, 2), (0, 0, 2, 10)], 10), 36 * N * N, 1),
    "rails with islands": (nested([(0, 0, 10, 2), (3, 5, 6, 8)], 10), 29 * N * N, N * N + N),
    "a wire across an array": (
        with_top(nested([(0, 0, 4, 4)], 10), [(0, 5 * N + 1, 10 * N, 5 * N + 2)]),
        16 * N * N + 6 * N,
        N * N - N + 1,
    ),
    "two arrays over each other": (
        with_top(nested([(0, 0, 4, 4)], 10), uses=[array(1, (1000, 1000), 10_000, 10_000)._replace(origin=(2, 2))]),
        28 * N * N,
        N * N,
    ),
    "a fine array of a coarse one": (
        [SQUARE, Cell([], [array(0, (1000, 1000), 10_000, 10_000)]), Cell([], [array(1, (1000, 1000), 10, 10)])],
        16 * N * N,
        N * N,
    ),
    "a skewed array": (
        [SQUARE, Cell([], [Use(0, False, 0, (0, 0), (30_000, 30_000), ((10, 0), (5, 10)))])],
        16 * 30_000**2,
        30_000**2,
    ),
    "a large square stepped by one": (
        [Cell([(1, (0, 0, N, N))], []), Cell([], [array(0, (30_000, 30_000), 1, 1)])],
        (N + 29_999) ** 2,
        1,
    ),
    "cells that place each other twice on the spot": (
        [Cell([(1, (0, 0, 4, 4)), (1, (500, 0, 504, 4))], [])]
        + [Cell([], [Use(level, False, 0, (0, 0)), Use(level, False, 0, (0, 1))]) for level in range(60)],
        2 * 4 * 64,
        2,
    ),
}


@pytest.mark.parametrize("name", HUGE)
def test_more_shapes_than_could_ever_be_flattened(tmp_path, name):
    cells, area, pieces = HUGE[name]
    mask = tree(operands_in(write_hierarchy(tmp_path / "a.gds", cells)))
    [summary] = Tiler().run([MaskJob(mask, Wants(contact="corner"))])
    assert (summary.area, summary.pieces.kept) == (area, pieces)


@pytest.mark.parametrize("code", [Operator.AND, Operator.NOT])
@pytest.mark.parametrize("plates", [1, 12])
def test_plates_with_many_holes_each(tmp_path, code, plates):
    """One plate has more holes than are cut out singly. Twelve make too many pairs to go box by box."""
    holes = random_boxes(random.Random(plates), 60, 30, 3)
    covers = [(shift, 0, 25 + shift, 28) for shift in range(plates)]
    path = write_hierarchy(tmp_path / "a.gds", [Cell([(1, box) for box in covers] + [(2, box) for box in holes], [])])
    check(tree(operands_in(path, 2), (0, 1, code)), SET_OPERATIONS[code](cells_of(covers), cells_of(holes)))


@pytest.mark.parametrize("seed", range(12))
def test_many_placements_that_mostly_touch_nothing(tmp_path, seed):
    rng = random.Random(seed)
    small = [Cell([(1, box) for box in random_boxes(rng, 6, 7, 3)], []) for _ in range(3)]
    spots = [(rng.randrange(3), 13 * x + rng.randrange(5), 13 * y) for x in range(6) for y in range(5)]
    uses = [Use(which, rng.random() < 0.5, rng.randrange(4), (x, y)) for which, x, y in spots]
    cells = [*small, Cell([(1, (0, 20, 70, 21))], uses)]
    check(tree(operands_in(write_hierarchy(tmp_path / "a.gds", cells))), cells_of(flattened(cells, 1)))


@pytest.mark.parametrize("seed", range(12))
def test_a_difference_of_expressions_whose_operands_are_mostly_equal(tmp_path, seed):
    rng = random.Random(seed)
    first, second = random_boxes(rng, 60, 30, 5), random_boxes(rng, 60, 30, 3)
    layers = [first, second, [*first, (3, 3, 9, 9)], second[1:]]
    flat = Cell([(number, box) for number, boxes in enumerate(layers, 1) for box in boxes], [])
    a, b, c, d = map(cells_of, layers)
    old, new = rng.choices(list(SET_OPERATIONS), k=2) if seed % 3 == 0 else [rng.choice(list(SET_OPERATIONS))] * 2
    mask = tree(operands_in(write_hierarchy(tmp_path / "a.gds", [flat]), 4), (0, 1, old, 2, 3, new, Operator.XOR))
    check(mask, SET_OPERATIONS[old](a, b) ^ SET_OPERATIONS[new](c, d))
