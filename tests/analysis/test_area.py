import dataclasses
import pickle
from random import Random

import gdstk
import pytest
from support.box_files import painted, random_boxes, write_boxes, write_cells

import maskarea


@pytest.fixture
def chip(tmp_path):
    layers = {"1/0": [(0, 0, 2000, 1000), (1000, 0, 3000, 1000)], "1/5": [(0, 0, 500, 2000)], "2/0": [(0, 0, 4000, 1)]}
    return write_boxes(tmp_path / "chip.gds", layers)


def test_overlap_counts_once(chip):
    result = maskarea.area(chip, perimeter=True)
    assert (result.top, result.dbu_um, result.bbox) == ("TOP", 0.001, (0, 0, 4000, 2000))
    assert list(result.layers) == ["1/0", "1/5", "2/0"]
    assert result.layers["1/0"] == maskarea.LayerArea(
        name=None,
        area_dbu2=3_000_000,
        area_um2=3.0,
        perimeter_dbu=8000,
        shapes=2,
        overlap_dbu2=1_000_000,
        share=3 / 8,
        exact=True,
    )
    assert type(result.layers["1/0"].area_dbu2) is int


def test_a_layer_number_unites_its_datatypes_and_keeps_the_whole_box(chip):
    layer = maskarea.area(chip, layers="1").layers["1"]
    assert (layer.area_dbu2, layer.shapes, layer.overlap_dbu2, layer.share) == (3_500_000, 3, 1_500_000, 3.5 / 8)


def test_a_layer_asked_for_is_listed_though_empty(chip):
    result = maskarea.area(chip, layers=["1/0 - 1/0", "9/0"])
    assert [(layer.area_dbu2, layer.shapes) for layer in result.layers.values()] == [(0, None), (0, 0)]
    assert "no layer 9/0" in result.warnings[0]


@pytest.mark.parametrize(
    ("region", "area_dbu2"),
    [
        ((0.5, 0.5, 1.5, 9), 500_000),
        ((0, 0, 0.0005, 0.0005), 0.25),
        ((0.0001, 0, 1, 0.01), 9999),  # off the half-unit grid
        ((0, 0, 0.1 + 0.2, 1), 300_000),
        ((-1e30, -1e30, 1e30, 1e30), 3_000_000),
    ],
)
def test_a_region_cuts_exactly(chip, region, area_dbu2):
    result = maskarea.area(chip, layers="1/0", region=region)
    assert (result.layers["1/0"].area_dbu2, result.warnings) == (area_dbu2, ())


@pytest.mark.parametrize("region", [(50, 50, 60, 60), (1e30, 1e30, 2e30, 2e30)])
def test_a_region_beside_the_cell_warns(chip, region):
    result = maskarea.area(chip, region=region)
    assert result.layers == {}
    assert "region lies outside" in result.warnings[0]


def test_a_region_too_fine_for_the_coordinate_limit_is_refused(chip):
    with pytest.raises(maskarea.LimitError, match="fewer decimals"):
        maskarea.area(chip, region=(1e-18, 0, 1, 1))


@pytest.mark.parametrize("seed", range(10))
def test_expressions_match_a_raster(tmp_path, seed):
    random = Random(seed)
    boxes = {key: random_boxes(random, 12, 20) for key in ("1/0", "2/0", "3/0")}
    a, b, c = (painted(each, 20) for each in boxes.values())
    expected = {"1 + 2 & 3": a | (b & c), "1 - 2 ^ 3": (a & ~b) ^ c, "1 - (2 - 3)": a & ~(b & ~c), "1^2^1": b}
    layout = maskarea.read(write_boxes(tmp_path / "random.gds", boxes))
    for region, window in ((None, slice(None)), ((0.003, 0.003, 0.017, 0.017), slice(3, 17))):
        layers = maskarea.area(layout, layers=expected, region=region).layers
        assert {key: layer.area_dbu2 for key, layer in layers.items()} == {
            key: raster[window, window].sum() for key, raster in expected.items()
        }


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layers": [(68, 20, 1)]}, "such as"),
        ({"layers": []}, "one or more"),
        ({"layers": 68}, "such as"),
        ({"region": (0, 0, 1)}, "four lengths"),
        ({"region": (1, 0, 0, 1)}, "no area"),
        ({"region": (0, 0, float("nan"), 1)}, "must be a number"),
        ({"threads": 0}, "threads"),
        ({"cell": "top"}, "Did you mean TOP"),
        ({"cell": 3}, "by its name"),
    ],
)
def test_wrong_arguments_are_named(chip, options, cause):
    with pytest.raises(maskarea.RequestError, match=cause):
        maskarea.area(chip, **options)


def test_results_are_frozen_and_pickle(chip):
    result = maskarea.area(chip)
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.top = "other"


def test_info_counts_placed_copies_and_takes_several_top_cells_together(tmp_path):
    cells = {
        "A": {"1/0": [(0, 0, 1, 1)]},
        "SMALL": {"2/0": [(-5, 0, 1, 1)]},
        "BIG": {"1/0": [(0, 0, 9, 9)], "places": ["A", "A"]},
    }
    layout = maskarea.read(write_cells(tmp_path / "library.gds", cells))
    whole, big = maskarea.info(layout), maskarea.info(layout, cell="BIG")
    assert (whole.top, whole.cells, whole.top_cells) == (None, ("A", "SMALL", "BIG"), ("BIG", "SMALL"))
    assert (whole.shapes, whole.bbox, list(whole.layers)) == (4, (-5, 0, 9, 9), ["1/0", "2/0"])
    assert (big.cells, big.top_cells) == (("A", "BIG"), ("BIG",))
    assert (big.top, big.layers) == ("BIG", {"1/0": maskarea.LayerInfo(name=None, shapes=3, bbox=(0, 0, 9, 9))})


def test_far_more_threads_than_could_be_started():
    assert maskarea.area(maskarea.from_rectangles([[0, 0, 1, 1]]), threads=10**7).layers["mask"].area_um2 == 1


def test_a_huge_staircase_is_counted_with_the_boxes_before_it_on_a_finer_grid():
    steps = 70_000
    stairs = [(x / 1000, y / 1000) for step in range(steps) for x, y in ((step, step + 1), (step + 1, step + 1))]
    cell = gdstk.Cell("TOP").add(gdstk.rectangle((-2, 0), (-1, 1)), gdstk.Polygon([(0, 0), *stairs, (steps / 1000, 0)]))
    layout, expected = maskarea.from_gdstk(cell), 1000**2 + steps * (steps + 1) // 2
    whole = maskarea.area(layout).layers["0/0"]
    assert (whole.area_dbu2, whole.shapes, whole.overlap_dbu2) == (expected, 2, 0)
    assert maskarea.area(layout, region=(-3.0001, -1, 80, 80)).layers["0/0"].area_dbu2 == expected
