"""The skyline and the trees give the figures of a painted grid, on either side of each limit between them."""

import random

import gdstk
import numpy as np
import pytest
from support.box_files import random_boxes
from support.engines import ENGINES, needs_skyline
from support.raster import STEPS, cells_of, flood

import maskarea
from maskarea.layout.selection import select
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import ENGINE_BITS, Wants
from maskarea.request import engines
from maskarea.sweep.boxes._native import label_boxes
from maskarea.tiling.operands import LayerMask, Operand
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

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
    area, perimeter = sum(size(*each) for each in cells), sum(open_sides(*each) for each in cells)
    areas = {contact: [sum(size(*each) for each in piece) for piece in flood(cells, contact)] for contact in STEPS}
    wants = [Wants(), Wants(perimeter=True), *(Wants(contact=contact, listed=9999) for contact in STEPS)]
    span = np.ptp(np.reshape(placed, (-1, 2)), axis=0).max()
    for engine in (*ENGINES, *["both"] * ("skyline" in ENGINES)):
        jobs = [MaskJob(mask, each._replace(engine=engine)) for each in wants]
        plain, outlined, *pieces = summaries = Tiler(1, Tuning(leaf_side=2**40)).run(jobs)
        [ran] = {name for each in summaries for name in each.engines}
        assert ran in [engine] * int(span < 2 * FAR) + ["trees"] * int(span >= FAR)
        assert (plain.area, outlined.area, outlined.perimeter) == (area, area, perimeter)
        for contact, found in zip(STEPS, pieces, strict=True):
            assert [piece.area for piece in found.largest] == sorted(areas[contact], reverse=True)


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


@pytest.mark.parametrize("live", [7, 8, 9, 16, 17, 32, 33])
@pytest.mark.parametrize("step", [1, 30, 200])
def test_as_many_live_boxes_as_the_roots_registers_hold_and_one_more(live, step):
    for seed in range(6):
        rng = random.Random(seed)
        lows = [rng.randrange(24) for _ in range(live)]
        crowd = [(rng.randrange(30), low, rng.randint(30, 60), low + rng.choice((1, 1, 2, 24 - low))) for low in lows]
        check([*crowd, (61, 0, 62, 25)], range(0, 6400, 100), range(0, 27 * step, step))


@needs_skyline
@pytest.mark.parametrize(("wires", "ran"), [(700, "skyline"), (900, "trees")])
def test_crossing_wires_that_span_just_few_enough_rows_and_just_too_many(wires, ran):
    across = [(0, 2 * step, 2 * wires - 1, 2 * step + 1) for step in range(wires)]
    layout = maskarea.from_rectangles(across + [(y1, x1, y2, x2) for x1, y1, x2, y2 in across])
    for engine, expected in {"auto": "trees", "skyline": ran, "both": "both"}.items():
        area, holes = maskarea.area(layout, perimeter=True, engine=engine), (wires - 1) ** 2
        layer, pieces = area.layers["mask"], maskarea.components(layout, engine=engine)
        assert (layer.area_um2, layer.perimeter_dbu) == ((2 * wires - 1) ** 2 - holes, 4000 * (2 * wires - 1 + holes))
        assert (pieces.layers["mask"].components, area.engine, pieces.engine) == (1, expected, expected)
        assert not area.warnings


@needs_skyline
@pytest.mark.parametrize(("fewest", "ran"), [(3, "skyline"), (4, "trees")])
def test_auto_turns_to_the_skyline_by_the_shapes_outside_arrays(monkeypatch, fewest, ran):
    assert engines.FEWEST_FOR_SKYLINE >= 5_000_000
    monkeypatch.setattr(engines, "FEWEST_FOR_SKYLINE", fewest)
    leaf = gdstk.Cell("leaf").add(gdstk.rectangle((0, 0), (1, 1)), gdstk.rectangle((0, 0), (1, 1), layer=7))
    array = gdstk.Reference(leaf, columns=50, rows=50, spacing=(2, 2))
    layout = maskarea.from_gdstk(gdstk.Cell("top").add(array, gdstk.Reference(leaf), gdstk.Reference(leaf, (-5, 0))))
    assert maskarea.area(layout, layers="0/0").engine == maskarea.components(layout, layers="0/0").engine == ran


@needs_skyline
def test_both_says_when_a_tile_had_only_one_engine():
    triangle = maskarea.from_gdstk(gdstk.Cell("top").add(gdstk.Polygon([(0, 0), (3, 1), (1, 2)])))
    for layout in (triangle, maskarea.from_rectangles([(0, 0, 2 * FAR, 1)], dbu_um=1)):
        assert "swept once" in maskarea.area(layout, engine="both").warnings[0]


@needs_skyline
def test_both_stops_with_the_place_where_the_engines_differ(monkeypatch):
    # A box without height is no input of either, and each treats it in its own way.
    broken = np.array([(0, 0, 8, 2), (2, 6, 4, 6), (2, 6, 4, 6)], np.int64)

    def summarize(*arguments):
        label_boxes(broken, True, ENGINE_BITS["both"])

    monkeypatch.setattr("maskarea.request.request.Request.summarize", summarize)
    with pytest.raises(maskarea.MaskareaError, match=r"differ on the boxes in \(0, 0\) to \(4, 3\) µm"):
        maskarea.area(maskarea.from_rectangles([(0, 0, 1, 1)], dbu_um=1), engine="both")


def test_an_unknown_engine_and_the_skyline_without_avx2(monkeypatch):
    layout = maskarea.from_rectangles([(0, 0, 1, 1)])
    monkeypatch.setattr(engines, "HAS_SKYLINE", False)
    for engine, cause in {"tree": "must be one of", "both": "needs a processor with AVX2"}.items():
        with pytest.raises(maskarea.RequestError, match=cause):
            maskarea.components(layout, engine=engine)
