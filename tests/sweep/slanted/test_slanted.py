"""One slanted tile against the exact oracle."""

import random

import numpy as np
import pytest
import shapely
from support.exact import ExactMask, random_outline, rectangle
from support.programs import steps

from maskarea.base.errors import LimitError
from maskarea.base.expression import Operator
from maskarea.sweep.slanted.mesh import sweep_slanted


def buffers(outlines, boxes=()):
    points = [point for outline in outlines for point in outline]
    ends = np.cumsum([len(outline) for outline in outlines])
    return np.array(boxes, np.int64).tobytes(), np.array(points, np.float64).tobytes(), ends.astype(np.uintp).tobytes()


def sweep(size, *operands, program=(0,), contact="corner"):
    return sweep_slanted(size, size, [buffers(outlines) for outlines in operands], steps(program), contact, False)


def in_order(rows, scale):
    """Sorted so that rounding errors cannot change the order."""
    rows = [[float(value) for value in row] for row in rows]
    return np.array(sorted(rows, key=lambda row: [round(value / scale + 0.0123456, 5) for value in row[1:]]))


def check_tile(width, height, operands, program, boxes=(), scale=1):
    """The boxes belong to the first operand."""
    given = [buffers(operands[0], boxes), *map(buffers, operands[1:])]
    operands = [operands[0] + [rectangle(*box) for box in boxes], *operands[1:]]
    exact = ExactMask(operands, program, (0, 0, width, height))
    transposed = [[[(y, x) for x, y in outline] for outline in outlines] for outlines in operands]
    across = ExactMask(transposed, program, (0, 0, height, width))
    for contact in ("corner", "edge", None):
        tile = sweep_slanted(width, height, given, steps(program), contact, True)
        assert tile.area == pytest.approx(exact.area, rel=1e-9)
        assert tile.perimeter == pytest.approx(exact.perimeter, rel=1e-9)
        assert sum(polygon.area for polygon in tile.polygons) == pytest.approx(tile.area)
        for runs, (mask, at) in zip(
            tile.runs, [(exact, 0), (across, 0), (exact, width), (across, height)], strict=True
        ):
            assert runs[:, :2].tolist() == [[float(low), float(high)] for low, high in mask.runs_at(at, contact)]
        if contact is None:
            assert len(tile.piece_areas) == 0
            continue
        found = np.column_stack((tile.piece_areas, tile.piece_boxes, 1 - tile.piece_eulers))
        wanted = [(piece.area, *piece.bounds, piece.holes) for piece in exact.pieces(contact)]
        np.testing.assert_allclose(in_order(found, scale), in_order(wanted, scale), rtol=1e-9, atol=1e-13 * scale**2)
        for side, runs in enumerate(tile.runs):
            for low, high, piece in runs:
                box = tile.piece_boxes[int(piece)]
                assert box[side] == (0, 0, width, height)[side]
                assert box[1 - side % 2] <= low <= high <= box[3 - side % 2]


def check_random_tile(seed, scale=1):
    rng = random.Random(seed)
    size = rng.choice((2, 3, 4, 6))
    operands = [
        [[(x * scale, y * scale) for x, y in random_outline(rng, -1, size + 1)] for _ in range(rng.randint(1, 3))]
        for _ in range(rng.choice((1, 2)))
    ]
    program = (0,) if len(operands) == 1 else (0, 1, rng.choice(list(Operator)))
    boxes = [(0, scale, rng.randint(1, size) * scale, 2 * scale)] * rng.randint(0, 1)
    check_tile(size * scale, (size + 1) * scale, operands, program, boxes, scale)


@pytest.mark.parametrize("scale", [1, 1_000_003])
def test_random_outlines_on_a_tiny_grid(scale):
    for seed in range(100):
        check_random_tile(seed + scale, scale)


def test_two_triangles_on_one_diagonal_abut_in_any_window():
    below, above = [(-700, -310), (911, -310), (911, 420)], [(-700, -310), (911, 420), (-700, 420)]
    tile = sweep(100, [below, above], contact="edge")
    assert tile.piece_areas.tolist() == [pytest.approx(100 * 100)]
    assert tile.perimeter == pytest.approx(400)


def test_collinear_edges_with_different_ends_abut_where_a_third_crosses():
    outlines = [[(0, 0), (21, 0), (21, 9)], [(7, 3), (28, 12), (7, 12)], [(10, 1), (13, 11), (11, 1)]]
    check_tile(20, 20, [outlines], (0,))
    assert sweep(20, outlines[:2], contact="edge").piece_eulers.tolist() == [1]


def test_a_tip_on_an_edge_that_is_crossed_elsewhere_is_a_point_contact():
    outlines = [[(0, 0), (21, 0), (21, 9)], [(7, 3), (8, 9), (5, 9)], [(15, 1), (17, 11), (16, 1)]]
    assert len(sweep(30, outlines, contact="corner").piece_areas) == 1
    assert len(sweep(30, outlines, contact="edge").piece_areas) == 2


def test_a_spike_joins_nothing():
    spiked = [(0, 0), (2, 0), (2, 2), (8, 5), (4, 3), (2, 2), (0, 2)]
    assert sweep(10, [spiked, rectangle(7, 4, 9, 6)]).piece_areas.tolist() == [4, 4]


def test_a_wedge_that_reaches_a_side_parts_its_open_runs():
    notched = [(0, 0), (4, 0), (4, 1), (0, 2), (4, 3), (4, 4), (0, 4)]
    assert sweep(4, [notched], contact="edge").runs[0][:, :2].tolist() == [[0, 2], [2, 4]]
    assert sweep(4, [notched], contact="corner").runs[0].tolist() == [[0, 4, 0]]


@pytest.mark.parametrize("operator", [Operator.NOT, Operator.XOR])
def test_identical_operands_leave_nothing(operator):
    rng = random.Random(5)
    outlines = [random_outline(rng, -(10**6), 2 * 10**6) for _ in range(20)]
    tile = sweep(10**6, outlines, [outline[::-1] for outline in outlines], program=(0, 1, operator))
    assert (tile.area, tile.perimeter, len(tile.piece_areas)) == (0, 0, 0)


def test_an_empty_tile():
    check_tile(3, 4, [[]], (0,))


def refuse(lines):
    raise shapely.errors.GEOSException("Iterated noding failed to converge")


def test_a_union_takes_over_when_noding_does_not_converge(monkeypatch):
    monkeypatch.setattr(shapely, "node", refuse)
    for seed in range(10):
        check_random_tile(seed)


def test_faces_that_do_not_fill_the_window_are_refused(monkeypatch):
    monkeypatch.setattr(shapely, "polygonize", lambda lines: shapely.box(0, 0, 1, 1))
    with pytest.raises(LimitError, match="too close together"):
        sweep(4, [[(0, 0), (3, 1), (1, 3)]])
