"""A technology without `antenna_layer` or `[supplies]`, as copies of earlier presets are."""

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
