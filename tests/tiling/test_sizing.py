"""`grow` and `shrink` against painted grids, shapely and KLayout, in tiles smaller than the lengths."""

import operator
import random
from fractions import Fraction

import pytest
from support.box_files import random_boxes, write_boxes
from support.hierarchies import flattened, random_cells, write_hierarchy
from support.masks import counts_of, masks_in
from support.raster import cells_of, described, flood, perimeter_of, sized_cells

import maskarea
from maskarea.base.expression import Operator
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

BOOLEANS = {
    Operator.OR: operator.or_,
    Operator.NOT: operator.sub,
    Operator.AND: operator.and_,
    Operator.XOR: operator.xor,
}
WAYS = [(1, Tuning()), (2, Tuning(leaf_shapes=1, leaf_side=2)), (1, Tuning(leaf_shapes=9, leaf_side=4, reuse=False))]


def random_expression(rng, masks, painted, depth):
    """A mask, and the cells that it covers."""
    if depth == 0:
        layer = rng.randrange(len(masks))
        return masks[layer], painted[layer]
    mask, cells = random_expression(rng, masks, painted, depth - 1)
    if depth == 1 or rng.random() < 0.6:
        sizing, length = rng.choice([(Operator.GROW, rng.randint(0, 4)), (Operator.SHRINK, rng.randint(1, 2))])
        return mask.sized(sizing, length), sized_cells(cells, length if sizing == Operator.GROW else -length)
    other, other_cells = random_expression(rng, masks, painted, rng.randrange(depth))
    boolean = rng.choice(list(BOOLEANS))
    return mask.joined(boolean, other), BOOLEANS[boolean](cells, other_cells)


def check(mask, cells, region=None):
    pieces = [described(piece, "edge") for piece in flood(cells, "edge")]
    pieces.sort(key=lambda piece: (-piece[0], piece[1], piece[2]))
    for threads, tuning in WAYS:
        jobs = [MaskJob(mask, wants, region) for wants in (Wants(), Wants(perimeter=True, contact="edge", listed=25))]
        plain, full = Tiler(threads, tuning).run(jobs)
        assert (plain.area, full.area, full.perimeter, full.exact) == (
            len(cells),
            len(cells),
            perimeter_of(cells),
            True,
        )
        assert full.pieces == counts_of([piece[0] for piece in pieces])
        assert [tuple(piece) for piece in full.largest] == pieces[:25]


@pytest.mark.parametrize("seed", range(60))
def test_nested_sizing_of_boxes(tmp_path, seed):
    rng = random.Random(seed)
    layers = [random_boxes(rng, *rng.choice([(4, 12, 8), (14, 30, 9), (40, 30, 5)])) for _ in range(2)]
    masks = masks_in(write_boxes(tmp_path / "a.gds", {"1/0": layers[0], "2/0": layers[1]}), 2)
    check(*random_expression(rng, masks, list(map(cells_of, layers)), rng.randint(1, 4)))


@pytest.mark.parametrize("seed", range(20))
def test_sizing_of_a_hierarchy_takes_in_what_lies_outside_the_region(tmp_path, seed):
    rng = random.Random(100 + seed)
    cells = random_cells(rng)
    masks = masks_in(write_hierarchy(tmp_path / "a.gds", cells), 2)
    mask, covered = random_expression(rng, masks, [cells_of(flattened(cells, layer)) for layer in (1, 2)], 2)
    region = rng.randint(-30, 0), rng.randint(-30, 0), rng.randint(1, 40), rng.randint(1, 40)
    check(mask, covered & cells_of([region]), tuple(map(Fraction, region)))


@pytest.mark.parametrize("seed", range(4))
def test_dense_boxes_grow_in_stages_to_the_same_result(tmp_path, seed):
    boxes = random_boxes(random.Random(seed), 150, 60, 2)
    [mask] = masks_in(write_boxes(tmp_path / "a.gds", {"1/0": boxes}), 1)
    [summary] = Tiler().run([MaskJob(mask.sized(Operator.GROW, 21).sized(Operator.SHRINK, 22))])
    assert summary.area == len(sized_cells(sized_cells(cells_of(boxes), 21), -22))


def test_an_array_of_a_trillion_squares_is_grown_from_a_few_tiles(tmp_path):
    import gdstk

    library = gdstk.Library()
    square, row, top = (library.new_cell(name) for name in ("square", "row", "TOP"))
    square.add(gdstk.rectangle((0, 0), (0.4, 0.4), 1))
    row.add(gdstk.Reference(square, columns=1000, rows=1000, spacing=(1, 1)))
    top.add(gdstk.Reference(row, columns=1000, rows=1000, spacing=(1000, 1000)))
    library.write_gds(path := tmp_path / "array.gds")
    layers = maskarea.area(path, layers=["grow(1/0, 0.1)", "grow(1/0, 0.3)"]).layers
    assert [layer.area_dbu2 for layer in layers.values()] == [600**2 * 10**12, 10**18]
    with pytest.raises(maskarea.LimitError, match="within the reach"):
        maskarea.area(path, layers="grow(1/0, 50000)")


def areas(path, *layers, **options):
    return [layer.area_um2 for layer in maskarea.area(path, layers=layers, **options).layers.values()]


@pytest.fixture
def pads(tmp_path):
    """Two squares of 1 µm, 0.2 µm apart, with a cut on the first."""
    squares = [(0, 0, 1000, 1000), (1200, 0, 2200, 1000)]
    return write_boxes(tmp_path / "pads.gds", {"1/0": squares, "2/0": [(400, 400, 600, 600)]})


def test_sizing_nests_among_operators_and_names(pads, tmp_path):
    assert areas(pads, "grow(1/0, 0.1)", "shrink (grow(1/0,.1) , 1e-1)", "1/0 - grow(2/0 + 9/0, 0.1) & 1/0") == [
        2.88,
        2.2,
        1.84,
    ]
    (tech := tmp_path / "tech.toml").write_text('[layers]\ngrow = "2/0"\nring = "grow(grow, 0.00025) - grow"')
    assert areas(pads, "grow", "ring", "shrink(grow, 0)", tech=tech) == [0.04, pytest.approx(0.2005**2 - 0.04), 0.04]


def test_a_length_between_grid_points_is_not_rounded(pads):
    assert areas(pads, "grow(2/0, 0.0001)") == [pytest.approx(0.2002**2, rel=1e-12)]


def test_every_analysis_takes_a_sized_layer(pads, tmp_path):
    closed = "grow(1/0, 0.1001)"
    assert maskarea.components(pads, layers=closed).layers[closed].components == 1
    assert maskarea.nets(pads, stack="1/0,2/0,1/0 & 2/0").net_count == 2
    assert maskarea.nets(pads, stack=f"{closed},2/0,1/0 & 2/0").net_count == 1
    [layer] = maskarea.density(pads, layers="2/0", boundary="grow(2/0, 0.0001)").layers.values()
    assert layer.density == pytest.approx(0.04 / 0.2002**2)
    moved = write_boxes(tmp_path / "moved.gds", {"2/0": [(400, 400, 650, 600)]})
    [layer] = maskarea.diff(pads, moved, layers="grow(2/0, 0.1)").layers.values()
    assert (layer.added_dbu2, layer.removed_dbu2) == (50 * 400, 0)
    (config := tmp_path / "rules.toml").write_text(f'[[rule]]\nkind = "components"\nlayer = "{closed}"\nmax = 1')
    assert maskarea.check(pads, config=config).passed


@pytest.mark.parametrize(
    ("layer", "cause"),
    [
        ("grow(1/0, -0.1)", "cannot be negative; use shrink"),
        ("shrink(1/0)", "the length is missing"),
        ("grow(1/0, 1um)", "a plain number of µm"),
        ("grow(1/0, 0.1", "must follow this comma"),
        ("grow((1/0, 0.1))", r"a \) is missing before this comma"),
        ("grow(, 0.1)", "a layer is missing before ,"),
        ("grow(1/0, 1e12)", "past the coordinate limit"),
        ("grow(1/0, 562949953421)", "past the coordinate limit"),
        ("grow(1/0, 1e99)", "past the coordinate limit"),
    ],
)
def test_a_bad_sizing_is_refused_with_the_cause(pads, layer, cause):
    with pytest.raises(maskarea.MaskareaError, match=cause):
        maskarea.area(pads, layers=layer)


def test_the_cells_box_is_a_layer(tmp_path):
    path = write_boxes(tmp_path / "a.gds", {"1/0": [(0, 0, 5000, 200)], "2/0": [(0, 800, 1000, 1000)]})
    layers = maskarea.area(path, layers=["box()", "box( ) - 2/0", "shrink(box(), 0.25) + 9/0"]).layers
    assert [layer.area_um2 for layer in layers.values()] == [5, 4.8, 2.25]
    wider = write_boxes(tmp_path / "b.gds", {"1/0": [(0, 0, 6000, 200)], "2/0": [(0, 800, 1000, 1000)]})
    [layer] = maskarea.diff(path, wider, layers="box() - 2/0").layers.values()
    assert (layer.added_dbu2, layer.removed_dbu2) == (1_000_000, 0)


@pytest.mark.parametrize(
    ("layer", "joined"), [("grow(1/0, 0.1)", True), ("shrink(grow(1/0, 0.1), 0.2)", True), ("grow(1/0, 0.09)", False)]
)
def test_a_trace_follows_sized_shapes(pads, layer, joined):
    result = maskarea.trace(pads, f"{layer}@0.5,0.5", f"{layer}@1.7,0.5", stack=[layer])
    assert result.connected == joined
