"""`trace`, `query` and `overlaps` as a user calls them."""

import csv
import runpy
import shutil
from pathlib import Path

import pytest

from examples import make_chip
from examples.make_chip import LI1, MET2, MET4, VIA4, box

EXAMPLES = Path(make_chip.__file__).parent
CHIP, SHORT = str(EXAMPLES / "chip.gds"), str(EXAMPLES / "short.gds")
SKY130 = ("--tech", "sky130")
BETWEEN_STRAPS, ACROSS_TAP = (MET4, 7, 12, 15.5, 12.3), (LI1, 27.745, 22.46, 27.915, 23.66)


@pytest.fixture(scope="module")
def library():
    return make_chip.build()


@pytest.fixture
def planted(library, run):
    """Writes bad.gds, the example chip with more boxes, and returns them as a trace names them."""

    def plant(*bridges):
        boxes = [box(*bridge) for bridge in bridges]
        library["chip"].add(*boxes)
        make_chip.write(library, "bad.gds")
        library["chip"].remove(*boxes)
        return [("{}/{}".format(*layer), [round(1000 * side) for side in sides]) for layer, *sides in bridges]

    return plant


def named(shapes):
    return [(shape["layer"], shape["bbox"]) for shape in shapes]


@pytest.mark.parametrize("bridge", [BETWEEN_STRAPS, ACROSS_TAP, (VIA4, 6.3, 20, 7.1, 20.8)])
def test_one_bridge_is_the_first_suspect(run, planted, bridge):
    expected = planted(bridge)
    found = run("trace", "bad.gds", "VPWR", "VGND", *SKY130, "--json").json
    assert named(found["suspects"][:1]) == expected
    assert expected[0] in named(found["path"])
    assert not found["together"]


def test_two_bridges_are_the_smallest_set(run, planted):
    expected = planted(BETWEEN_STRAPS, ACROSS_TAP)
    found = run("trace", "bad.gds", "VPWR", "VGND", *SKY130, "--json").json
    assert found["together"]
    assert sorted(named(found["suspects"])) == sorted(expected)
    assert "No single shape parts them. Removing these 2 does." in run("trace", "bad.gds", "VPWR", "VGND", *SKY130).out


def test_two_bridges_are_found_behind_lone_labels(run, planted):
    expected = planted((MET2, 48.7, -2, 49.7, -1.8), (MET2, 48.7, -1, 49.7, -0.8))
    arguments = "trace", "bad.gds", "dout[0]", "dout[1]", *SKY130
    assert sorted(named(run(*arguments, "--json").json["inner_cut"])) == expected
    assert "Removing these 2 shapes together" in run(*arguments, "--plot", "two.svg").out
    assert Path("two.svg").stat().st_size


def test_a_short_in_a_much_used_cell_points_at_the_cell(run, library):
    bridge = box(LI1, 0.145, 0.7, 0.315, 1.9)
    library["tap"].add(bridge)
    make_chip.write(library, "bad.gds")
    library["tap"].remove(bridge)
    arguments = "trace", "bad.gds", "VPWR", "VGND", *SKY130
    first = run(*arguments, "--json").json["cell_suspects"][0]
    assert (first["cell"], first["bbox"][0] - first["cell_origin"][0], first["bbox"][3] - first["bbox"][1]) == (
        "tap",
        145,
        1200,
    )
    assert "from every copy" in run(*arguments, "--plot", "cell.svg").out


@pytest.mark.parametrize("layer", [LI1, (68, 20)])
def test_a_bridge_in_a_cell_ranks_above_the_vias_that_feed_the_rails(run, library, layer):
    bridge = box(layer, 0.1, 0, 0.25, 2.72)
    library["inv"].add(bridge)
    make_chip.write(library, "bad.gds")
    library["inv"].remove(bridge)
    first, *others = run("trace", "bad.gds", "VPWR", "VGND", *SKY130, "--json").json["cell_suspects"]
    assert (first["cell"], first["bbox"][3] - first["bbox"][1]) == ("inv", 2720)
    assert "via_met1_met4" in [shape["cell"] for shape in others]


def test_two_ends_on_one_shape_are_drawn(run):
    assert run("trace", CHIP, "VGND", "met4@6.67,50", *SKY130, "--plot", "one.svg").status == 0
    assert Path("one.svg").stat().st_size


def test_the_script_writes_the_committed_short(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    runpy.run_path(shutil.copy(EXAMPLES / "make_short.py", tmp_path), run_name="__main__")
    assert (tmp_path / "short.gds").read_bytes() == Path(SHORT).read_bytes()


@pytest.mark.parametrize("layout", [CHIP, SHORT])
def test_a_trace_is_the_same_on_any_threads_and_is_drawn(run, layout):
    arguments = "trace", layout, "VPWR", "met5@0,6.8", *SKY130, "--csv"
    outcome = run(*arguments, "--threads", "3", "--plot", "trace.png")
    assert outcome == run(*arguments, "--threads", "1")
    header, *rows = csv.reader(outcome.out.splitlines())
    assert {len(row) for row in rows} == {len(header)}
    assert {row[1] for row in rows} == ({"suspect", "path"} if layout == SHORT else {"closest_from", "closest_to"})
    assert Path("trace.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("trace", CHIP, "VPWR", "vgnd", *SKY130), "Did you mean VGND?"),
        (("trace", CHIP, "VPWR", "VPWR", *SKY130), "both ends are VPWR"),
        (("query", CHIP, "--point", "1e30,0"), "past the coordinate limit"),
        (("trace", CHIP, "VPWR", "VGND", "--stack", "70/20"), "Add --labels 71/5=LAYER"),
        (("trace", CHIP, "VPWR", "VGND"), "--tech"),
        (("trace", CHIP, "VPWR", "met2@6.67,-1", *SKY130), "no met2 at (6.67, -1) µm. That point is on met4."),
        (("trace", CHIP, "VPWR", "met9@1,1", *SKY130), "Did you mean met"),
        (("trace", CHIP, "VPWR", "met1@1", *SKY130), "LAYER@X,Y"),
        (("trace", CHIP, *SKY130), "two ends"),
        (("trace", CHIP, "VPWR", *SKY130), "FILE"),
        (("query", "chip.gds"), "Give one of"),
        (("query", "chip.gds", "--point", "1"), "--point takes x,y"),
        (("query", "chip.gds", "--ray", "1,1,north"), "left, right, down or up"),
        (("query", "chip.gds", "--points", "absent.csv"), "absent.csv: cannot be read"),
        (("overlaps", "chip.gds", "--layer", "1/0 & 2/0"), "no drawn shapes of its own"),
    ],
)
def test_a_bad_call_is_explained(run, arguments, message):
    outcome = run(*arguments)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    "text",
    [
        "1.5,0.5\n3.5,0.5\n",
        "Probes\nname;Y;X\na;0,5;1,5\n\nb;0,5;3,5",
        "# x y\n1.5e0 .5\n3.5 0.5\n",
        '\ufeff"x (nm)","y (nm)"\r\n1500,500\r\n3500,500\r\n',
    ],
)
def test_points_come_from_a_csv(run, text):
    Path("points.csv").write_bytes(text.encode())
    rows = run("query", "chip.gds", "--points", "points.csv", "--csv").out.splitlines()
    assert rows[1:] == [
        "TOP,1,1.5,0.5,,1/0,,0,0,2,1,TOP,0,0",
        "TOP,1,1.5,0.5,,1/0,,1,0,3,1,TOP,0,0",
        "TOP,2,3.5,0.5" + "," * 10,
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,1\n2,o\n", "line 2, column y: 'o' is not"),
        ("l,1\n2,2\n", "line 1, column x: 'l' is not"),
        ("1,2,3\n", "but has 3"),
        ("x,y", "no points"),
    ],
)
def test_a_faulty_list_of_points_names_its_line(run, text, message):
    Path("points.csv").write_text(text)
    assert message in run("query", "chip.gds", "--points", "points.csv").err


def test_a_point_outside_the_cell_warns_of_units(run):
    assert "outside cell TOP" in run("query", "chip.gds", "--point", "1500,500").err


def test_overlaps_are_listed_with_what_they_share(run):
    assert run("overlaps", "chip.gds", "--csv").out.splitlines()[1:] == ["TOP,1/0,,1,0", "TOP,2/0,,0,0"]
    rows = run("overlaps", "chip.gds", "--csv", "--list", "5", "--layer", "1/0 + 2/0").out.splitlines()
    assert rows[1:] == ["TOP,1/0 + 2/0,,overlap,0,0,0.5,0.5,TOP,TOP", "TOP,1/0 + 2/0,,overlap,1,0,2,1,TOP,TOP"]
