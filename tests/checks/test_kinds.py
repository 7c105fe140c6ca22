"""Each kind of rule just inside, on and just outside its limit, and against painted grids."""

import random

import pytest
from support.box_files import random_boxes, write_boxes, write_cells
from support.drawn import write_outlines
from support.raster import cells_of, described, flood

NEAR = [(-1, True), (0, True), (1, False)]  # how far past the limit, and whether that passes


def frame(width, height):
    """A ring of 100 nm around a hole."""
    right, top = 100 + width, 100 + height
    return [(0, 0, right + 100, 100), (0, top, right + 100, top + 100), (0, 0, 100, top), (right, 0, right + 100, top)]


@pytest.mark.parametrize(("past", "passes"), NEAR)
def test_area(judged, past, passes):
    high = judged({"1/0": [(0, 0, 1000 + past, 1)] * 2}, 'kind = "area", layer = "1/0", max = 0.001')
    low = judged({"1/0": [(0, 0, 1000 - past, 1)] * 2}, 'kind = "area", layer = "1/0", min = 0.001')
    assert (high.passed, low.passed) == (passes, passes)
    if not passes:
        assert (high.findings[0].value, high.findings[0].limit) == (0.001001, 0.001)
        assert "remove 0.000001 µm²" in high.findings[0].message
        assert "add 0.000001 µm²" in low.findings[0].message


@pytest.mark.parametrize("limit", [3, 30])
@pytest.mark.parametrize(("past", "passes"), NEAR)
def test_components(judged, limit, past, passes):
    def row(count):
        return {"1/0": [(10 * n, 0, 10 * n + 5, 100 - n) for n in range(count)]}

    high = judged(row(limit + past), f'kind = "components", layer = "1/0", max = {limit}')
    low = judged(row(limit - past), f'kind = "components", layer = "1/0", min = {limit}')
    assert (high.passed, low.passed) == (passes, passes)
    if not passes:
        assert [(f.bbox, f.value) for f in high.findings] == [((30, 0, 35, 97) if limit == 3 else None, limit + 1)]


def test_contact_is_the_rules_or_else_the_runs(judged):
    layout, keys = {"1/0": [(0, 0, 5, 5), (5, 5, 9, 9)]}, 'kind = "components", layer = "1/0", max = 1'
    assert judged(layout, keys).passed
    assert not judged(layout, keys, contact="edge").passed
    assert judged(layout, keys + ', contact = "corner"', contact="edge").passed


@pytest.mark.parametrize("windows", ["", ", window = 1, step = 1"])
@pytest.mark.parametrize(("past", "passes"), NEAR)
def test_density(judged, windows, past, passes):
    def half(extra):
        return {"1/0": [(0, 0, 499, 1000), (499, 0, 500, 999), (600, 0, 601, 1 + extra)], "2/0": [(0, 0, 1000, 1000)]}

    high = judged(half(past), f'kind = "density", layer = "1/0", boundary = "2/0", max = 0.5{windows}')
    low = judged(half(-past), f'kind = "density", layer = "1/0", boundary = [0, 0, 1, 1], min = 0.5{windows}')
    assert (high.passed, low.passed) == (passes, passes)
    if not passes:
        assert "covers 50.0001%" in high.findings[0].message
        assert "above the limit of 50%: remove 0.000001 µm²" in high.findings[0].message
        assert "below the limit of 50%: add 0.000001 µm²" in low.findings[0].message


def test_density_lists_the_worst_window_first_and_names_its_settings(judged):
    layout = {"1/0": [(0, 0, 1300, 1000)], "2/0": [(0, 0, 2500, 1000)]}
    rule = judged(layout, 'kind = "density", layer = "1/0", min = 0.4, max = 0.9, window = 1, step = 1, edge = "clip"')
    assert [(f.bbox[0], f.value, f.limit) for f in rule.findings][:1] == [(2000, 0, 0.4)]
    assert sorted(f.value for f in rule.findings) == [0, 0.3, 1]
    assert [note.split(",")[0][:24] for note in rule.notes] == [
        "Boundary: the cell's box",
        "Windows: 1 µm",
        "Edge: clip (the last win",
    ]


@pytest.mark.parametrize(("past", "passes"), NEAR)
def test_min_area(judged, past, passes):
    rule = judged({"1/0": [(0, 0, 600, 1), (400, 0, 1000 - past, 1)]}, 'kind = "min-area", layer = "1/0", min = 0.001')
    assert [finding.bbox for finding in rule.findings] == ([] if passes else [(0, 0, 999, 1)])
    assert rule.passed == passes


@pytest.mark.parametrize(("past", "passes"), NEAR)
def test_min_hole(judged, past, passes):
    rule = judged({"1/0": frame(1000 - past, 1)}, 'kind = "min-hole", layer = "1/0", min = 0.001')
    assert [finding.bbox for finding in rule.findings] == ([] if passes else [(100, 100, 1099, 101)])
    assert rule.passed == passes


def test_min_hole_in_a_placed_cell_that_touches_nothing(judged, tmp_path):
    wide = [(left + 5000, bottom, right + 5000, top) for left, bottom, right, top in frame(500, 500)]
    cells = {"ring": {"1/0": frame(500, 1)}, "wide": {"1/0": wide}, "top": {"places": ["ring", "wide"]}}
    rule = judged(write_cells(tmp_path / "a.gds", cells), 'kind = "min-hole", layer = "1/0", min = 0.001')
    assert [finding.bbox for finding in rule.findings] == [(100, 100, 600, 101)]


@pytest.mark.parametrize(("past", "passes"), NEAR)
def test_slanted_shapes_on_their_limits(judged, tmp_path, past, passes):
    triangle = [(0, 0), (3000 - past, 0), (700, 1000)]
    path = write_outlines(tmp_path / "a.gds", [triangle], [[(-50, -50), (4000, -50), (4000, 2000), (-50, 2000)]])
    assert judged(path, 'kind = "min-area", layer = "1/0", min = 1.5').passed == passes
    assert judged(path, 'kind = "area", layer = "1/0", min = 1.5').passed == passes
    assert judged(path, 'kind = "min-hole", layer = "2/0 - 1/0", min = 1.5').passed == passes
    assert judged(path, 'kind = "density", layer = "1/0", boundary = [0, 0, 5, 1], min = 0.3').passed == passes


@pytest.mark.parametrize("contact", ["corner", "edge"])
@pytest.mark.parametrize("seed", range(15))
def test_small_pieces_and_holes_on_a_painted_grid(judged, seed, contact):
    boxes = random_boxes(random.Random(seed), 130, 24, 3)
    cells, other = cells_of(boxes), "edge" if contact == "corner" else "corner"
    gaps = [gap for gap in flood(cells_of([(-1, -1, 25, 25)]) - cells, other) if (-1, -1) not in gap]
    for kind, pieces in (("min-area", flood(cells, contact)), ("min-hole", gaps)):
        for least in (5, 1000):  # the second is larger than all that surrounds the layout's box
            rule = judged({"1/0": boxes}, f'kind = "{kind}", layer = "1/0", min = {least}e-6, contact = "{contact}"')
            expected = sorted(described(piece, contact)[1] for piece in pieces if len(piece) < least)
            assert sorted(finding.bbox for finding in rule.findings) == expected
            assert rule.finding_count == len(expected)


@pytest.mark.parametrize("boundary", ['"2/0"', "[0, 0, 1, 1]"])
@pytest.mark.parametrize(("past", "passes"), NEAR)
def test_inside(judged, boundary, past, passes):
    layout = {"1/0": [(10, 10, 1000 + past, 20)], "2/0": [(0, 0, 1000, 1000)]}
    rule = judged(layout, f'kind = "inside", boundary = {boundary}')
    assert [(f.layer, f.bbox) for f in rule.findings] == ([] if passes else [("1/0", (1000, 10, 1001, 20))])


def test_inside_sees_the_notch_of_an_l_and_only_the_layers_named(judged):
    layout = {"1/0": [(400, 400, 600, 600)], "2/0": [(0, 0, 1000, 500), (0, 0, 500, 1000)], "3/0": [(-5, 0, 0, 5)]}
    rule = judged(layout, 'kind = "inside", layer = "1/0", boundary = "2/0"')
    assert [finding.bbox for finding in rule.findings] == [(500, 500, 600, 600)]


@pytest.mark.parametrize(("past", "passes"), NEAR)
def test_unchanged_within_a_tolerance(judged, tmp_path, past, passes):
    write_boxes(tmp_path / "golden.gds", {"1/0": [(0, 0, 2000, 2000)]}, dbu_um=0.0005)
    rule = judged({"1/0": [(0, 0, 1005 + past, 1000)]}, 'kind = "unchanged", golden = "golden.gds", tolerance = 0.005')
    assert [finding.bbox for finding in rule.findings] == ([] if passes else [(1000, 0, 1006, 1000)])


def test_unchanged_finds_what_was_removed_beyond_the_cells_box(judged, tmp_path):
    write_boxes(tmp_path / "golden.gds", {"1/0": [(0, 0, 9, 9), (5000, 5000, 6000, 6000)]})
    rule = judged({"1/0": [(0, 0, 9, 9)]}, 'kind = "unchanged", golden = "golden.gds", region = [4, 4, 7, 7]')
    assert [finding.bbox for finding in rule.findings] == [(5000, 5000, 6000, 6000)]


def test_unchanged_by_layer_and_region(judged, tmp_path):
    write_cells(tmp_path / "golden.gds", {"OLD": {"1/0": [(0, 0, 9, 9)], "2/0": [(0, 0, 5, 5)]}})
    layout, keys = {"1/0": [(0, 0, 9, 9), (2000, 0, 2001, 1)]}, 'kind = "unchanged", golden = "golden.gds"'
    assert judged(layout, keys).finding_count == 2
    assert "removed from 2/0" in judged(layout, keys + ', layer = "2/0"').findings[0].message
    assert judged(layout, keys + ', layer = "1/0", region = [0, 0, 1, 1]').passed


@pytest.mark.parametrize("kind", ["area", "components", "density"])
def test_a_limit_of_0_passes_without_the_layer_and_gives_the_places_with_it(judged, kind):
    rule, others = f'kind = "{kind}", layer = "9/0", max = 0', {"1/0": [(0, 0, 100, 100)]}
    assert judged(others, rule).status == "passed"
    assert judged(others, rule.replace("9/0", "metl")).status == "unchecked"
    assert (
        judged(others, rule.replace("max = 0", "max = 0.5" if kind == "density" else "max = 1")).status == "unchecked"
    )
    places = [(0, 0, 30, 30), (50, 50, 60, 60)]
    assert [finding.bbox for finding in judged(others | {"9/0": places}, rule).findings] == places
