"""The benchmark harness: its layouts, its KLayout scripts, and that it notices a wrong answer."""

import gzip
import re
import sys
from dataclasses import replace

import gdstk
import klayout.db as db
import pytest

from benchmarks import cache, compare, devices, growth, layouts, lvs, process, shorts
from benchmarks.jobs import JOBS, MODES, Job
from benchmarks.process import Run


@pytest.fixture(autouse=True)
def scratch_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "FOLDER", tmp_path / "cache")


def regions(path):
    layout = db.Layout()
    layout.read(str(path))
    assert layout.dbu == pytest.approx(0.001)
    top = layout.top_cell()
    return {str(info): db.Region(top.begin_shapes_rec(layout.layer(info))).flatten() for info in layout.layer_infos()}


def python(code):
    return [sys.executable, "-S", "-c", code]


@pytest.mark.parametrize(
    "generator", [layouts.random_rectangles, layouts.crossing_wires, layouts.standard_cells, layouts.memory]
)
def test_layout_has_about_the_shapes_asked_for_and_the_same_bytes_again(generator, tmp_path):
    path = layouts.generated(generator, 50_000)
    assert sum(region.count() for region in regions(path).values()) == pytest.approx(50_000, rel=0.1)
    generator(tmp_path / "again.gds", 50_000)
    assert (tmp_path / "again.gds").read_bytes() == path.read_bytes()


def test_crossing_wires_are_one_piece_with_a_hole_in_each_mesh():
    (piece,) = regions(layouts.generated(layouts.crossing_wires, 40))["1/0"].merged().each()
    assert piece.holes() == 19 * 19
    assert piece.area() == layouts.crossing_wires_area(40)


def test_polygon_over_several_records_is_simple_and_rectilinear():
    region = regions(layouts.generated(layouts.one_polygon, 20_000))["1/0"]
    (polygon,) = region.each()
    assert polygon.num_points() == pytest.approx(20_000, rel=0.01)
    assert polygon.is_rectilinear()
    assert region.merged().area() == layouts.one_polygon_area(20_000)


def test_standard_cells_abut_without_overlap():
    outlines = regions(layouts.generated(layouts.standard_cells, 20_000))["81/4"]
    assert outlines.merged().count() == 1
    assert outlines.area() == sum(outline.area() for outline in outlines.each())


def test_gzipped_layout_is_inflated_again_when_it_changes(tmp_path):
    packed = tmp_path / "chip.gds.gz"
    for content in (b"old", b"new"):
        packed.write_bytes(gzip.compress(content))
        assert cache.unzipped(packed).read_bytes() == content


@pytest.mark.parametrize(
    ("job", "mode"), [(job, mode) for job in map(JOBS.get, ("area", "components", "diff")) for mode in job.modes]
)
def test_klayout_scripts_on_squares_across_tile_seams(job, mode, tmp_path):
    squares = [gdstk.rectangle((x, x), (x + 150, x + 150), 1) for x in (0, 100, 250, 500)]
    for name, shapes in (("old", squares), ("new", [*squares[:3], gdstk.rectangle((0, 0), (1, 1), 2)])):
        gdstk.Library().add(gdstk.Cell("top").add(*shapes)).write_gds(tmp_path / f"{name}.gds")
    files = [tmp_path / "old.gds", tmp_path / "new.gds"][: 2 if job.name == "diff" else 1]
    expected = {
        "area": {"1/0": 4 * 150_000**2 - 50_000**2},
        "components": {"1/0": 2},
        "diff": {"1/0": 150_000**2, "2/0": 1000**2},
    }
    assert process.run(process.klayout(job.name, mode, 2, "", *files)).answer == expected[job.name]


def test_density_agrees_with_each_of_klayouts_ways_on_metal_fill_and_slits(tmp_path, capsys):
    shapes = [
        gdstk.rectangle((x, x / 2), (x + 150, x + 90), 8, kind) for x, kind in ((0, 0), (90, 22), (130, 24), (280, 0))
    ]
    gdstk.Library().add(gdstk.Cell("top").add(*shapes)).write_gds(tmp_path / "a.gds")
    assert JOBS["density"].arguments(tmp_path / "a.gds")[1] == ["100", "8/0+8/22-8/24"]
    assert compare.compare(JOBS["density"], tmp_path / "a.gds", compare.Settings(runs=1))
    assert capsys.readouterr().out.count("agrees") == len(MODES)


def test_planted_bridge_is_traced(capsys):
    assert shorts.trace(shorts.EXAMPLE, compare.Settings(runs=1))
    assert capsys.readouterr().out.count("the bridge is the first suspect") == 2


def test_changed_copy_differs_slightly():
    old, new = map(regions, JOBS["diff"].inputs(layouts.generated(layouts.random_rectangles, 20_000), ""))
    assert 0 < (old["1/0"] ^ new["1/0"]).area() < old["1/0"].area() / 100


@pytest.mark.parametrize(
    ("answer", "agreed"),
    [
        ({"1/0": 10**6, "2/0": 500_000}, True),
        ({"1/0": 10**6, "2/0": 502_000, "3/0": 0}, True),  # the triangle's perimeter is 3414
        ({"1/0": 10**6, "2/0": 503_000}, False),
        ({"1/0": 10**6 + 1, "2/0": 500_000}, False),
        ({"1/0": 10**6}, False),
        ({"1/0": 10**6, "2/0": 500_000, "3/0": 1}, False),
    ],
)
def test_square_must_agree_exactly_and_triangle_within_snapping(answer, agreed, tmp_path, monkeypatch, capsys):
    shapes = gdstk.rectangle((0, 0), (1, 1), 1), gdstk.Polygon([(0, 0), (1, 0), (0, 1)], 2)
    gdstk.Library().add(gdstk.Cell("top").add(*shapes)).write_gds(tmp_path / "two.gds")
    monkeypatch.setattr(process, "maskarea", lambda *_: python("print({})"))
    job = Job("area", lambda _: answer, is_area=True)
    assert compare.compare(job, tmp_path / "two.gds", compare.Settings(modes=["flat"], runs=1)) == agreed
    assert ("DISAGREES" in capsys.readouterr().out) != agreed


@pytest.mark.parametrize(("flat", "agreed"), [(1, True), (2, False)])
def test_mode_that_differs_is_shown_but_fails_only_if_none_agrees(flat, agreed, tmp_path, monkeypatch, capsys):
    runs = {"maskarea": Run(1, 1, {"1/0": 1}), "deep": Run(1, 1, {"1/0": 3}), "flat": Run(1, 1, {"1/0": flat})}
    monkeypatch.setattr(compare, "measure", lambda *_: runs)
    assert compare.compare(Job("components", dict), tmp_path, compare.Settings()) == agreed
    assert "1/0: maskarea has 1, KLayout 3" in capsys.readouterr().out


def test_ratios_are_against_the_fastest_and_the_leanest_mode():
    peers = dict(zip(MODES, [Run(9, 100, {}), Run(6, 400, {}), Run(60, 200, None)], strict=True))
    said = compare.ratios(Run(0.5, 50, {}), peers)
    assert said == "12.0× the speed of the fastest mode (deep), 0.50× the memory of the leanest (tiled)"
    assert compare.ratios(Run(0.5, 50, {}), {"flat": peers["flat"]}).startswith("over 120.0×")


def test_peak_memory_is_the_childs_alone():
    ballast = b"x" * 150_000_000
    assert process.run(python("print(1)")).peak_mb < 50 < len(ballast) / 1e6
    assert 100 < process.run(python("print(len(b'x' * 100_000_000))")).peak_mb < 150


def test_slow_process_is_cut_off_and_failed_one_is_an_error():
    assert process.run(python("import time; time.sleep(60)"), limit=0.1).cut_off
    with pytest.raises(process.BenchmarkError, match="no such layer"):
        process.run(python("raise SystemExit('no such layer')"))


@pytest.mark.parametrize("case", growth.CASES, ids=lambda case: f"{case.job}-{case.generator.__name__}")
def test_growth_case_gives_the_answer_of_its_formula_and_refuses_another(case):
    assert growth.timed(case, 1000).total > 0
    with pytest.raises(process.BenchmarkError, match="not -1"):
        growth.timed(replace(case, answer=lambda size: -1), 1000)


def test_smaller_run_grows_until_it_takes_long_enough():
    size, small, large = growth.grow(lambda size: growth.Times(size / 1e6, 0), 3, 0.2)
    assert 200_000 <= size < 300_000
    assert (small.total, large.total) == (size / 1e6, 10 * size / 1e6)


def test_klayout_counts_the_same_nets_on_the_example_chip(capsys):
    assert compare.compare(JOBS["nets"], cache.ROOT / "examples" / "chip.gds", compare.Settings(runs=1))
    assert capsys.readouterr().out.count("agrees") == 2


def test_lvs_gives_the_right_verdict_on_each_variant(capsys):
    assert lvs.lvs(lvs.example(), compare.Settings(runs=1, modes=("flat",)))
    out = capsys.readouterr().out
    assert (out.count("matches"), out.count("findings"), out.count("to extract the metals alone")) == (3, 1, 1)


def test_devices_gives_the_right_verdict_on_each_variant(tmp_path, capsys):
    library = gdstk.read_gds(shorts.EXAMPLE)
    row = gdstk.Cell("row").add(gdstk.Reference(library["tap"], (-0.46, 0)), *library["inv"].polygons)
    gdstk.Library().add(row.add(*library["inv"].labels), library["tap"]).write_gds(layout := tmp_path / "row.gds")
    gates = "M0 Y A VGND VGND nfet_01v8 w=0.65 l=0.15\nM1 Y A VPWR VPWR pfet_01v8 w=1 l=0.15"
    (spice := tmp_path / "row.spice").write_text(f"* row\n.subckt row A Y VGND VPWR\n{gates}\n.ends\n")
    assert devices.devices(layout, [spice], "sky130", compare.Settings(runs=1))
    assert re.findall(r"(\d+) devices, matches", capsys.readouterr().out) == ["2", "20", "2", "20"]
