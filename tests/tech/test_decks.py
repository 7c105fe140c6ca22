"""Deck files, families, `ids` and `[called]`."""

import json
import re

import pytest
from support.box_files import write_boxes

import maskarea
from maskarea.base.errors import ReadError
from maskarea.base.toml_tables import parse_table
from maskarea.tech import copies, decks, loading
from maskarea.tech.decks import coverage
from maskarea.tech.loading import load_technology
from maskarea.tech.lookup import as_technology

MAIN = """
deck = ["ours/metals.toml"]
layers = {m1 = "1/0", m2 = "2/0", m1_fill = "1/1"}
"""
METALS = """
official = [{name = "theirs.drc", version = "7", rules = 5, ids = ["M*"]}]
defaults = {group = "drc", optional = true}
layers = {m1_filled = "m1 + m1_fill", both = "m1 & m2"}
called = {both = "a crossing"}
families.metals = [
    {metal = "m1_filled", n = 1, width = 0.10, more = ["X"]},
    {metal = "m2", n = 2, width = 0.2, more = []},
]

[[rule]]
for_each = "metals"
name = "metal {n} width"
ids = ["M{n}.a", "{more}"]
kind = "width"
layer = "{metal}"
min = "{width}"
"""


def write(folder, metals=METALS, main=MAIN):
    (folder / "ours").mkdir(exist_ok=True)
    (folder / "ours" / "metals.toml").write_text(metals)
    (folder / "ours.toml").write_text(main)
    return folder / "ours.toml"


def verdicts(tmp_path, tech):
    layout = write_boxes(tmp_path / "a.gds", {"1/0": [(0, 0, 150, 900)], "2/0": [(0, 0, 900, 150)]})
    return [(rule.name, rule.ids, rule.passed) for rule in maskarea.check(layout, tech=tech).rules]


def test_a_rule_runs_for_each_row_of_its_family(tmp_path):
    expected = [("metal 1 width", ("M1.a", "X"), True), ("metal 2 width", ("M2.a",), False)]
    assert verdicts(tmp_path, write(tmp_path)) == expected


def test_an_extension_replaces_a_family_and_uses_the_layers_of_a_deck(tmp_path):
    write(tmp_path)
    (tmp_path / "variant.toml").write_text(
        'extends = "ours.toml"\nlayers.top = "both"\nfamilies.metals = [{metal = "top", n = 9, width = 0.2, more = []}]'
    )
    assert verdicts(tmp_path, tmp_path / "variant.toml") == [("metal 9 width", ("M9.a",), False)]


def test_a_deck_is_read_only_for_its_rules(tmp_path):
    tech = load_technology(write(tmp_path, "no TOML"))
    assert "m1" in tech.layers
    with pytest.raises(ReadError, match=r"metals\.toml: not valid TOML"):
        _ = tech.rules


def test_layers_are_called_by_their_entry_or_their_leftmost_drawn_layer(tmp_path):
    tech = load_technology(write(tmp_path)).with_deck()
    expressions = ("m1_filled - m2", "grow(both, 1) & m1", "m2", "7/0 + m1")
    assert [tech.called(each) for each in expressions] == ["m1", "a crossing", "m2", "7/0"]
    assert coverage(tech.official, tech.rules) == [("theirs.drc", "7", 2, 5), ("Others", "", 1, None)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("width = 0.2, ", "", 'rule 1 ("metal {n} width"), row 2: min uses {width}, which the row lacks.'),
        ("width = 0.2", 'width = "wide"', 'row 2: min is "wide", not a number'),
        ("n = 2", "n = 1", "row 2: name is the same as in rule 1"),
        ("n = 2", "n = [2]", "row 2: name has {n} within a text"),
        ('each = "metals"', 'each = "metal"', "which is not in [families]. Did you mean metals?"),
        ('each = "metals"', "each = [1]", "for_each is [1], not a list of names"),
        ("{both = ", "{bothe = ", "[called]: bothe is not in [layers]. Did you mean both?"),
        ("layers = {", 'layers = {m1 = "5/0", ', "[layers]: m1 has another meaning in"),
        ("optional = true", "min = 1", "[defaults]: the key 'min' is not known."),
        ('kind = "width"', 'kind = "density"', "so it belongs in"),
        (METALS, "", "it is empty."),
        ("official =", "stack =", "the key 'stack' is not known."),
    ],
)
def test_a_fault_is_named_with_its_file_rule_and_row(tmp_path, old, new, cause):
    with pytest.raises(ReadError, match=rf"metals\.toml: .*{re.escape(cause)}"):
        verdicts(tmp_path, write(tmp_path, METALS.replace(old, new)))


HEAD = """
name = "ours"
sources = ["a manual"]
layers = {m1 = "1/0", m2 = "2/0", m1_fill = "1/1"}
density.seal_ring = []
supplies = {}
well = []
"""
RELEASED = f"""{HEAD}rule = [
    {{name = "metal 1 width", kind = "width", layer = "m1", min = 0.5}},
    {{name = "metal 2 width", kind = "width", layer = "m2", min = 0.5}},
]"""


@pytest.mark.parametrize(
    ("copy", "expected"),
    [
        (RELEASED, {"metal 1 width": "0.10", "metal 2 width": "0.2"}),
        (RELEASED.replace('"m2", min = 0.5', '"m2", min = 0.7'), {"metal 1 width": "0.10", "metal 2 width": "0.7"}),
        (RELEASED.replace('{name = "metal 2', "# "), {"metal 1 width": "0.10"}),
        (HEAD + 'deck = ["ours/metals.toml"]', {"metal 1 width": "0.10", "metal 2 width": "0.2"}),
    ],
    ids=["as released", "changed", "taken out", "of today"],
)
def test_a_copy_follows_its_rules_into_the_deck(tmp_path, monkeypatch, copy, expected):
    (presets := tmp_path / "presets").mkdir()
    write(presets, main=HEAD + 'deck = ["ours/metals.toml"]')
    (presets / "released.json").write_text(json.dumps({"ours": [copies.fingerprints(parse_table(RELEASED, ""))]}))
    monkeypatch.setattr(decks, "PRESET_FOLDER", presets)
    monkeypatch.setattr(loading, "PRESET_FOLDER", presets)
    monkeypatch.setattr(copies, "PROCESSES", ("ours",))
    monkeypatch.setattr(copies, "load_technology", lambda name: load_technology(presets / f"{name}.toml"))
    (tmp_path / "copy.toml").write_text(copy)
    rules = as_technology(tmp_path / "copy.toml").rules
    assert {rule.text("name"): str(rule.values["min"]) for rule in rules} == expected
