"""The skyline and the trees give the figures of a painted grid, on either side of each limit between them."""

import random

import numpy as np
import pytest
from support.box_files import random_boxes
from support.raster import STEPS, cells_of, flood

import maskarea
from maskarea.layout.selection import select
from maskarea.tiling.job import LayerMask, Operand, Tuning, Wants
from maskarea.tiling.run.jobs import MaskJob
from maskarea.tiling.run.tiler import Tiler

FAR = 2**27  # in whole units from the first box; from there on the trees take over


def check(boxes, xs, ys):
    """The boxes count grid lines, which lie at `xs` and `ys`. They are swept as one leaf."""
    cells = cells_of(boxes)

    def size(x, y):
        return (xs[x + 1] - xs[x]) * (ys[y + 1] - ys[y])

    def open_sides(x, y):
        bare = (dx for dx, dy in STEPS["edge"] if (x + dx, y + dy) not in cells)
        return sum(ys[y + 1] - ys[y] if dx else xs[x + 1] - xs[x] for dx in bare)

    placed = [(xs[x1], ys[y1], xs[x2], ys[y2]) for x1, y1, x2, y2 in boxes]
    cell = select(maskarea.from_rectangles(np.array(placed), dbu_um=1))
    mask = LayerMask.of(Operand(cell.store, cell.cell, (0,)))
    wants = [Wants(), Wants(perimeter=True), *(Wants(contact=contact, listed=9999) for contact in STEPS)]
    plain, outlined, *pieces = Tiler(1, Tuning(leaf_side=2**40)).run([MaskJob(mask, each) for each in wants])
    assert plain.area == outlined.area == sum(size(*each) for each in cells)
    assert outlined.perimeter == sum(open_sides(*each) for each in cells)
    for contact, found in zip(STEPS, pieces, strict=True):
        areas = [sum(size(*each) for each in piece) for piece in flood(cells, contact)]
        assert [piece.area for piece in found.largest] == sorted(areas, reverse=True)


def lines(rng, count, longest_step):
    return np.cumsum([rng.randint(1, longest_step) for _ in range(count)]).tolist()


@pytest.mark.parametrize("step", [1, 50, 10**6, 10**9], ids=["dense", "bitmap", "sorted", "trees"])
@pytest.mark.parametrize(("count", "size", "longest"), [(1, 3, 3), (6, 6, 4), (40, 30, 20), (200, 60, 6)])
def test_boxes_on_uneven_grids(step, count, size, longest):
    for seed in range(8):
        rng = random.Random(seed)
        check(random_boxes(rng, count, size, longest), *(lines(rng, size + longest + 2, step) for _ in "xy"))


@pytest.mark.parametrize("rows", [6, 7, 8, 9, 14, 15, 16, 17])
def test_a_box_that_just_fills_its_vectors_and_one_that_just_does_not(rows):
    comb = [(0, y, 9 + y % 2, y + 1) for y in range(rows + 4) if y % 3]
    for x in (8, 9, 10, 11):
        check([*comb, (x, 2, 12, 2 + rows)], range(0, 130, 10), range(rows + 5))


@pytest.mark.parametrize("reach", [FAR - 1, FAR, FAR + 1])
def test_sides_that_are_as_far_apart_as_the_lanes_allow(reach):
    sides = [-reach, 1 - reach, 0, 1, reach - 1, reach]
    for seed in range(20):
        rng = random.Random(seed)
        spans = [sorted(rng.sample(range(6), 2)) for _ in range(2 * rng.randint(1, 4))]
        boxes = [(x1, y1, x2, y2) for (x1, x2), (y1, y2) in zip(spans[::2], spans[1::2], strict=True)]
        check([(2, 2, 3, 3), *boxes], sides, sides)


@pytest.mark.parametrize("wires", [700, 900])
def test_crossing_wires_that_span_just_few_enough_rows_and_just_too_many(wires):
    across = [(0, 2 * step, 2 * wires - 1, 2 * step + 1) for step in range(wires)]
    layout = maskarea.from_rectangles(across + [(y1, x1, y2, x2) for x1, y1, x2, y2 in across])
    [layer], holes = maskarea.area(layout, perimeter=True).layers.values(), (wires - 1) ** 2
    assert (layer.area_um2, layer.perimeter_dbu) == ((2 * wires - 1) ** 2 - holes, 4000 * (2 * wires - 1 + holes))
    assert maskarea.components(layout).layers["mask"].components == 1
