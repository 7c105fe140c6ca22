"""`shorts` and `opens`, one database unit to either side of contact."""

from pathlib import Path

import gdstk
import pytest

import maskarea

EXAMPLES = Path(__file__).parents[2] / "examples"
STACK = 'stack = ["1/0", "2/0", "3/0"]\nlabels = ["1/5=1/0"]\n'
RULES = '[[rule]]\nkind = "shorts"\n[[rule]]\nkind = "opens"\n'


def wires(tmp_path, gap, *labels, texttype=5):
    """Two wires end to end, `gap` nm apart, and a third beside them. The labels go on each in turn, then on nothing."""
    library = gdstk.Library(unit=1e-9, precision=1e-9)
    cell = library.new_cell("TOP")
    boxes = [(0, 0, 1000, 100), (1000 + gap, 0, 2000, 100), (0, 500, 2000, 600)]
    cell.add(*(gdstk.rectangle(box[:2], box[2:], 1) for box in boxes))
    for text, point in zip(labels, [(10, 50), (1990, 50), (10, 550), (10, 300)], strict=False):
        cell.add(gdstk.Label(text, point, layer=1, texttype=texttype))
    library.write_gds(tmp_path / "wires.gds")
    return tmp_path / "wires.gds"


@pytest.mark.parametrize(("gap", "joined"), [(-1, True), (0, True), (1, False)])
def test_wires_that_touch_are_a_short_and_those_that_do_not_are_an_open(checked, tmp_path, gap, joined):
    shorts, _ = checked(wires(tmp_path, gap, "a", "b"), STACK + RULES).rules
    _, opens = checked(wires(tmp_path, gap, "a", "a", "c"), STACK + RULES).rules
    assert [finding.nets for finding in shorts.findings] == [("a", "b")] * joined
    assert [finding.nets for finding in opens.findings] == [("a",)] * (not joined)
    assert (shorts.passed, opens.passed) == (not joined, joined)


def test_a_label_on_nothing_is_a_finding_of_opens(checked, tmp_path):
    _, opens = checked(wires(tmp_path, 1, "a", "b", "c", "d"), STACK + RULES).rules
    assert [(finding.nets, finding.bbox) for finding in opens.findings] == [(("d",), (10, 300, 10, 300))]


def test_must_connect_leaves_a_label_to_the_parent_and_says_so(checked, tmp_path):
    result = checked(wires(tmp_path, 1, "v[0]", "v[0]", "c"), STACK + RULES + 'must_connect = ["v[*]", "w"]')
    assert (result.passed, result.rules[1].notes) == (True, ("Left for the parent to join: v[0]",))
    assert "names w, which labels no net" in result.warnings[-1]


@pytest.mark.parametrize(("nets", "passes"), [('"a"', False), ('["a", "b"]', True), ('["*"]', True)])
def test_a_waiver_must_name_all_the_nets_of_a_short(checked, tmp_path, nets, passes):
    waiver = f'[[waiver]]\nrule = "shorts"\nnets = {nets}\nreason = "tied"'
    assert checked(wires(tmp_path, 0, "a", "b"), STACK + RULES + waiver).passed == passes


@pytest.mark.parametrize(
    ("labels", "texttype", "settings", "cause"),
    [
        ((), 5, STACK, "no labels on the stack"),
        (("a", "b"), 6, STACK, "It has texts on 1/6"),
        (("a",), 5, STACK, "only one label"),
        (("a", "b"), 5, STACK.replace("=1/0", "=3/0"), "0 of the cell's 2 labels"),
        (("a", "b"), 5, "", "nets need a stack"),
    ],
)
def test_shorts_does_not_pass_without_labels_or_a_stack(checked, tmp_path, labels, texttype, settings, cause):
    shorts, _ = checked(wires(tmp_path, 0, *labels, texttype=texttype), settings + RULES).rules
    assert (shorts.status, shorts.passed) == ("unchecked", False)
    assert cause in shorts.findings[0].message


def test_an_optional_rule_does_not_apply_without_labels_and_warns_but_labels_on_nothing_fail(checked, tmp_path):
    rules = 'rule = [{kind = "shorts", optional = true}, {kind = "area", layer = "1/0", max = 1}]'
    result = checked(wires(tmp_path, 0), STACK + rules)
    assert (result.passed, result.rules[0].status) == (True, "not-applicable")
    assert result.warnings[0].startswith("No short or open can be found")
    assert not checked(wires(tmp_path, 0, "a", "b"), STACK.replace("=1/0", "=3/0") + rules).passed


def test_a_short_is_marked_at_the_shape_that_makes_it():
    result = maskarea.check(EXAMPLES / "short.gds", tech="sky130", block=True)
    [finding] = next(rule for rule in result.rules if rule.name == "shorts").findings
    assert (finding.nets, finding.layer, finding.bbox) == (("VGND", "VPWR"), "67/20", (27745, 22460, 27915, 23660))
