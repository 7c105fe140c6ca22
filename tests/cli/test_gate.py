"""`check` in a repository: several layouts, written waivers, times, the hook and completion."""

import os
import random
import re
import shlex
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import yaml
from support.box_files import write_boxes

import maskarea
from maskarea.cli import messages

SPECKS = '[[rule]]\nname = "specks"\nkind = "min-area"\nlayer = "1/0"\nmin = 0.5\n'
BUDGET = '[[rule]]\nname = "budget"\nkind = "area"\nlayer = "1/0"\nmax = 1\n'
PLATE, SPECK = (0, 0, 2000, 1000), (5000, 0, 5400, 400)


def draw(name, *boxes):
    write_boxes(name, {"1/0": list(boxes)})
    return name


@pytest.fixture
def specks(run):
    Path("maskarea.toml").write_text(SPECKS)
    draw("good.gds", PLATE), draw("bad.gds", PLATE, SPECK)


def test_several_layouts_give_a_list_and_the_worst_status(run, specks):
    alone = [run("check", name, "--json").json for name in ("good.gds", "bad.gds")]
    both = run("check", "good.gds", "bad.gds", "--json")
    assert (both.status, both.json) == (1, alone)
    assert run("check", "good.gds", "good.gds").status == 0
    assert run("check", "bad.gds", "good.gds").status == 1
    assert run("check", "good.gds", "bad.gds", "--lyrdb", "markers.lyrdb").status == 2


def test_a_layout_that_cannot_be_read_fails_every_report_and_stops_no_other(run, specks):
    reports = "--markdown", "r.md", "--html", "r.html", "--junit", "r.xml"
    outcome = run("check", "absent.gds", "good.gds", "--json", *reports)
    assert (outcome.status, [each["passed"] for each in outcome.json]) == (2, [False, True])
    assert "Error: absent.gds" in outcome.err
    assert "check: FAILED" in Path("r.md").read_text()
    assert "<title>FAILED" in Path("r.html").read_text()
    assert 'errors="1"' in Path("r.xml").read_text()


def test_a_waiver_for_one_of_several_layouts_is_not_idle(run, specks):
    Path("maskarea.toml").write_text(SPECKS + '[[waiver]]\nrule = "specks"\nreason = "logo"')
    assert run("check", "good.gds", "bad.gds")[::2] == (0, "")
    assert "matches nothing" in run("check", "good.gds", "good.gds").err


@pytest.mark.parametrize("seed", range(3))
def test_after_writing_waivers_just_the_new_findings_fail(run, seed):
    rng = random.Random(seed)
    sites = rng.sample([(1000 * x, 1000 * y) for x in range(40) for y in range(40)], 1210)
    boxes = [(x, y, x + rng.randint(1, 600), y + rng.randint(1, 600)) for x, y in sites]
    Path("maskarea.toml").write_text('waivers = "old.toml"\n' + SPECKS)
    assert run("check", draw("a.gds", *boxes[10:]), "--write-waivers", "old.toml").status == 1
    assert run("check", "a.gds")[::2] == (0, "")
    rule = run("check", draw("a.gds", *boxes), "--json").json["rules"][0]
    assert sorted(tuple(each["bbox"]) for each in rule["findings"]) == sorted(boxes[:10])


def test_a_written_waiver_covers_nothing_else_in_its_box_and_nothing_worse(run):
    Path("maskarea.toml").write_text(SPECKS + BUDGET)
    hook = [(5000, 0, 8000, 10), (5000, 0, 5010, 3000)]
    run("check", draw("a.gds", PLATE, *hook), "--write-waivers", "maskarea.toml")

    def failing(*boxes):
        return [
            rule["name"] for rule in run("check", draw("a.gds", *boxes), "--json").json["rules"] if not rule["passed"]
        ]

    assert failing(PLATE, *hook) == []
    assert failing((0, 0, 1500, 1000), *hook) == []
    assert failing((0, 0, 2500, 1000), *hook) == ["budget"]
    assert failing((0, 0, 1500, 1000), *hook, (6000, 1000, 6100, 1100)) == ["specks"]
    assert failing(PLATE, (5000, 0, 8000, 5), hook[1]) == ["specks"]


def test_writing_again_keeps_what_people_wrote(run, specks):
    run("check", "bad.gds", "--write-waivers", "w.toml")
    Path("w.toml").write_text(edited := Path("w.toml").read_text().replace("Not reviewed.", "The logo."))
    assert "Added 1 waiver" in run("check", draw("bad.gds", SPECK, (0, 0, 9, 9)), "--write-waivers", "w.toml").err
    assert Path("w.toml").read_text().startswith(edited)
    assert [run("check", "bad.gds", *more).status for more in ((), ("--waivers", "w.toml"))] == [1, 0]


def test_written_waivers_are_for_one_top_cell(run, specks):
    run("check", "bad.gds", "--write-waivers", "w.toml")
    Path("w.toml").write_text(re.sub(r"top = .*", 'top = "another"', Path("w.toml").read_text()))
    assert run("check", "bad.gds", "--waivers", "w.toml")[::2] == (1, "")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [("chip.gds", None, ".toml"), ("other.toml", "title = 'x'", "not known"), ("w.toml", "waiver = []", "one list")],
)
def test_waivers_are_not_written_into_another_file(run, specks, name, content, cause):
    if content:
        Path(name).write_text(content)
    before, outcome = Path(name).read_bytes(), run("check", "bad.gds", "--write-waivers", name)
    assert (outcome.status, Path(name).read_bytes()) == (2, before)
    assert cause in outcome.err


def test_verbose_says_where_the_time_went_and_leaves_the_report_alone(run, specks):
    outcome = run("check", "bad.gds", "--verbose")
    assert outcome[:2] == run("check", "bad.gds")[:2]
    assert re.search(r"\d\.\d\d +\d+\.\d\d  Rule specks\n", outcome.err)


def test_a_log_names_a_slow_stage_once(monkeypatch):
    said = []
    monkeypatch.setattr(messages, "QUIET_SECONDS", 0.004)
    monkeypatch.setattr(messages, "say", lambda kind, text: said.append(text))
    bar = messages.ProgressBar()
    bar.is_verbose = True
    bar.begin("Rule \x1b[2J")
    with bar:
        while not said:
            time.sleep(0.01)
        time.sleep(0.02)
    assert said[:-1] == [r"Rule \x1b[2J ..."]


def test_rules_and_settings_may_be_objects(run, specks):
    rule = {"name": "specks", "kind": "min-area", "layer": "1/0", "min": 0.5}
    expected = maskarea.check("bad.gds", config="maskarea.toml").rules
    assert maskarea.check("bad.gds", rules=[rule]).rules == expected
    for limit in (np.float32(0.5), Fraction(1, 2)):
        config = {"layout": Path("bad.gds"), "rule": (rule | {"min": limit, "exempt": None},)}
        assert maskarea.check(config=config).rules == expected
    assert maskarea.check("bad.gds", config="maskarea.toml", rules=[rule | {"min": 0.16}])
    assert maskarea.check("bad.gds", rules=[rule], waivers=[{"rule": "*", "reason": "logo", "region": (4, 0, 6, 1)}])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rules": {"kind": "area"}}, "a list of dicts"),
        ({"rules": [{"kind": "area", "layer": "1/0", "mx": 1}]}, r"check\(\): rule 1: .*Did you mean max"),
        ({"rules": [{"kind": "area", "layer": "1/0", "max": float("nan")}]}, "not a number"),
        ({"config": {"tehc": "sky130"}}, "Did you mean tech"),
        ({"config": 3}, "config must be"),
    ],
)
def test_faulty_objects_are_named(run, options, cause):
    with pytest.raises(maskarea.MaskareaError, match=cause):
        maskarea.check("chip.gds", **options)


def test_the_hook_checks_the_changed_layouts(run, specks):
    [hook] = yaml.safe_load((Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text())
    changed = [name for name in ("good.gds", "maskarea.toml", "bad.gds") if re.search(hook["files"], name)]
    assert run(*shlex.split(hook["entry"])[1:], *changed).status == 1


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("ch", "plain,check"),
        ("check --write", "plain,--write-waivers"),
        ("check ch", "file,ch"),
        ("check --lef a", "file,a"),
        ("area --tech ihp", "plain,ihp-sg13g2"),
        ("area --tech ./o", "file,./o"),
        ("area --engine sk", "plain,skyline"),
    ],
)
def test_a_shell_is_offered_commands_options_files_and_presets(words, offered):
    asked = {"COMP_WORDS": f"maskarea {words}", "COMP_CWORD": str(len(words.split()))}
    environment = {**os.environ, **asked, "_MASKAREA_COMPLETE": "bash_complete"}
    said = subprocess.run(
        [sys.executable, "-m", "maskarea"], env=environment, capture_output=True, text=True, check=True
    )
    assert said.stdout.split() == [offered]
