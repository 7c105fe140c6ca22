"""`check`, `init` and `density` as a user runs them, and the reports as other programs read them."""

import csv
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import junitparser
import klayout.db  # a marker's box is of its types
import klayout.rdb
import pytest
from markdown_it import MarkdownIt
from support.box_files import write_boxes, write_cells
from support.odd_names import ODD, write_odd_project

from maskarea.report.ci import markdown

EXAMPLES = Path(__file__).parents[2] / "examples"
FAILING = ("check", "--config", str(EXAMPLES / "failing.toml"))
RULE = '[[rule]]\nname = "a"\nkind = "area"\nlayer = "1/0"\nmax = 5\n'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def markers(path):
    database = klayout.rdb.ReportDatabase()
    database.load(path)
    waived = database.tag_id("waived")
    return [
        (
            database.category_by_id(item.category_id()).name(),
            database.cell_by_id(item.cell_id()).name(),
            [str(value.box()) if value.is_box() else value.string() for value in item.each_value()],
            item.has_tag(waived),
        )
        for item in database.each_item()
    ]


def test_the_exit_status_and_the_json(run):
    assert run("check", "--config", str(EXAMPLES / "passing.toml")).status == 0
    outcome = run(*FAILING, "--json")
    assert (outcome.status, outcome.json["passed"], outcome.json["schema"]) == (1, False, 1)
    slot = outcome.json["rules"][2]
    assert (slot["name"], slot["passed"], len(slot["findings"]), len(slot["waived"])) == ("fits the slot", False, 3, 1)
    assert run(*FAILING, "--without", "*e*", "--without", "x").status == 2
    assert run("check", str(EXAMPLES / "chip.gds"), "--tech", "sky130", "--without", "* density").status == 0
    assert run(*FAILING, "--json", "--threads", "1").out == outcome.out


def test_the_rules_come_from_either_settings_file(run):
    assert "maskarea init" in run("check", "chip.gds").err
    Path("pyproject.toml").write_text('[tool.maskarea]\nlayout = "chip.gds"\n' + RULE.replace("[[", "[[tool.maskarea."))
    assert run("check").status == 0
    Path("maskarea.toml").write_text(RULE.replace("5", "3"))
    assert run("check", "chip.gds").status == 1
    Path("maskarea.toml").write_text("blok = true\n" + RULE)
    outcome = run("check", "chip.gds")
    assert (outcome.status, outcome.err.count("blok")) == (2, 1)


def test_the_settings_cell_goes_with_their_layout(run):
    write_cells("two.gds", {"A": {"1/0": [(0, 0, 1000, 1000)]}, "B": {"1/0": [(0, 0, 3000, 3000)]}})
    Path("maskarea.toml").write_text('layout = "two.gds"\ncell = "A"\n' + RULE)
    assert [run("check", *more).status for more in ([], ["--cell", "B"], ["--all-cells"])] == [0, 1, 1]
    assert (run("area", "--json").json["top"], run("area", "chip.gds", "--json").json["top"]) == ("A", "TOP")
    assert "1 of 2 cells fail" in run("check", "--all-cells", "--lyrdb", "m.lyrdb", "--html", "r.html").out
    assert [marker[:2] for marker in markers("m.lyrdb")] == [("a", "B")]


def test_klayout_finds_the_markers_in_place(run):
    document = run(*FAILING, "--lyrdb", "m.lyrdb", "--json").json
    expected = [
        (
            rule["name"],
            finding["bbox"] and "({:g},{:g};{:g},{:g})".format(*(side / 1000 for side in finding["bbox"])),
            bool(finding["waiver"]),
        )
        for rule in document["rules"]
        for finding in rule["findings"] + rule["waived"]
    ]
    found = markers("m.lyrdb")
    assert [(rule, values[0] if values[1:] else None, waived) for rule, _, values, waived in found] == expected
    assert found[-1][1:3] == ("chip", ["(5.87,-2;7.47,-1)", found[-1][2][1]])
    assert found[-1][2][1].endswith("Waived: This strap meets the ground ring of the parent.")


def test_a_junit_parser_sees_each_outcome(run):
    others = RULE.replace('"a"', '"b"').replace("5", "3") + RULE.replace('"a"', '"c"').replace("1/0", "9/0")
    Path("maskarea.toml").write_text(RULE + others + RULE.replace('"a"', '"d"') + "whole_die = true")
    assert run("check", "chip.gds", "--block", "--junit", "junit.xml").status == 1
    [suite] = junitparser.JUnitXml.fromfile("junit.xml")
    assert (suite.tests, suite.failures, suite.errors, suite.skipped) == (4, 1, 1, 1)
    outcomes = {case.name: [type(result).__name__ for result in case.result] for case in suite}
    assert outcomes == {"a": [], "b": ["Failure"], "c": ["Error"], "d": ["Skipped"]}
    assert "remove 1 µm²" in next(iter(suite)).result[0].message


def test_long_lists_are_capped_and_give_the_full_count(run):
    files = ("--junit", "j.xml", "--markdown", "s.md", "--html", "r.html", "--lyrdb", "m.lyrdb")
    for text in (run(*FAILING, *files, "--list", "1").out, *(Path(name).read_text() for name in files[1::2])):
        assert "2 of 4 findings are listed" in text
        assert "ground ring" in text
    rows = list(csv.DictReader(run(*FAILING, "--csv", "--list", "1").out.splitlines()))
    assert [(row["findings"], bool(row["waiver"])) for row in rows[-2:]] == [("3", False), ("3", True)]


def test_names_stay_text_in_every_report(run):
    write_odd_project(Path())
    outcome = run("check", "--junit", "j.xml", "--markdown", "s.md", "--html", "r.html", "--lyrdb", "m.lyrdb")
    shown = ODD.replace("\x1b", r"\x1b")
    assert (outcome.status, "\x1b" in outcome.out) == (1, False)
    [suite] = junitparser.JUnitXml.fromfile("j.xml")
    assert (suite.name, next(iter(suite)).name) == (shown, shown)
    assert [(rule, cell) for rule, cell, _, _ in markers("m.lyrdb")][:2] == [(shown, shown)] * 2
    assert markers("m.lyrdb")[1][2][1].endswith(shown)
    summary = Page(MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(Path("s.md").read_text()))
    assert summary.tags <= {"h2", "h3", "h4", "p", "table", "thead", "tbody", "tr", "th", "td"}
    page = Page(Path("r.html").read_text())
    assert not page.tags & {"script", "i"}
    assert min(summary.text.count(shown), page.text.count(shown)) >= 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--html", "other.gds"], "looks like an input"),
        (["--html", "link.html"], "it is the input"),
        (["--junit", "a.txt", "--markdown", "./a.txt"], "both name"),
        (["--lyrdb", "absent/m.lyrdb"], "there is no folder"),
    ],
)
def test_a_report_never_replaces_an_input_or_another_report(run, arguments, cause):
    Path("maskarea.toml").write_text('layout = "chip.gds"\n' + RULE)
    Path("link.html").symlink_to("chip.gds")
    outcome = run("check", *arguments)
    assert (outcome.status, cause in outcome.err) == (2, True)


def test_init_without_a_process_bounds_todays_areas(run):
    assert "bounds on the area of 2 layers" in run("init", "chip.gds").out
    assert run("check").status == 0
    write_cells("chip.gds", {"RENAMED": {"1/0": [(0, 0, 9000, 1000)], "2/0": [(0, 0, 500, 500)]}})
    assert [rule["passed"] for rule in run("check", "--json").json["rules"]] == [False, True]
    assert (run("init", "chip.gds").status, run("init", "chip.gds", "--force").status) == (2, 0)


def test_init_finds_the_process_and_each_of_its_examples_runs(run):
    Path("ci").mkdir()
    shutil.copy(EXAMPLES / "chip.gds", "ci/golden.gds")
    shutil.copy(EXAMPLES / "chip.gds", "my chip.gds")
    assert "rules of sky130" in run("init", "my chip.gds", "--block", "--config", "ci/a.toml").out
    assert run("check", "--config", "ci/a.toml").status == 0
    Path("ci/a.toml").write_text(re.sub(r"^# (?=\[\[|\w+ = )", "", Path("ci/a.toml").read_text(), flags=re.MULTILINE))
    rules = run("check", "--config", "ci/a.toml", "--json").json["rules"]
    examples = set(re.findall(r'^kind = "(.*)"', Path("ci/a.toml").read_text(), re.MULTILINE))
    assert len(examples) > 8
    assert examples <= {rule["kind"] for rule in rules if rule["status"] in ("passed", "failed")}


def test_density_as_csv_and_as_a_heat_map(run):
    outcome = run("density", "chip.gds", "--layer", "1/0", "--window", "2", "--max", "0.5", "--csv", "--plot", "a.svg")
    assert outcome.status == 0
    rows = [(row["part"], row["left_um"], row["density"]) for row in csv.DictReader(outcome.out.splitlines())]
    assert rows == [("boundary", "0", "0.5"), ("window", "0", "0.5"), ("window", "1", "0.5"), ("window", "2", "0.5")]
    outline = "stroke: #d0006f"
    assert outline not in Path("a.svg").read_text()
    assert "remove 0.04 µm²" in run("density", "chip.gds", "--window", "2", "--max", "0.49", "--plot", "a.svg").out
    assert outline in Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("golden", "cells", "status"), [("ab", "ab", 0), ("ab", "a", 1), ("a", "ab", 1), ("a", "b", 1)]
)
def test_a_library_that_gains_or_loses_a_cell_is_not_unchanged(run, golden, cells, status):
    for path, names in ("golden.gds", golden), ("cells.gds", cells):
        write_cells(path, {name: {"1/0": [(0, 0, 10, 10)]} for name in names})
    Path("maskarea.toml").write_text('rule = [{kind = "unchanged", golden = "golden.gds"}]')
    assert run("check", "cells.gds", "--all-cells").status == status
    assert run("diff", "golden.gds", "cells.gds", "--all-cells").status == status


@pytest.mark.parametrize(("most_bytes", "notice"), [(4000, "lists at most"), (600, "is cut short")])
def test_the_markdown_report_stays_within_its_size_and_keeps_the_verdict(run, monkeypatch, most_bytes, notice):
    monkeypatch.setattr(markdown, "MOST_BYTES", most_bytes)
    write_boxes("specks.gds", {"1/0": [(20 * x, 0, 20 * x + 10, 10) for x in range(500)]})
    rules = ", ".join(f'{{name = "{name}", kind = "min-area", layer = "1/0", min = 1}}' for name in "abc")
    Path("maskarea.toml").write_text(f"rule = [{rules}]")
    assert run("check", "specks.gds", "--markdown", "s.md", "--list", "500").status == 1
    text = Path("s.md").read_text()
    assert len(text.encode()) <= most_bytes
    assert (text.startswith("## maskarea check: FAILED"), notice in text) == (True, True)


def test_reports_lead_with_what_failed_and_fold_the_rest(run):
    arguments = ("check", str(EXAMPLES / "short.gds"), "--tech", "sky130", "--block")
    out = run(*arguments, "--markdown", "a.md", "--html", "a.html").out
    assert len(out.splitlines()) < 32
    assert "15 density rules" in out
    assert "met3 min area" not in out
    for text in (run(*arguments, "--all-rules").out, Path("a.md").read_text(), Path("a.html").read_text()):
        assert text.index("are on one net") < text.index("met3 min area")
    for name in ("a.md", "a.html"):
        assert re.search("<details>.*met3 min area.*</details>", Path(name).read_text(), re.DOTALL)
