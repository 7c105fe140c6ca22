import gzip
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import maskarea

EDITS = "op,x1,y1,x2,y2\nadd,4,2,5.5,3\nremove,3,1,4,2\nremove,0,0,2,1\n"
STEPS = [(5_500_000, 1), (4_500_000, 2), (3_500_000, 2)]
SPELLINGS = {
    "plain": EDITS.encode(),
    "no header": EDITS.split("\n", 1)[1].encode(),
    "semicolons": EDITS.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
    "titled": b"Fix for the strap\n\n" + EDITS.upper().replace("\nR", "\n# and\n\nR").encode(),
    "sizes in nm": b"x (nm)\ty (nm)\twidth (nm)\theight (nm)\taction\tlayer\n4000\t2000\t1500\t1000\tadd\t1/0\n"
    b"3000\t1000\t1000\t1000\tremove\t1/0\n0\t0\t2000\t1000\tremove\t1/0",
    "utf-16": EDITS.encode("utf-16"),
    "gzip": gzip.compress(EDITS.encode()),
    "carriage returns": EDITS.replace("\n", "\r").encode(),
}


@pytest.fixture
def edit(run, monkeypatch):
    def edit(content, *options, source="edits.csv", layout="chip.gds"):
        content = content.encode() if isinstance(content, str) else content
        Path("edits.csv").write_bytes(content)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(content))))
        return run("edit", layout, source, *(("--layer", "1/0") if layout == "chip.gds" else ()), *options)

    return edit


def figures(outcome):
    return [(step["area_dbu2"], step["components"]) for step in outcome.json["steps"]]


@pytest.mark.parametrize("source", ["edits.csv", "-"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_edits_are_read_as_any_csv(edit, spelling, source):
    outcome = edit(SPELLINGS[spelling], "--json", source=source)
    assert (outcome.status, outcome.err, outcome.json["warnings"]) == (0, "", [])
    assert figures(outcome) == STEPS
    assert (outcome.json["schema"], outcome.json["top"], outcome.json["start"]["area_dbu2"]) == (1, "TOP", 4_000_000)


def test_the_contact_rule_the_unit_and_the_columns(edit):
    assert [count for _, count in figures(edit(EDITS, "--json", "--contact", "edge"))] == [3, 2, 2]
    outcome = edit("4000 2000 1500 1000 add\n", "--json", "--unit", "nm", "--columns", "x,y,width,height,op")
    assert (figures(outcome), outcome.err) == (STEPS[:1], "")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("remove,0,0,1,1", "line 3: the mask has no rectangle (0, 0, 1, 1)"),
        ("remove,0,0,2.00001,1", "line 3: the mask has no rectangle (0, 0, 2.00001, 1)"),
        ("move,0,0,1,1", "line 3, column op: it must be add or remove, not 'move'"),
        (",0,0,1,1", "line 3, column op"),
        ("add,0,0,1", "line 3, column y2: the value is missing"),
        ("add,0,0,1,x", "line 3, column y2: 'x' is not a finite number"),
        ("add,0,0,1,1,1", "line 3 has 6 values"),
        ("add", "line 3: there is no rectangle to add"),
        ("add,0,0,1,1e30", "line 3, column y2"),
    ],
)
def test_a_faulty_edit_ends_a_file_and_is_passed_over_in_a_stream(edit, row, message):
    lines = EDITS.splitlines()
    content = "\n".join([*lines[:2], row, *lines[2:]])
    outcome = edit(content, "--json", "--out", "out.gds")
    assert (outcome.status, outcome.out) == (2, "")
    assert f"edits.csv: {message}" in outcome.err
    outcome = edit(content, "--json", "--out", "out.gds", source="-")
    assert (outcome.status, figures(outcome)) == (2, [STEPS[0], *STEPS])
    assert f"standard input: {message}" in outcome.err
    assert [bool(step["error"]) for step in outcome.json["steps"]] == [False, True, False, False]
    assert not Path("out.gds").exists()


@pytest.mark.parametrize("junk", [b"\xff\xfe", b"a\0b\0c\0"])
def test_a_line_of_junk_does_not_end_a_stream(edit, junk):
    lines = EDITS.encode().splitlines()
    outcome = edit(b"\n".join([*lines[:2], junk, *lines[2:]]), "--json", source="-")
    assert (outcome.status, figures(outcome)) == (2, [STEPS[0], *STEPS])
    assert "line 3" in outcome.err


@pytest.mark.parametrize("source", ["edits.csv", "-"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x1,y1,x2,y2\n0,0,1,1\n", "there is no column op"),
        ("hello\n", "neither a header nor a row"),
        ("remove,1\nadd,0,0,1,1\n", "An edit is op,x1,y1,x2,y2"),
        ("op,layer,x1,y1,x2,y2\nadd,2/0,0,0,1,1\n", "on layer 2/0, but the mask is 1/0"),
        pytest.param(
            (Path(__file__).parents[1] / "cases/overlap.gds").read_bytes(), "The layout comes first", id="gds"
        ),
    ],
)
def test_what_is_no_list_of_edits(edit, content, message, source):
    outcome = edit(content, source=source)
    assert outcome.status == 2
    assert message in outcome.err


def test_finer_edits_are_exact_and_flat_ones_change_nothing(edit):
    outcome = edit(
        "op,x1,y1,x2,y2\nremove,0,0,2,1\nadd,9,9,9.0001,9.001\nadd,1,1,1,5\nremove,9,9,9.0001,9.001\n", "--json"
    )
    assert figures(outcome) == [(3_000_000, 1), (3_000_000.1, 2), (3_000_000.1, 2), (3_000_000, 1)]
    assert "off the layout's grid" in outcome.err
    assert "without area" in outcome.err


def test_a_csv_layout_without_rows_can_be_filled(edit):
    Path("empty.csv").write_text("x1,y1,x2,y2\n")
    assert figures(edit("add,0,0,1,1\n", "--json", layout="empty.csv")) == [(1_000_000, 1)]
    assert figures(edit("", "--json", layout="empty.csv", source="-")) == []


@pytest.mark.parametrize("name", ["out.gds", "out.oas"])
def test_the_result_can_be_read_and_edited_again(edit, name):
    assert edit(EDITS + "add,1,0,1.0005,1\n", "--out", name).status == 0
    assert maskarea.area(name).layers["1/0"].area_um2 == 3.5
    assert edit("remove,1,0,3,1\n", "--json", layout=name).json["steps"][0]["area_um2"] == 1.5005


def test_usage(run, edit):
    Path("edits.csv").write_text(EDITS)
    for arguments, message in (
        (["chip.gds"], "Give FILE and EDITS"),
        (["-", "-"], "not both"),
        (["chip.gds", "edits.csv"], "Choose it with --layer: 1/0, 2/0"),
        (["chip.gds", "edits.csv", "--layer", "1/0", "--layer", "2/0"], "one layer"),
        (["chip.gds", "edits.csv", "--layer", "1/0", "--out", "chip.gds"], "it is the input"),
    ):
        outcome = run("edit", *arguments)
        assert outcome.status == 2
        assert message in outcome.err


@pytest.mark.parametrize("form", ["--csv", "--json", "--contact=corner"])
def test_each_line_is_answered_before_the_next_is_sent(run, form):
    command = [sys.executable, "-m", "maskarea", "edit", "chip.gds", "-", "--layer", "1/0", form]
    environment = {**os.environ, "PYTHONPATH": str(Path(maskarea.__file__).parents[1])}
    environment.pop("PYTHONUNBUFFERED", None)
    with subprocess.Popen(command, stdin=-1, stdout=-1, encoding="utf-8", env=environment) as process:
        if form != "--contact=corner":
            process.stdout.readline()
        for line, (area, _) in zip(EDITS.splitlines()[1:], STEPS, strict=True):
            print(line, file=process.stdin, flush=True)
            answer = process.stdout.readline()
            assert str(area / 1e6) in answer
            assert form != "--json" or json.loads(answer[1:])["area_dbu2"] == area
        process.communicate()
    assert process.returncode == 0


@pytest.mark.parametrize("row", ["remove 0 0 2 1", "add;0;0;9;9", "undo", ",,,,,note"])
def test_a_row_without_coordinates_is_refused_and_answered(edit, row):
    content = f"op,x1,y1,x2,y2\nadd,4,2,5.5,3\n{row}\n\nop,x1,y1,x2,y2\nremove,3,1,4,2\n"
    whole, stream = edit(content), edit(content, "--json", source="-")
    assert (whole.status, whole.out, stream.status) == (2, "", 2)
    assert "line 3 is no edit" in whole.err
    assert [(step["line"], bool(step["error"])) for step in stream.json["steps"]] == [(2, False), (3, True), (6, False)]


def test_edit_starts_from_an_expression_that_needs_a_finer_grid(run):
    Path("edits.csv").write_text("add,10,10,11,12\n")
    result = run("edit", "chip.gds", "edits.csv", "--layer", "grow(2/0, 0.0001)", "--json").json
    assert [step["area_um2"] for step in (result["start"], *result["steps"])] == [0.25020004, 2.25020004]
