"""Groups of rules, ties and inner nets on the command line, and what every report says was not checked."""

import csv
import io
from pathlib import Path

import pytest

import maskarea

ROOT = Path(__file__).parents[2]
CHIP, TIED = str(ROOT / "examples/chip.gds"), str(ROOT / "tests/reports/ports_tied_on_purpose.gds")
RULES = """rule = [
    {name = "always", kind = "area", layer = "1/0", min = 1},
    {name = "strict", kind = "area", layer = "1/0", max = 1, group = "late"},
]"""


def test_a_group_is_off_until_it_is_named(run):
    Path("maskarea.toml").write_text(f'{RULES}\nwaiver = [{{rule = "strict", region = [8, 8, 9, 9], reason = "x"}}]')
    off = run("check", "chip.gds", "--json")
    assert (off.status, [rule["name"] for rule in off.json["rules"]]) == (0, ["always"])
    assert off.json["not_checked"] == ["1 rule of the group late (area): give --with late."]
    assert "The rule did not run." in off.err
    assert run("check", "chip.gds", "--with", "late").status == 1
    assert run("check", "chip.gds", "--with", "late", "--without", "strict").status == 0
    slip = run("check", "chip.gds", "--with", "lat")
    assert (slip.status, "Did you mean late?" in slip.err) == (2, True)
    Path("maskarea.toml").write_text(f'with = ["late"]\n{RULES}')
    assert run("check", "chip.gds", "--json").json["not_checked"] == []


def test_every_report_says_what_was_not_checked(run):
    Path("maskarea.toml").write_text(RULES)
    files = {"--junit": "a.xml", "--markdown": "a.md", "--lyrdb": "a.lyrdb", "--html": "a.html"}
    shown = run("check", "chip.gds", *(word for pair in files.items() for word in pair)).out
    for text in shown, *(Path(file).read_text() for file in files.values()):
        assert "Not checked" in text
        assert "give --with late" in text
    last = list(csv.DictReader(io.StringIO(run("check", "chip.gds", "--csv").out)))[-1]
    assert (last["status"], last["message"][:19]) == ("not-checked", "1 rule of the group")


@pytest.mark.parametrize(
    ("settings", "options", "ran"),
    [
        ("", "", "erc drc"),
        ('with = ["erc", "drc"]', "", "erc drc"),
        ("", "--with recommended", "erc drc recommended"),
        ("", "--with *", "erc drc recommended ours"),
        ('with = ["*"]', "--without ours", "erc drc recommended"),
        ("", "--without drc", "erc"),
        ('without = ["erc"]', "", "drc"),
        ('without = ["erc"]', "--with erc", "erc drc"),
    ],
)
def test_which_groups_run(run, settings, options, ran):
    rules = (
        f'[[rule]]\nname = "in {group}"\nkind = "area"\nlayer = "1/0"\nmax = 1\ngroup = "{group}"\n'
        for group in ("erc", "drc", "recommended", "ours")
    )
    Path("ours.toml").write_text("".join(rules))
    Path("maskarea.toml").write_text(f'tech = "ours.toml"\n{settings}')
    result = run("check", "chip.gds", "--json", *options.split()).json
    assert [rule["name"][3:] for rule in result["rules"] if rule["status"] == "failed"] == ran.split()
    assert result["warnings"] == []


def test_the_call_overrides_block_in_the_settings(run):
    Path("maskarea.toml").write_text("block = true\n" + RULES.replace('group = "late"', "whole_die = true"))
    assert (run("check", "chip.gds").status, run("check", "chip.gds", "--no-block").status) == (0, 1)
    passed = [maskarea.check("chip.gds", config="maskarea.toml", block=block).passed for block in (None, False)]
    assert passed == [True, False]
    assert maskarea.check("chip.gds", config="maskarea.toml", block=False, without="strict").passed


def test_ties_come_from_the_option_and_the_settings(run):
    assert "give --tie 'rst=oeb[*]'" in " ".join(run("nets", TIED, "--tech", "sky130").out.split())
    assert "Tied on purpose: oeb[0], oeb[1], rst." in run("nets", TIED, "--tech", "sky130", "--tie", "rst=oeb[*]").out
    Path("maskarea.toml").write_text(
        f"layout = {TIED!r}\ntech = 'sky130'\nblock = true\nwithout = ['drc']\nties = ['rst=oeb[0]']"
    )
    assert (run("check").status, run("check", "--tie", "rst=oeb[1]").status) == (1, 0)
    assert run("nets", "--json").json["shorts"][0]["labels"] == ["oeb[1]", "rst"]


def test_a_point_names_a_net_and_is_no_short(run):
    result = run("nets", CHIP, "--tech", "sky130", "--net", "met4@6.67,-1.2", "--json").json
    assert ([net["labels"] for net in result["nets"]], result["shorts"]) == ([["VGND", "met4@6.67,-1.2"]], [])


def test_a_pin_names_a_net(run):
    macros = str(ROOT / "tests/reports/macro_unpowered.gds")
    result = run("nets", macros, "--tech", "sky130", "--net", "macro@35,0/VPWR", "--out", "net.gds", "--json").json
    assert [net["labels"] for net in result["nets"]] == [["macro@35,0/VPWR"]]
    assert run("area", "net.gds").status == 0


@pytest.mark.parametrize(("name", "words"), [("met4@900,900", "nothing conducts at"), ("u1/A", "no ")])
def test_a_name_for_no_net_is_refused(run, name, words):
    outcome = run("nets", CHIP, "--tech", "sky130", "--net", name)
    assert (outcome.status, words in outcome.err) == (2, True)
