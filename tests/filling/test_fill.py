"""What the fill looks like, as KLayout measures it."""

import random
from pathlib import Path

import klayout.db as kdb
import pytest

import maskarea

CHIP = Path(__file__).parents[2] / "examples/chip.gds"

SECOND = """
[[rule]]
name = "m2 density"
kind = "density"
layer = "2/22"
min = 0.1

[fill.m2]
layer = "2/0"
fill = "2/22"
{}
"""


def filled(bench, layers, side=150, **options):
    result = maskarea.fill(bench.draw(layers, side=side), "out.gds", tech="ours.toml", **options)
    return result, result.layers["m1"], *bench.regions("out.gds", "1/22")


def share(region, *box):
    box = kdb.DBox(*box).to_itype(0.001)
    return (region & kdb.Region(box)).area() / box.area()


def keeps_away(fill, other, distance):
    return fill.interacting(other).is_empty() and fill.separation_check(other, distance).is_empty()


def wires(rng, count):
    starts = [(round(rng.uniform(0, 150), 3), round(rng.uniform(0, 150), 3)) for _ in range(count)]
    boxes = [(x, y, *rng.choice([(x + 30, y + 0.3), (x + 0.3, y + 30), (x + 6, y + 6)])) for x, y in starts[3:]]
    return boxes + [[(x, y), (x + 20, y + 13), (x + 19, y + 16)] for x, y in starts[:3]]


@pytest.mark.parametrize("seed", range(8))
def test_fill_is_legal_and_meets_the_limits(bench, seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr("maskarea.filling.obstacles._SHAPES_PER_BAND", 30)
    if seed % 2:
        bench.process("clearance = 0.7", "clearance = 0.7, stagger = 0.4, offset = 0.25")
    outline = [(0, 0), (150, 0), (150, 110), (120, 150), (0, 150)]
    drawn = {"100/0": [outline], "1/0": wires(rng, 20 + 30 * seed), "102/0": wires(rng, 5), "1/99": wires(rng, 6)}
    result, layer, fill = filled(bench, drawn)
    boundary, metal, marker, earlier = bench.regions("out.gds", *drawn)
    shapes = [polygon.bbox() for polygon in fill.each()]
    assert len(shapes) == layer.shapes_added == fill.merged().count() > 0
    assert {(box.width(), box.height()) for box in shapes} <= {(1000, 1000), (3000, 2000)}
    assert fill.grid_check(10, 10).is_empty()
    large = fill.with_area(6_000_000, False)
    assert fill.space_check(300).is_empty() and large.space_check(500).is_empty()
    assert keeps_away(large, fill - large, 500) and keeps_away(fill, earlier, 500)
    assert keeps_away(fill, metal, 400) and keeps_away(large, metal, 700) and keeps_away(fill, marker, 1500)
    assert (fill - boundary.sized(-399)).is_empty()
    covered = (metal + earlier + fill) & boundary
    assert layer.density == pytest.approx(covered.area() / boundary.area(), abs=1e-5)
    windows = [(x, y, x + 50, y + 50) for x in range(0, 101, 25) for y in range(0, 101, 25)]
    densities = [share(covered, *box) / share(boundary, *box) for box in windows]
    assert (layer.min_density, layer.max_density) == pytest.approx((min(densities), max(densities)), abs=1e-5)
    assert result.passed and layer.min_density >= 0.25 and 0.3 <= layer.density < 0.315
    assert maskarea.check("out.gds", tech="ours.toml").passed


def test_fill_is_even_and_no_more_than_needed(bench):
    _, layer, fill = filled(bench, {"1/0": [(0, 0, 100, 100)]}, side=600)
    assert layer.density == pytest.approx(0.305, abs=0.002)
    shares = [share(fill, x, y, x + 40, y + 40) for x in range(150, 550, 37) for y in range(150, 550, 37)]
    assert max(shares) - min(shares) < 0.06


def test_only_a_window_that_is_short_gets_fill(bench):
    stripes = [(0, y, 150 if y >= 50 else 100, y + 0.8) for y in range(0, 150, 2)]
    result, layer, fill = filled(bench, {"1/0": stripes})
    assert result.passed and layer.density_before > 0.3
    assert fill.bbox().inside(kdb.Box(100_000, 0, 150_000, 52_000))
    assert layer.added_um2 == pytest.approx(0.255 * 2500, rel=0.03)


def test_the_margin(bench):
    assert filled(bench, {}, margin=0.05)[1].density == pytest.approx(0.35, abs=0.003)
    assert 0.3 <= filled(bench, {}, margin=0)[1].density < 0.302


def test_fill_that_is_there_counts(bench):
    first, *_ = filled(bench, {})
    again = maskarea.fill("out.gds", "again.gds", tech="ours.toml")
    assert (again.layers["m1"].shapes_added, again.fill_cells) == (0, ())
    assert Path("again.gds").read_bytes() == Path("out.gds").read_bytes()
    bench.process("min = 0.3\n", "min = 0.32\n")
    more = maskarea.fill("out.gds", "more.gds", tech="ours.toml")
    assert more.layers["m1"].density_before == first.layers["m1"].density
    assert more.passed and more.fill_cells == ("FILL_m11",)
    assert bench.regions("more.gds", "1/22")[0].space_check(500).is_empty()


def test_smaller_shapes_go_where_large_ones_do_not_fit(bench):
    result, layer, fill = filled(bench, {"1/0": [(0, y, 75, y + 0.1) for y in range(0, 150, 3)]})
    assert result.passed and set(layer.shapes_by_size) == {"3x2", "1x1"}
    assert fill.with_area(6_000_000, False).bbox().left > 75_000


def test_channels_that_fit_exactly_and_off_the_lattice_are_used(bench):
    result, layer, fill = filled(bench, {"1/0": [(0, 1.93 * n, 150, 1.93 * n + 0.13) for n in range(78)]})
    assert result.passed and layer.density < 0.31
    assert keeps_away(fill, *bench.regions("out.gds", "1/0"), 400)


@pytest.mark.parametrize("ring", ["closed", "solid", "open"])
def test_fill_stays_inside_the_seal_ring(bench, ring):
    outer = [(5, 20), (20, 5), (145, 5), (145, 145), (5, 145)]
    inner = [(7, 21), (7, 143), (143, 143), (143, 7), (21, 7), (7, 21)]
    shapes = {"closed": [[*outer, outer[0], *inner]], "solid": [outer], "open": [(5, 5, 145, 7), (5, 143, 145, 145)]}
    result, _, fill = filled(bench, {"101/0": shapes[ring]})
    inside = kdb.DPolygon(kdb.DBox(5, 7, 145, 143))
    if ring != "open":
        inside = kdb.DPolygon([kdb.DPoint(*point) for point in (inner if ring == "closed" else outer)])
    assert result.passed and (fill - kdb.Region(inside.to_itype(0.001))).is_empty()
    assert any("not closed" in warning for warning in result.warnings) == (ring == "open")


@pytest.mark.parametrize(
    ("drawn", "reason"),
    [
        ({"102/0": [(0, 0, 48, 48)]}, "92.16% of it is under marker. No place is left where a 1 × 1 µm shape"),
        ({"1/0": [(0, y, 50, y + 0.1) for y in range(50)]}, "No place is left"),
        ({"1/0": [(0, 0, 45, 45)]}, "It was over the limit before filling"),
    ],
)
def test_a_window_that_cannot_be_mended_is_named_with_the_reason(bench, drawn, reason):
    result, layer, _ = filled(bench, drawn)
    assert not result.passed and layer.density >= 0.3
    assert (layer.misses[0].rule, layer.misses[0].bbox) == ("m1 windows", (0, 0, 50_000, 50_000))
    assert layer.misses[0].reason.startswith(reason)


def test_an_upper_limit_is_never_broken_to_meet_a_lower(bench):
    bench.process("min = 0.25\nmax = 0.7", "max = 0.35")
    _, layer, _ = filled(bench, {"102/0": [(0, 0, 150, 73.5)]})
    assert layer.max_density <= 0.35
    assert [miss.reason for miss in layer.misses] == ["More fill here would take a window over its upper limit."]


def test_windows_only_a_few_shapes_wide(bench):
    bench.process("window = 50", "window = 11\nstep = 3.3")
    result, layer, _ = filled(bench, {"1/0": [(30, 0, 31, 60)]}, side=60)
    assert result.passed and layer.density < 0.4


def test_a_rule_whose_windows_do_not_fit_is_named(bench):
    bench.process("window = 50", 'window = 500\nedge = "drop"')
    result, layer, _ = filled(bench, {})
    assert result.passed and layer.min_density is None
    assert result.warnings == ("No whole window fits in the boundary, so these rules do not apply: m1 windows.",)


def test_a_macro_s_outline_does_not_pass_for_the_die(bench):
    ring = [(0, 0, 200, 5), (0, 195, 200, 200), (0, 0, 5, 200), (195, 0, 200, 200)]
    drawn = {"100/0": [], "0/0": [(50, 50, 150, 150)], "34/0": [(0, 0, 1, 1), (199, 199, 200, 200)]}
    with pytest.raises(maskarea.RequestError, match="has no PR_bndry of its own"):
        maskarea.fill(bench.draw(drawn), tech="gf180mcuD", layers="Metal1")
    assert maskarea.fill(bench.draw({**drawn, "167/5": ring}), tech="gf180mcuD", layers="Metal1").passed


def test_a_keep_out_may_be_any_expression(bench):
    bench.process("marker = 1.5", '"grow(marker, 2.0003) - m1" = 0')
    result, _, fill = filled(bench, {"102/0": [(60, 60, 70, 70)]})
    assert result.passed and keeps_away(fill, *bench.regions("out.gds", "102/0"), 2000)


def test_threads_change_nothing(bench):
    for threads in (1, 2):
        maskarea.fill(CHIP, f"{threads}.oas", tech="sky130", layers=["met3", "met4"], threads=threads)
    assert Path("1.oas").read_bytes() == Path("2.oas").read_bytes()


@pytest.mark.parametrize("is_listed_first", [False, True])
def test_a_layer_keeps_away_from_the_new_fill_of_another(bench, is_listed_first):
    second = SECOND.format("keep_out = { m1_fill = 0.25 }\nshapes = [{ size = 0.7, space = 0.3, clearance = 0.4 }]")
    following = "[fill.m1]" if is_listed_first else '[[rule]]\nname = "m1 density"'
    bench.process(following, second + following)
    result, _, fill = filled(bench, {}, side=60)
    [other] = bench.regions("out.gds", "2/22")
    assert result.passed and other.count() and keeps_away(other, fill, 250)


def test_fill_lies_on_either_side_of_an_edge_but_not_across_it(bench):
    bench.process("marker = 1.5", '"edges(marker)" = 1.5')
    result, _, fill = filled(bench, {"102/0": [(20, 20, 70, 70), (60, 30, 90, 60), [(9, 90), (70, 80), (30, 140)]]})
    [well] = bench.regions("out.gds", "102/0")
    assert result.passed and fill.inside(well).count() and fill.outside(well).count()
    assert fill.sized(1499).interacting(well.edges()).is_empty()


def test_fill_within_a_layer_and_a_keep_out_that_is_lifted(bench):
    second = 'within = "marker"\nkeep_out = { marker = false }\nshapes = [{ size = 2, space = 0.3, clearance = 1 }]'
    bench.process("[fill.m1]", SECOND.format(second) + "[fill.m1]")
    islands = [(x, y, x + 2, y + 2) for x in (3.01, 7.5, 12.22) for y in (1.37, 9)]
    result = filled(bench, {"102/0": [*islands, (16, 16, 17.99, 19)]}, side=30)[0]
    other, marker = bench.regions("out.gds", "2/22", "102/0")
    assert other.count() == 6 and (other - marker).is_empty()
    assert "% of it is outside marker." in result.layers["m2"].misses[0].reason


def test_a_last_resort_is_only_for_what_the_other_shapes_cannot_reach(bench):
    bench.process("clearance = 0.7", "clearance = 0.7, last_resort = true", "space = 0.3", "space = 0.6")
    assert set(filled(bench, {})[1].shapes_by_size) == {"1x1"}
    bench.process("clearance = 0.7", "clearance = 0.7, last_resort = true", "space = 0.3", "space = 1")
    result, layer, _ = filled(bench, {})
    assert result.passed and "3x2" in layer.shapes_by_size


def test_fill_everywhere_stops_at_the_upper_limit(bench):
    bench.process("[fill.m1]", "[fill.m1]\neverywhere = true", "max = 0.6", "max = 0.5")
    result, layer, _ = filled(bench, {"1/0": [(0, y, 150, y + 2) for y in range(0, 150, 6)]})
    assert result.passed and layer.density_before > 0.3 and layer.density == pytest.approx(0.495, abs=0.004)
