"""Copies of earlier presets, and technologies that lack `antenna_layer` or `[supplies]` as those do."""

from pathlib import Path

import pytest
from support.box_files import write_boxes

import maskarea

TECH = """
layers = {diff = "1/0", poly = "2/0", cut = "3/0", m1 = "4/0", m1_res = "4/13", m1_slit = "4/24"}
stack = [
    {name = "diff", layer = "diff - poly"},
    {name = "poly"},
    {name = "cut", cut = true, joins = ["diff", "poly", "m1"]},
    {name = "m1", layer = "m1 - m1_slit - m1_res"},
]
rule = [{name = "antenna", kind = "antenna", layer = "m1", gate = "poly & diff", gate_on = "poly", max = 400}]
"""


@pytest.mark.parametrize(("across", "ratios"), [("4/13", [1000]), ("4/24", [])])
def test_charge_passes_a_marker_but_not_a_slit(tmp_path, across, ratios):
    gate = {"1/0": [(0, 0, 30, 10)], "2/0": [(10, 0, 20, 30)], "3/0": [(12, 22, 18, 28)]}
    layout = write_boxes(tmp_path / "a.gds", {**gate, "4/0": [(10, 20, 10010, 30)], across: [(100, 20, 110, 30)]})
    (tmp_path / "tech.toml").write_text(TECH)
    [rule] = maskarea.check(layout, tech=tmp_path / "tech.toml").rules
    assert [finding.value for finding in rule.findings] == pytest.approx(ratios)


OLD_SKY130 = Path(__file__).parents[1] / "faults" / "defaults" / "copied_sky130.toml"
PLATE = {"68/20": [(0, 0, 2000, 2000)]}


def failing(tmp_path, boxes, old="", new="", **options):
    """The rules that fail with an old copy of sky130, in which one text is replaced."""
    text = OLD_SKY130.read_text()
    assert old in text
    (tmp_path / "ours.toml").write_text(text.replace(old, new))
    result = maskarea.check(write_boxes(tmp_path / "a.gds", boxes), tech=tmp_path / "ours.toml", **options)
    return {rule.name for rule in result.rules if not rule.passed}


def test_an_old_copy_gains_newer_rules_but_not_those_that_its_owner_took_out(tmp_path):
    names = failing(tmp_path, PLATE, 'name = "li1 density"', 'name = "our li1"')
    assert {"poly density", "our li1"} <= names
    assert "li1 density" not in names


def test_an_old_copy_is_corrected_only_where_it_is_unchanged(tmp_path):
    boxes = {**PLATE, "36/28": [(5000, 0, 5200, 200)]}  # a speck of fill, which the old rule did not measure
    assert failing(tmp_path, boxes, block=True) == {"met1 min area"}
    assert not failing(tmp_path, boxes, "min = 0.083", "min = 0.09", block=True)
