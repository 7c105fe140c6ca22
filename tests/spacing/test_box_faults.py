"""Each measure against every pair of edges on a painted grid, in tiles smaller than the distance."""

import random
from fractions import Fraction

import pytest
import shapely
from support.box_files import random_boxes, write_boxes
from support.edge_faults import (
    Painted,
    end_cap_markers,
    faults_of,
    gap_markers,
    grid_markers,
    overlap_markers,
    touch,
)
from support.hierarchies import flattened, random_cells, write_hierarchy
from support.masks import masks_in
from support.raster import cells_of, sized_cells

from maskarea.base.expression import Operator
from maskarea.spacing.measures import Measure
from maskarea.spacing.spacing_job import SpacingJob
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

WAYS = [(1, Tuning()), (2, Tuning(leaf_shapes=1, leaf_side=2)), (1, Tuning(leaf_shapes=6, leaf_side=7, reuse=False))]


def found(measures):
    """The faults of each measure, which must be the same however the work is cut."""
    job = SpacingJob(tuple(measures), 10_000)
    first, *others = (Tiler(*way).run([job])[0] for way in WAYS)
    assert others == [first] * len(others)
    assert [summary.total for summary in first] == [len(summary.worst) for summary in first]
    return [summary.worst for summary in first]


def check(cases):
    for (measure, markers), faults in zip(cases, found(measure for measure, _ in cases), strict=True):
        shown = [(-1 if fault.distance is None else fault.distance, fault.bounds) for fault in faults]
        assert shown == [(pytest.approx(distance), bounds) for distance, bounds in faults_of(markers)]
        for fault in (fault for fault in faults if fault.edges and not measure.grid):
            first, second = (shapely.LineString([edge[:2], edge[2:]]) for edge in fault.edges)
            assert first.distance(second) == pytest.approx(fault.distance)
            assert all(touch(edge, fault.bounds) for edge in fault.edges)


def cases_of(rng, masks, a, b):
    limit, run, step, end_cap = rng.randint(1, 5), rng.choice((None, 1, 3)), rng.randint(2, 4), rng.randint(2, 3)
    inside, outside, wide = Painted(a), Painted(a, True), Painted(sized_cells(sized_cells(a, -1), 1))
    opened = masks[0].sized(Operator.SHRINK, 1).sized(Operator.GROW, 1)
    margin, beside = rng.randrange(end_cap), rng.randint(end_cap - 1, end_cap)
    enclosed = Measure(masks[1], masks[0], margin, (False, True), overlap=Operator.NOT)
    uncovered = gap_markers(Painted(b), outside, margin) + overlap_markers(b - a)
    return [
        (Measure(masks[0], limit=limit, inverted=(True, True)), gap_markers(outside, outside, limit)),
        (Measure(masks[0], limit=limit, run=run), gap_markers(inside, inside, limit, run)),
        (Measure(*masks, limit), gap_markers(inside, Painted(b), limit)),
        (Measure(*masks, limit, overlap=Operator.AND), gap_markers(inside, Painted(b), limit) + overlap_markers(a & b)),
        (Measure(opened, masks[0], limit, run=run, exposed_only=True), gap_markers(wide, inside, limit, run, True)),
        (enclosed, uncovered),
        (
            enclosed._replace(end_cap=end_cap, end_cap_beside=beside),
            uncovered + end_cap_markers(Painted(b), outside, end_cap, beside),
        ),
        (Measure(masks[0], grid=step), grid_markers(inside, step)),
    ]


@pytest.mark.parametrize("seed", range(50))
def test_boxes_on_a_tiny_grid(tmp_path, seed):
    rng = random.Random(seed)
    metal = random_boxes(rng, *rng.choice([(5, 12, 6), (14, 40, 14), (25, 45, 8)]))
    cuts = [(x + 1, y + 1, x + rng.randint(2, 4), y + rng.randint(2, 4)) for x, y, _, _ in rng.choices(metal, k=8)]
    cuts = [(x + (shift := rng.randrange(3)), y + shift, u + shift, v + shift) for x, y, u, v in cuts]
    masks = masks_in(write_boxes(tmp_path / "a.gds", {"1/0": metal, "2/0": cuts}), 2)
    cases = cases_of(rng, masks, cells_of(metal), cells_of(cuts))
    check(cases)
    check([rng.choice(cases)])  # alone, it has the least halo


@pytest.mark.parametrize("seed", range(30))
def test_square_cuts_that_are_nearly_or_just_sound(tmp_path, seed):
    rng = random.Random(seed)
    places = [
        (8 * x + rng.randrange(3), 8 * y + rng.randrange(3), rng.choice((3, 3, 4))) for x in range(3) for y in range(2)
    ]
    cuts = [(x, y, x + size, y + size) for x, y, size in places]
    [mask] = masks_in(write_boxes(tmp_path / "a.gds", {"1/0": cuts + cuts[:2]}), 1)
    (width, space), inside, outside = rng.choices((3, 4), k=2), Painted(cells_of(cuts)), Painted(cells_of(cuts), True)
    check(
        [
            (Measure(mask, limit=width, inverted=(True, True)), gap_markers(outside, outside, width)),
            (Measure(mask, limit=space), gap_markers(inside, inside, space)),
        ]
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_random_hierarchy(tmp_path, seed):
    rng = random.Random(300 + seed)
    while len((cells := random_cells(rng)) and flattened(cells, 1) + flattened(cells, 2)) not in range(60, 400):
        pass
    masks = masks_in(write_hierarchy(tmp_path / "a.gds", cells), 2)
    check(cases_of(rng, masks, *(cells_of(flattened(cells, layer)) for layer in (1, 2))))


@pytest.mark.parametrize("seed", range(12))
def test_a_scope_keeps_the_parts_of_markers_on_its_side(tmp_path, seed):
    rng = random.Random(seed)
    metal, marked = random_boxes(rng, 20, 40, 12), random_boxes(rng, 4, 40, 25)
    mask, scope = masks_in(write_boxes(tmp_path / "a.gds", {"1/0": metal, "2/0": marked}), 2)
    markers = gap_markers(Painted(cells_of(metal)), Painted(cells_of(metal)), 4)
    region = shapely.union_all([shapely.box(*box) for box in marked])
    for operator in (Operator.NOT, Operator.AND):
        job = SpacingJob((Measure(mask, limit=Fraction(4), scope=scope, scope_operator=operator),), 1000)
        whole, cut = (Tiler(*way).run([job])[0][0].worst for way in WAYS[:2])
        assert [fault[:2] for fault in whole] == [fault[:2] for fault in cut]
        places = [(box, shapely.MultiPoint(shapely.box(*box).exterior.coords).convex_hull) for box, _ in markers]
        kept = [
            box for box, at in places if (region.intersects(at) if operator == Operator.AND else not region.covers(at))
        ]
        assert all(any(touch(box, fault.bounds) for fault in whole) for box in kept)
        assert all(any(touch(box, fault.bounds) for box in kept) for fault in whole)


@pytest.mark.parametrize("seed", range(6))
def test_the_skyline_and_the_scan_find_the_same_edges(tmp_path, seed):
    """A box that lies very far away leaves the leaf to the scan. The long wires span hundreds of the skyline's rows."""
    rng = random.Random(seed)

    def box():
        x, y = 2 * rng.randrange(200), 2 * rng.randrange(200)
        width, height = rng.sample((rng.randint(1, rng.choice((9, 9, 400))), rng.randint(1, 6)), 2)
        return x, y, x + width, y + height

    def faults(boxes):
        [mask] = masks_in(write_boxes(tmp_path / "a.gds", {"1/0": boxes}), 1)
        measures = Measure(mask, limit=3), Measure(mask, limit=3, inverted=(True, True)), Measure(mask, limit=4, run=9)
        return Tiler(1).run([SpacingJob(measures, 100_000)])

    near, far = [box() for _ in range(500)], 1 << 29
    assert faults(near) == (scanned := faults([*near, (far, far, far + 9, far + 9)]))
    assert all(summary.total > 20 for summary in scanned[0])
