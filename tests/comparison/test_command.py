"""`maskarea lvs` on the example chip, as its page shows it."""

import csv
import io
import json
import re
import shutil
from pathlib import Path

import pytest

import maskarea
from examples import make_chip
from maskarea.cli.main import main

ROOT = Path(__file__).parents[2]
NAMES = "chip.gds", "faulty.oas", "chip.v", "rom.spice"
CHIP, FAULTY, NETLIST, ROM = (str(ROOT / "examples" / name) for name in NAMES)


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), *capsys.readouterr())


def test_the_example_netlist_comes_from_its_script_and_matches(run):
    assert Path(NETLIST).read_text() == make_chip.netlist()
    assert Path(ROM).read_text() == make_chip.rom_netlist()
    status, out, _ = run("lvs", CHIP, NETLIST, ROM, "--tech", "sky130")
    assert (status, out.splitlines()[0]) == (0, "Cell chip matches its netlist")


def test_json_and_csv(run):
    result = json.loads(run("lvs", FAULTY, NETLIST, ROM, "--tech", "sky130", "--json")[1])
    [short], [split] = result["shorts"], result["opens"]
    assert (result["matched"], short["suspects"][0]["bbox"]) == (False, [31510, 3000, 31970, 3140])
    assert (split["net"], split["pieces"], split["parts"][1]["pins"]) == ("n99", 2, ["g100/B"])
    rows = list(csv.DictReader(io.StringIO(run("lvs", FAULTY, NETLIST, ROM, "--tech", "sky130", "--csv")[1])))
    assert [(row["kind"], row["layer"], row["left_um"]) for row in rows] == [
        ("short", "met2", "31.51"),
        ("open", "met2", "10.81"),
    ]


def test_the_picture_has_every_kind_of_finding(run):
    netlist = Path(NETLIST).read_text().replace("inv g", "buffer g", 1).replace("clk", "clock")
    Path("other.v").write_text(re.sub(r"(nand2 g\d+ \(\.A\()[^)]+", r"\1rst_n", netlist, count=1))
    result = maskarea.lvs(FAULTY, ["other.v", ROM], tech="sky130")
    assert all((result.shorts, result.opens, result.miswired, result.wrong_cells, result.missing, result.extra))
    result.plot("faults.svg")
    for words in ("suspect", "gap", "pin", "cell", "n99, at g100/B", *result.shorts[0].nets):
        assert f"<!--  {words} -->" in Path("faults.svg").read_text()


def test_no_picture_replaces_a_netlist(run):
    shutil.copy(NETLIST, "netlist.svg")
    status, _, error = run("lvs", FAULTY, "netlist.svg", ROM, "--tech", "sky130", "--plot", "netlist.svg")
    assert (status, Path("netlist.svg").read_text()) == (2, Path(NETLIST).read_text()), error


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([CHIP], "Give a LAYOUT and its NETLIST"),
        ([CHIP, "absent.v"], "absent.v: cannot be read"),
        ([CHIP, NETLIST, "--module", "chap"], "no module chap. Did you mean chip?"),
        ([CHIP, NETLIST, CHIP], "this is a layout"),
        ([NETLIST, CHIP], "the layout comes first"),
    ],
)
def test_a_bad_call(run, arguments, words):
    status, out, error = run("lvs", *arguments, "--tech", "sky130")
    assert (status, out) == (2, "")
    assert words in " ".join(error.split())


def test_the_rule_gives_the_same_findings_and_draws_each_net_in_its_colour(run):
    status, out, _ = run(
        "check",
        FAULTY,
        "--tech",
        "sky130",
        "--block",
        "--netlist",
        NETLIST,
        "--netlist",
        ROM,
        "--html",
        "r.html",
        "--json",
    )
    result = json.loads(out)
    [rule] = [rule for rule in result["rules"] if rule["status"] == "failed" and rule["kind"] == "lvs"]
    assert (status, rule["summary"]) == (1, "1 short, 1 open")
    assert [(each["nets"], each["bbox"]) for each in rule["findings"]] == [
        (["n13", "n32"], [31510, 3000, 31970, 3140]),
        (["n99"], [10810, 15212.5, 10810, 15212.5]),
    ]
    assert not any("give --netlist" in note for note in result["not_checked"])
    page = Path("r.html").read_text()
    for colour, net in (("#0072b2", "n13"), ("#e69f00", "n32")):
        assert f'{colour}">{net}<' in page


def test_the_settings_name_the_netlist_and_waive_by_net(run):
    settings = f"layout = {FAULTY!r}\nnetlist = {[NETLIST, ROM]!r}\ntech = 'sky130'\ntech_rules = false\n"
    Path("maskarea.toml").write_text(settings + "[[waiver]]\nrule = 'lvs'\nnets = ['n99']\nreason = 'known'\n")
    [rule] = json.loads(run("check", "--json")[1])["rules"]
    assert (rule["finding_count"], rule["waived_count"]) == (1, 1)
    assert json.loads(run("lvs", "--json")[1])["finding_count"] == 2


def test_assign_and_ties_settle_ports_that_are_one_net(run):
    library = make_chip.build()
    library["chip"].add(make_chip.label(make_chip.MET5, "spare", 0, 6.8))  # on VGND
    library.write_gds("tied.gds")
    netlist = Path(NETLIST).read_text().replace("dout);", "dout, spare);\noutput spare;")
    Path("open.v").write_text(netlist)
    Path("tied.v").write_text(netlist.replace("endmodule", "assign spare = 1'b0; endmodule"))

    def failed(**options):
        result = maskarea.check("tied.gds", tech="sky130", block=True, **options)
        return [rule.kind for rule in result.rules if not rule.passed]

    assert failed(netlist=["open.v", ROM]) == ["shorts", "lvs"]
    assert failed(netlist=["tied.v", ROM]) == failed(netlist=["open.v", ROM], ties="VGND=sp*") == []


def test_trace_and_nets_take_the_netlists_names(run):
    shared = "--netlist", NETLIST, "--netlist", ROM, "--tech", "sky130", "--json"
    traced = json.loads(run("trace", FAULTY, "n13", "n32", *shared)[1])
    assert traced["suspects"][0]["bbox"] == [31510, 3000, 31970, 3140]
    [split] = json.loads(run("nets", FAULTY, "--net", "n99", *shared)[1])["opens"]
    assert (split["label"], split["pieces"]) == ("n99", 2)
    status, _, error = run("nets", FAULTY, "--net", "n999", *shared)
    assert (status, "Did you mean n99" in error) == (2, True)
