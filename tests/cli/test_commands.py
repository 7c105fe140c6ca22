import csv
import json
from pathlib import Path

import pytest
from support.box_files import write_boxes, write_cells

from maskarea.cli.main import COMMANDS

BOX = {"1/0": [(0, 0, 1000, 1000)]}


def words(text):
    return [line.split() for line in text.splitlines()]


def records(text):
    return list(csv.DictReader(text.splitlines()))


def test_area_as_a_table_json_and_csv(run):
    assert ["1/0", "3", "4.00", "1", "50.00%", "12"] in words(run("area", "chip.gds", "--perimeter").out)
    document = run("area", "chip.gds", "--json").json
    assert document.items() >= {"schema": 1, "top": "TOP", "dbu_um": 0.001, "warnings": []}.items()
    assert document["layers"]["2/0"].items() >= {"area_dbu2": 250_000, "area_um2": 0.25}.items()
    assert [row["area_um2"] for row in records(run("area", "chip.gds", "--csv").out)] == ["4", "0.25"]


def test_an_area_beyond_63_bits_keeps_every_digit(run):
    write_boxes("vast.gds", {"1/0": [(1 - 2**31, 1 - 2**31, 2**31 - 1, 2**31 - 1)]})
    assert run("area", "vast.gds", "--json").json["layers"]["1/0"]["area_dbu2"] == 18446744056529682436
    assert "18,446,744,056,529.682436" in run("area", "vast.gds").out
    assert records(run("area", "vast.gds", "--csv").out)[0]["area_um2"] == "18446744056529.682436"


def test_components_follow_the_contact_rule_and_list_pieces(run):
    assert run("components", "chip.gds", "--json").json["layers"]["1/0"]["components"] == 1
    listing = ("components", "chip.gds", "--layer", "1/0", "--contact", "edge", "--list", "5")
    assert words(run(*listing).out)[-2:] == [list("1300310"), list("2131420")]
    assert [row["right_um"] for row in records(run(*listing, "--csv").out)] == ["3", "4"]
    assert run(*listing, "--max-area", "1", "--json").json["layers"]["1/0"]["pieces"] == [
        {"area_dbu2": 1_000_000, "area_um2": 1.0, "bbox": [3000, 1000, 4000, 2000], "holes": 0}
    ]


@pytest.mark.parametrize(
    ("options", "labels"),
    [
        ([], {"2": "1", "3": "2", "4": "3", "6": "", "7": "1", "8": "4"}),
        (["--contact", "edge"], {"2": "1", "3": "2", "4": "3", "6": "", "7": "4", "8": "5"}),
        (["--layer", "1", "--layer", "9"], {"2": "1", "4": "2", "7": "1", "8": "2"}),
    ],
)
def test_each_row_of_a_csv_gets_its_piece(run, options, labels):
    lines = ["1/0,0,0,0.1,1", "2/0,0,0,1,1", "1/0,5,5,6,6", "", "3/0,0,0,0,9", "1/0,2,2,0.1,1", "1/5,6,5,7,6"]
    Path("rows.csv").write_text("\n".join(["layer,x1,y1,x2,y2", *lines]))
    outcome = run("components", "rows.csv", "--csv", "--rows", *options)
    assert {row["line"]: row["component"] for row in records(outcome.out)} == labels
    assert f"7,1/0,0.1,1.0,2.0,2.0,{labels['7']}\n" in outcome.out
    assert "plain layers" in run("components", "rows.csv", "--rows", "--layer", "1/0 + 2/0").err


def test_diff_exits_with_1_only_for_a_difference(run):
    write_boxes("old.gds", BOX)
    write_boxes("new.gds", {"1/0": [(0, 0, 1002, 1000)]})
    changed = run("diff", "old.gds", "new.gds")
    assert changed.status == 1
    assert ["1/0", "added", "0.002", "1.000", "0.000", "1.002", "1.000"] in words(changed.out)
    assert records(run("diff", "old.gds", "new.gds", "--csv").out)[0]["added_um2"] == "0.002"
    tolerated = run("diff", "old.gds", "new.gds", "--tolerance", "0.002")
    assert tolerated.status == 0
    assert "Ignored 1 sliver no wider than 0.002 µm, with 0.002 µm²" in tolerated.out
    same = run("diff", "old.gds", "./old.gds", "--json")
    assert (same.status, same.json["changed"]) == (0, [])
    assert "same file" in same.err


def test_info(run):
    assert ["2/0", "1", "0.0", "0.0", "0.5", "0.5"] in words(run("info", "chip.gds").out)
    assert run("info", "chip.gds", "--json").json["bbox"] == [0, 0, 4000, 2000]
    assert [row["shapes"] for row in records(run("info", "chip.gds", "--csv").out)] == ["3", "1"]


@pytest.mark.parametrize("command", ["area", "components", "info"])
def test_all_cells_are_the_usual_results_by_name(run, command):
    write_cells("library.gds", {"A": BOX, "B": {"2/0": [(0, 0, 5, 5), (9, 9, 10, 10)]}})
    cells = run(command, "library.gds", "--all-cells", "--layer", "1/0", "--json").json["cells"]
    assert list(cells) == ["B", "A"]
    for name, result in cells.items():
        assert result == run(command, "library.gds", "--cell", name, "--layer", "1/0", "--json").json


def test_diff_of_all_cells_takes_a_cell_on_one_side_as_wholly_changed(run):
    write_cells("old.gds", {"GONE": BOX, "SAME": BOX})
    write_cells("new.gds", {"SAME": BOX, "FRESH": BOX})
    outcome = run("diff", "old.gds", "new.gds", "--all-cells", "--json")
    cells = outcome.json["cells"]
    assert (outcome.status, cells["SAME"]["changed"]) == (1, [])
    assert cells["GONE"]["layers"]["1/0"]["removed_dbu2"] == cells["FRESH"]["layers"]["1/0"]["added_dbu2"] == 10**6
    table = run("diff", "old.gds", "new.gds", "--all-cells").out
    assert "SAME" not in table
    assert table.endswith("Cells that differ: 2 of 3\n")


def test_a_library_supplies_a_missing_cell(run):
    write_cells("top.gds", {"WHOLE": {"places": ["TOP"]}})
    alone = run("area", "top.gds", "--json", "--allow-missing")
    assert (alone.status, alone.json["layers"]) == (0, {})
    assert alone.err == f"Warning: {alone.json['warnings'][0]}\n"
    assert list(run("area", "top.gds", "--lib", "chip.gds", "--json").json["layers"]) == ["1/0", "2/0"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["area", "absent.gds"], "absent.gds"),
        (["area", "."], "directory"),
        (["area", "chip.gds", "--cell", "top"], "Did you mean TOP"),
        (["area", "chip.gds", "--layer", "7/0"], "1/0, 2/0"),
        (["area", "chip.gds", "--layer", "1/0 &"], "  1/0 &\n       ^"),
        (["area", "chip.gds", "--region", "0,0,1"], "left,bottom,right,top"),
        (["area", "chip.gds", "--region", "0,0,1,1e999999999"], "out of range"),
        (["components", "chip.gds", "--min-area", "big"], "--min-area must be a number"),
        (["diff", "chip.gds", "chip.gds", "--tolerance", "-1"], "negative"),
    ],
)
def test_bad_input_is_one_message_and_status_2(run, arguments, cause):
    outcome = run(*arguments, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("Error: ")
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["aera"], "Did you mean area"),
        (["area"], "Give a FILE"),
        (["area", "chip.gds", "--json", "--csv"], "not both"),
        (["area", "chip.gds", "--cell", "TOP", "--all-cells"], "not both"),
        (["area", "chip.gds", "--threads", "0"], "--threads"),
        (["components", "chip.gds", "--rows", "--json"], "cannot go with"),
        (["diff", "-", "-"], "standard input"),
    ],
)
def test_a_malformed_call_shows_the_usage(run, arguments, cause):
    outcome = run(*arguments)
    assert outcome.status == 2
    assert outcome.err.startswith("Usage: maskarea")
    assert cause in outcome.err


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_an_example_and_fits(run, command):
    outcome = run(*command.split(), "--help")
    assert outcome.status == 0
    assert f"Examples:\n    maskarea {command}" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_names_stay_text(run):
    write_cells("names.gds", {"[red]a:smile:\x1b[2J": BOX, "=1+1": BOX})
    assert r"Cell [red]a:smile:\x1b[2J" in run("area", "names.gds", "--all-cells").out
    assert r"\x1b[2J" in run("area", "names.gds").err
    cells = {row["cell"] for row in records(run("area", "names.gds", "--all-cells", "--csv").out)}
    assert cells == {r"[red]a:smile:\x1b[2J", "'=1+1"}
    assert run("area", "names.gds", "--cell", r"[red]a:smile:\x1b[2J").status == 0


def test_names_that_are_not_utf8_are_valid_distinct_and_can_be_typed(run):
    path = Path(write_cells("names.gds", {"cafY": BOX, "cafZ": {"2/0": BOX["1/0"]}, r"caf\xe9": {"3/0": BOX["1/0"]}}))
    path.write_bytes(path.read_bytes().replace(b"cafY", b"caf\xe9").replace(b"cafZ", b"caf\xe8"))
    cells = run("area", "names.gds", "--all-cells", "--json").json["cells"]
    assert json.dumps(cells, ensure_ascii=False).encode()
    assert {name: list(cell["layers"]) for name, cell in cells.items()} == {
        r"caf\xe9": ["1/0"],
        r"caf\xe8": ["2/0"],
        r"caf\x5cxe9": ["3/0"],
    }
    for name, cell in cells.items():
        assert run("area", "names.gds", "--cell", name, "--json").json == cell


@pytest.mark.parametrize("command", ["trace", "edit"])
def test_a_command_on_one_cell_does_not_offer_all_cells(run, command):
    assert "--all-cells" not in run(command, "--help").out


@pytest.mark.parametrize("options", [(), ("--layer", "1/0", "--window", "1"), ("--boundary", "1/0", "--plot", "d.svg")])
def test_density_of_a_library_goes_on_past_an_empty_cell(run, options):
    write_cells("cells.gds", {"full": {"1/0": [(0, 0, 2000, 2000)]}, "empty": {}})
    result = run("density", "cells.gds", "--all-cells", "--json", *options)
    assert result.json["cells"]["full"]["layers"]["1/0"]["density"] == 1
    assert result.json["cells"]["empty"]["layers"] == {}
    assert "empty covers no area" in result.err
