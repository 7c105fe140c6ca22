import csv
import shlex
from pathlib import Path

import gdstk
import pytest

import maskarea

STACK = ("--stack", "1/0,2/0,3/0", "--labels", "1/5=1/0")


@pytest.fixture
def faulty(run):
    """Two top cells, of which `bad` has every kind of finding."""
    library = gdstk.Library()
    boxes = [(1, 0, 0, 4, 1), (2, 3, 1, 4, 2), (3, 3, 0, 4, 5), (1, 6, 0, 7, 1), (1, 7.5, 0, 9, 1)]
    texts = [("-a b", 0), ("=VDD[0]", 2), ("clk", 6), ("clk", 8), ("lost", 20)]
    bad = library.new_cell("bad").add(*(gdstk.rectangle(box[1:3], box[3:], box[0]) for box in boxes))
    bad.add(*(gdstk.Label(text, (x, 0), layer=1, texttype=5) for text, x in texts))
    library.new_cell("good").add(gdstk.rectangle((0, 0), (1, 1), 1), gdstk.Label("clk", (0, 0), layer=1, texttype=5))
    library.write_gds("faulty.gds")
    return lambda *options: run("nets", "faulty.gds", *STACK, *options)


def test_the_report_shows_every_kind_of_finding_within_80_columns(faulty):
    status, out, _ = faulty("--cell", "bad")
    assert status == 0
    assert "Short: -a b, =VDD[0] are on one net" in out
    assert "Nearest gap: 0.5 µm, from 1/0 at (7" in out
    assert "1/0 abuts 2/0" in out
    assert out.endswith("3 nets, 4 labels: 1 short, 1 open, 1 unattached label, 1 weak contact\n")
    assert all(len(line) <= 80 for line in out.splitlines() if "maskarea trace" not in line)


@pytest.mark.parametrize("options", [("--cell", "bad"), ("--all-cells", "--contact", "edge")])
def test_the_printed_trace_command_runs(run, faulty, options):
    [line] = (line for line in faulty(*options).out.splitlines() if "maskarea trace" in line)
    _, command, *arguments = shlex.split(line)
    assert run(command, "--json", *arguments).json["path"][0]["bbox"] == [0, 0, 4000, 1000]


def test_json(faulty):
    result = faulty("--cell", "bad", "--json").json
    assert result["net_count"] == 3
    assert [short["labels"] for short in result["shorts"]] == [["-a b", "=VDD[0]"]]
    assert [(each["label"], each["pieces"], each["gap"]["distance_dbu"]) for each in result["opens"]] == [
        ("clk", 2, 500)
    ]
    assert result["unattached"] == [{"label": "lost", "layer": "1/0", "point": [20000, 0]}]


def test_csv_has_every_finding_and_no_formula(faulty):
    rows = list(csv.DictReader(faulty("--cell", "bad", "--csv").out.splitlines()))
    assert {row["kind"] for row in rows} == {"net", "short", "open", "gap", "unattached", "weak"}
    assert [row["area_um2"] for row in rows if row["kind"] == "net"] == ["4", "1", "5", "1", "1.5"]
    assert not any(row["label"].startswith(("=", "-")) for row in rows)


def test_all_cells_and_must_connect(faulty):
    assert "Cells with findings: 1 of 2" in faulty("--all-cells").out
    cells = faulty("--all-cells", "--must-connect", "clk", "--json").json["cells"]
    assert [(name, cell["net_count"], cell["opens"]) for name, cell in cells.items()] == [
        ("bad", 3, []),
        ("good", 1, []),
    ]


def test_one_net_is_listed_written_and_drawn(faulty):
    result = faulty("--cell", "bad", "--net", "=VDD[0]", "--out", "net.gds", "--plot", "net.svg", "--json").json
    assert (len(result["nets"]), len(result["shorts"]), result["opens"], result["unattached"]) == (1, 1, [], [])
    written = maskarea.area("net.gds").layers
    assert {key: layer.area_um2 for key, layer in written.items()} == {"1/0": 4, "2/0": 1, "3/0": 5}
    assert "5 µm²" in Path("net.svg").read_text()
    assert "bad: -a b, =VDD[0]" in Path("net.svg").read_text()


def test_one_net_is_counted_alone_in_the_summary(faulty):
    assert faulty("--cell", "bad", "--net", "clk").out.endswith("With the label clk: 2 nets, 0 shorts, 1 open\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--plot", "a.png"), "Name it with --net"),
        (("--net", "clock"), "Did you mean clk?"),
        (("--net", "lost", "--out", "a.gds"), "is on no net"),
        (("--net", "clk", "--out", "faulty.gds"), "input"),
    ],
)
def test_bad_calls(faulty, options, message):
    status, out, err = faulty("--cell", "bad", *options)
    assert (status, out) == (2, "")
    assert message in " ".join(err.split())


def test_tech_lists_shows_and_prints_the_presets(run):
    assert all(name in run("tech").out for name in ("sky130", "ihp-sg13g2", "gf180mcu"))
    shown = run("tech", "sky130").out
    Path("ours.toml").write_text(run("tech", "sky130", "--toml").out, "utf-8")
    assert run("tech", "ours.toml").out == shown
    assert "google/skywater-pdk" in run("tech", "sky130", "--verbose").out
    assert max(map(len, shown.splitlines())) <= 80
    assert "Did you mean sky130 or " in run("tech", "sky13").err


def test_tech_refuses_a_file_with_a_faulty_rule(run):
    Path("ours.toml").write_text('extends = "sky130"\n[[rule]]\nname = "a"\nkind = "min-area"\nlayer = "met1"\n')
    status, _, err = run("tech", "ours.toml")
    assert status == 2
    assert "min" in err


def test_tech_warns_of_a_rule_on_a_layer_that_it_does_not_name(run):
    Path("ours.toml").write_text('extends = "sky130"\nrule = [{name = "a", kind = "area", layer = "mett1", max = 1}]')
    assert "no layer is named mett1. Did you mean met1" in " ".join(run("tech", "ours.toml").err.split())
    assert not any(run("tech", preset).err for preset in ("sky130", "ihp-sg13g2", "gf180mcu"))


@pytest.mark.parametrize("command", ["info", "area", "components"])
def test_a_technology_in_the_settings_names_the_layers(run, command):
    Path("ours.toml").write_text('[layers]\nmetal = "1/0"\n')
    Path("maskarea.toml").write_text('layout = "chip.gds"\ntech = "ours.toml"\n')
    assert run(command, "--json").json["layers"]["1/0"]["name"] == "metal"
    assert list(run(command, "--layer", "metal", "--json").json["layers"]) == ["metal"]


def test_nets_and_trace_take_the_stack_and_labels_from_the_settings(run, faulty):
    Path("maskarea.toml").write_text('layout = "faulty.gds"\ncell = "bad"\nstack = "1/0,2/0,3/0"\nlabels = ["1/5=1/0"]')
    assert run("nets", "--json").json == faulty("--cell", "bad", "--json").json
    assert run("trace", "--json", "--", "-a b", "=VDD[0]").json["connected"]
    assert run("nets", "--stack", "1/0", "--json").json["conductors"] == ["1/0"]


def test_a_trace_with_a_file_and_one_end_asks_for_the_other(run):
    assert "two ends" in run("trace", "chip.gds", "VGND", *STACK).err
