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
    cell.add(*(gdstk.rectangle((0, 900), (100, 1000), layer) for layer in (2, 3)))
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


@pytest.mark.parametrize("texttype", [0, 1, 44])
def test_a_text_on_any_datatype_of_a_conductor_is_a_label(checked, tmp_path, texttype):
    shorts, _ = checked(wires(tmp_path, 0, "a", "b", texttype=texttype), STACK + RULES).rules
    assert [finding.nets for finding in shorts.findings] == [("a", "b")]


def drawn(tmp_path, shapes, labels=()):
    library = gdstk.Library(unit=1e-9, precision=1e-9)
    cell = library.new_cell("TOP")
    cell.add(*(gdstk.rectangle(box[:2], box[2:], *layer) for layer, box in shapes))
    cell.add(*(gdstk.Label(text, point, layer=1, texttype=5) for text, point in labels))
    library.write_gds(tmp_path / "drawn.gds")
    return tmp_path / "drawn.gds"


def test_texts_that_could_name_either_of_two_conductors_leave_the_rules_unchecked(checked, tmp_path):
    path = drawn(tmp_path, [((1, kind), (0, 0, 10, 10)) for kind in range(3)], [("a", (1, 1)), ("b", (9, 9))])
    rules = checked(path, 'stack = ["1/0", "1/1", "1/2"]\n' + RULES + "optional = true").rules
    assert [rule.status for rule in rules] == ["unchecked", "unchecked"]
    assert "could name 1/0 or 1/2" in rules[0].findings[0].message


@pytest.mark.parametrize("labels", [[], [("a", (1, 1))]])
@pytest.mark.parametrize(
    ("shape", "place"),
    [
        (((1, 0), (10, 10, 20, 20)), (10, 10)),
        (((2, 0), (10, 2, 14, 6)), (10, 2)),
        (((2, 0), (9, 2, 14, 6)), None),
        (((1, 0), (10, 9, 20, 20)), None),
    ],
)
def test_a_net_that_hangs_on_a_corner_or_an_abutting_via_is_open(checked, tmp_path, labels, shape, place):
    path = drawn(tmp_path, [((1, 0), (0, 0, 10, 10)), shape, *(((n, 0), (50, 0, 60, 10)) for n in (2, 3))], labels)
    _, opens = checked(path, STACK + RULES + "optional = true").rules
    assert [finding.bbox for finding in opens.findings] == ([place * 2] if place else [])
    found = maskarea.nets(path, stack="1/0,2/0,3/0").opens
    assert [(each.label, each.pieces, each.gap.points[0]) for each in found] == [("a", 2, place)] * bool(
        place and labels
    )


def test_two_nets_that_meet_in_a_corner_are_a_short(tmp_path):
    shapes = [((1, 0), (0, 0, 10, 10)), ((1, 0), (10, 10, 20, 20))]
    result = maskarea.nets(drawn(tmp_path, shapes, [("a", (1, 1)), ("b", (19, 19))]), stack="1/0")
    assert ([short.labels for short in result.shorts], result.opens) == ([("a", "b")], ())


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
        (("a", "b"), 6, 'stack = ["2/0", "3/0"]\n', "It has texts on 1/6"),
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


@pytest.mark.parametrize(
    ("layer", "cause"), [("2/1", "there is no layer 2/1"), ("vai", "no layer is named vai"), ("2/0 - x", "named x")]
)
@pytest.mark.parametrize("optional", ["true", "false"])
def test_a_slip_in_the_stack_does_not_pass_for_no_shorts(checked, tmp_path, layer, cause, optional):
    settings = STACK.replace("2/0", layer) + f'rule = [{{kind = "shorts", optional = {optional}}}]'
    [shorts] = checked(wires(tmp_path, 1, "a", "b"), settings).rules
    assert shorts.status == "unchecked"
    assert cause in shorts.findings[0].message


def test_a_technologys_levels_may_be_listed_without_their_markers_being_drawn(checked):
    settings = 'tech = "sky130"\ntech_rules = false\nstack = "met3,via3,met4"\nrule = [{kind = "shorts"}]'
    result = checked(EXAMPLES / "chip.gds", settings)
    [warning] = result.warnings  # and none of a marker
    assert result.passed
    assert warning.startswith("The stack that was given leaves out levels of sky130")


def test_a_short_in_every_copy_of_a_cell_is_marked_in_that_cell_and_not_at_the_supply(checked, tmp_path):
    library = gdstk.Library()
    bridge = library.new_cell("bridge").add(gdstk.rectangle((0, 1), (1, 4), 1))
    top = library.new_cell("TOP").add(gdstk.Reference(bridge, (20, 0), columns=5, rows=1, spacing=(4, 0)))
    for name, y in ("a", 0), ("b", 4):
        top.add(gdstk.rectangle((0, y), (2, y + 1), 3), gdstk.Label(name, (0, y), layer=3, texttype=5))
        top.add(*(gdstk.rectangle((x, y), (x + 0.5, y + 1), 2) for x in (0, 1, 1.5)))
    feed = library.new_cell("rail").add(gdstk.rectangle((0, 0), (50, 1), 1))
    top.add(*(gdstk.Reference(feed, (0, y)) for y in (0, 0, 4, 4)))
    library.write_gds(tmp_path / "copies.gds")
    shorts, _ = checked(tmp_path / "copies.gds", STACK.replace("1/5=1/0", "3/5=3/0") + RULES).rules
    assert "shape of cell bridge, in every copy, would part a from b" in shorts.findings[0].message


def test_shorts_says_when_a_corner_would_not_count(checked, tmp_path):
    shorts, _ = checked(wires(tmp_path, 1, "a", "b"), STACK + RULES, contact="edge").rules
    assert shorts.notes[0].startswith("Contact: edge")


@pytest.mark.parametrize(
    ("region", "passes"), [([0, -2, 20, 0], False), ([27, 22, 29, 24], True), ([-9, -9, 99, 99], True)]
)
def test_a_waiver_by_place_must_cover_the_bridge_and_not_the_labels(checked, region, passes):
    waiver = f'waiver = [{{rule = "shorts", region = {region}, reason = "tied"}}]'
    assert checked(EXAMPLES / "short.gds", f'tech = "sky130"\nblock = true\n{waiver}').passed == passes


def test_one_bridge_does_not_waive_a_short_of_three_labels(checked, tmp_path):
    library = gdstk.read_gds(path := wires(tmp_path, 0, "a", "b", "c"))
    library["TOP"].add(gdstk.rectangle((1900, 0), (2000, 600), 1))
    library.write_gds(path)
    waiver = '[[waiver]]\nrule = "shorts"\nregion = [0, 0, 2, 0.1]\nreason = "tied"'
    shorts, _ = checked(path, STACK + RULES + waiver).rules
    assert [finding.nets for finding in shorts.findings] == [("a", "b", "c")]


@pytest.mark.parametrize(("layer", "status"), [("met1", "unchecked"), ("li1", "unchecked"), ("via", "passed")])
def test_a_slip_in_a_technologys_layer_number_is_named(checked, tmp_path, layer, status):
    (tech := tmp_path / "ours.toml").write_text(f'extends = "sky130"\n[layers]\n{layer} = "999/0"')
    result = checked(EXAMPLES / "short.gds", 'tech = "ours.toml"\ntech_rules = false\nrule = [{kind = "shorts"}]')
    [shorts], cause = result.rules, f"the layout draws nothing of {layer}, so no net runs"
    assert shorts.status == status
    assert cause in (result.warnings[0] if shorts.passed else shorts.findings[0].message)
    assert cause in maskarea.nets(EXAMPLES / "short.gds", tech=tech).warnings[0]


def test_a_shorter_stack_is_noted_with_the_labels_that_it_leaves_out(checked):
    settings = 'tech = "sky130"\ntech_rules = false\nstack = "met1,via,met2,via2,met3"\nrule = [{kind = "shorts"}]'
    result = checked(EXAMPLES / "short.gds", settings)
    assert "sought on met1, via, met2, via2, met3, in place of" in result.notes[-1]
    assert result.warnings[0].endswith("these labels: VGND, VPWR.")
