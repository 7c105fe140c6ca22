import json
import re
from pathlib import Path

import gdstk
import pytest

import maskarea
from benchmarks import compare, fill, shorts
from maskarea.cli.main import main

CALL = ("fill", "die.gds", "--tech", "ours.toml", "--out", "out.gds")


def test_the_table_the_json_and_the_csv(bench, capsys):
    bench.draw({"1/0": [(0, 0, 30, 30)]})
    assert main(CALL) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[-3].split()[:2] == ["m1", "4.00%"]
    assert lines[-1].startswith("All layers are within their limits. Wrote out.gds")
    assert main((*CALL, "--json", "--layer", "1/0")) == 0
    layer = json.loads(capsys.readouterr().out)["layers"]["1/0"]
    assert layer["density_before"] == 0.04
    assert layer["density"] == maskarea.density("out.gds", layers="1/0 + 1/22").layers["1/0 + 1/22"].density
    assert main((*CALL, "--csv")) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith(f"die,m1,1/22,0.04,{layer['density']},")


def test_a_miss_gives_status_1_and_the_file(bench, capsys):
    bench.draw({"102/0": [(0, 0, 50, 50)]})
    assert main((*CALL, "--plot", "maps.svg")) == 1
    assert (
        "The window (0, 0) to (50, 50) µm has 0.00%, below 25%. 100.00% of it is under marker."
        in capsys.readouterr().out
    )
    assert Path("out.gds").exists()
    assert all(title in Path("maps.svg").read_text() for title in ("m1 before", "m1 after"))


def test_a_result_draws_itself_without_writing_again(bench):
    result = maskarea.fill(bench.draw({}), "out.gds", tech="ours.toml")
    Path("out.gds").unlink()
    assert result.plot().content.startswith(b"\x89PNG")
    assert not Path("out.gds").exists()


@pytest.mark.parametrize("boundary", ["10,20,110,90", "7/0", "shrink(grow(7/0, 1.0001), 1.0001)"])
def test_a_boundary_that_is_given(bench, boundary):
    bench.draw({"100/0": [], "7/0": [(10, 20, 110, 90)]})
    assert main((*CALL, "--boundary", boundary)) == 0
    [added] = bench.regions("out.gds", "1/22")
    assert added.area() / 7e9 == pytest.approx(0.305, abs=0.01)
    assert added.bbox().left > 10_000 and added.bbox().top < 90_000


@pytest.mark.parametrize(
    ("arguments", "changes", "cause"),
    [
        (("--out", "die.gds"), (), "it is the input"),
        (("--out", "out.txt"), (), "End it in .gds or .oas"),
        (("--plot", "none/maps.png"), (), "there is no folder"),
        (("--layer", "m2"), (), "has no fill for m2"),
        (("--boundary", "9/9"), (), "nothing on the boundary 9/9"),
        (("--boundary", "5,5,1,1"), (), "has no area"),
        (("--boundary", "0,0,1e15,1e15"), (), "coordinate limit"),
        (("--margin", "-0.1"), (), "cannot be negative"),
        (("--margin", "2"), (), "For 2 %, write 0.02"),
        (("--all-cells",), (), "one cell"),
        ((), ('"100/0"', '"100/1"'), "has no outline of its own, so there is no outline to fill"),
        ((), ("size = 1,", "size = -1,"), "[fill.m1], shapes 1: size is -1, not a length in µm above 0"),
        ((), ("size = 1,", "size = 1.005,"), "not a multiple of the grid"),
        ((), ("size = 1,", "size = 1e14,"), "past the coordinate limit"),
        ((), ("grid = 0.01", "", "size = 1,", "size = 1.0005,"), "cannot be drawn in the layout's database unit"),
        ((), ("space = 0.3", "space = 0"), "space is 0, not a length in µm above 0"),
        ((), ("space = 0.3,", ""), "the key 'space' is missing"),
        ((), ("space = 0.3", "spaces = 0.3"), "Did you mean space?"),
        ((), ("marker = 1.5", "marker = -1"), "marker is -1, not a number from 0 up"),
        ((), ("marker = 1.5", "markr = 1"), "keep_out uses markr, which is not in [layers]"),
        ((), ("grid = 0.01", "gird = 0.01"), "the key 'gird' is not known"),
        ((), ("[fill.m1]", "[fill.M1]"), "layer uses M1, which is not in [layers]"),
        ((), ('"1/22 + 1/99"', '"1/*"'), "must start with one layer"),
        ((), ('"m1 + m1_fill"', '"m1"'), "no density rule with a min counts m1_fill"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_file(bench, capsys, arguments, changes, cause):
    original = Path(bench.draw({"1/0": [(0, 0, 5, 5)]})).read_bytes()
    bench.process(*changes)
    assert main((*CALL, *arguments)) == 2
    assert cause in capsys.readouterr().err
    assert sorted(path.name for path in bench.folder.iterdir()) == ["die.gds", "ours.toml"]
    assert Path("die.gds").read_bytes() == original


def test_a_technology_without_fill(bench, capsys):
    bench.draw({})
    assert main(CALL[:2]) == 2
    assert "Give --tech" in capsys.readouterr().err
    Path("ours.toml").write_text('[layers]\nm1 = "1/0"')
    assert main(CALL) == 2
    assert "has no [fill] tables" in capsys.readouterr().err


def test_a_missing_cell_could_hide_wires(bench, capsys):
    library = gdstk.read_gds(bench.draw({}))
    library["die"].add(gdstk.Reference("macro"))
    library.write_gds("die.gds")
    macros = gdstk.Library()
    macros.new_cell("macro").add(gdstk.rectangle((0, 0), (30, 30), 1))
    macros.write_gds("macros.gds")
    assert main(CALL) == 2
    assert "their shapes are unknown: macro" in capsys.readouterr().err
    assert main((*CALL, "--lib", "macros.gds")) == 0
    assert (
        not maskarea.area(maskarea.read("out.gds", libs="macros.gds"), layers="1/0 & 1/22")
        .layers["1/0 & 1/22"]
        .area_um2
    )
    assert main((*CALL, "--allow-missing")) == 0


def test_the_technology_that_the_manual_shows(bench):
    [text] = re.findall(r"```toml\n([^`]*)```", (Path(__file__).parents[2] / "docs/fill.md").read_text())
    Path("ours.toml").write_text(text)
    assert maskarea.fill(bench.draw({"100/0": [], "235/4": [(0, 0, 90, 90)]}), tech="ours.toml").passed


def test_the_benchmark_has_klayout_confirm_the_example_chip(capsys):
    assert fill.fill(shorts.EXAMPLE, compare.Settings(runs=1))
    assert "KLayout confirms" in capsys.readouterr().out
