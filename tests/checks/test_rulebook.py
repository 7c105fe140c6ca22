"""Settings, presets and waivers. A rule that cannot be checked does not pass."""

from pathlib import Path

import pytest
from support.box_files import write_boxes, write_cells

import maskarea
from maskarea.base.names import matches
from maskarea.checks.rulebook import read_rulebook
from maskarea.tech.loading import PRESETS, load_technology

SQUARE = {"1/0": [(0, 0, 1000, 1000)]}
SPECKS = {"1/0": [(2000 * n, 0, 2000 * n + 10, 10) for n in range(5)]}
AREA = '[[rule]]\nname = "a"\nkind = "area"\nlayer = "1/0"\nmax = 5\n'
SMALL = '[[rule]]\nname = "specks"\nkind = "min-area"\nlayer = "1/0"\nmin = 1\n'
BLOCK = {"68/20": [(0, 0, 1000, 1000)], "235/4": [(0, 0, 9000, 9000)]}
NO_NETS = 'without = "*antenna*"\n'


def statuses(result):
    return {rule.name: rule.status for rule in result.rules}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("", "has no rules"),
        ('tech = "sky130"\ntech_rules = false', "has no rules"),
        ("blok = true\n" + AREA, "Did you mean block"),
        ('block = "yes"\n' + AREA, "true or false"),
        ("format = 2\nnew_key = 1\n" + AREA, "Upgrade maskarea"),
        (AREA.replace("[[rule]]", "[[rules]]"), "Did you mean rule"),
        (AREA.replace("[[rule]]", "[rule]"), "double brackets"),
        (AREA + "mim = 1", "Did you mean min"),
        (AREA + "block = true", "belongs at the top"),
        (AREA + AREA, "same name"),
        (AREA.replace('"area"', '"min_area"'), "Did you mean min-area"),
        (AREA.replace('kind = "area"', ""), "'kind' is missing"),
        (AREA.replace('layer = "1/0"', ""), "'layer' is missing"),
        (AREA.replace('"1/0"', '"1/0 +"'), r'rule 1 \("a"\): layer: in the layer expression'),
        (AREA.replace("max = 5", ""), "could never fail"),
        (AREA.replace("max = 5", "min = 0"), "could never fail"),
        (AREA.replace("max = 5", "max = nan"), "not a number"),
        (AREA.replace('"area"', '"density"').replace("5", "1"), "could never fail"),
        (AREA.replace('"area"', '"density"').replace("5", "60"), "write 0.6"),
        (AREA + "min = 6", "could never pass"),
        (SMALL.replace("min = 1", "min = 0"), "above 0"),
        ('rule = [{kind = "inside", layer = []}]', "empty list"),
        ('rule = [{kind = "inside", boundary = [0, 0, 0, 1]}]', "left < right"),
        ('rule = [{kind = "unchanged", golden = "lost.gds"}]', "lost.gds"),
        ('cell = "TPO"\n' + AREA, "Did you mean TOP"),
        ('without = "*"\n' + AREA, r"no rule is left to check \(1 turned off"),
        ("block = true\n" + AREA + "whole_die = true", "no rule is left"),
        (AREA.replace("1/0", "2/0") + "optional = true", "1 on absent layers"),
        (AREA + '[[waiver]]\nrule = "a"', "reason is missing"),
        (AREA + '[[waiver]]\nrule = "a"\nreason = " "', "reason is"),
        (AREA + '[[waiver]]\nrule = "a"\nreason = "b"\nnet = "c"', "Did you mean nets"),
        (AREA + '[[waiver]]\nrule = "a"\nreason = "b"\nnets = []', "nets is empty"),
        ("[tool.maskarea]\nblock = true\n" + AREA, r"Write \[\[tool.maskarea.rule\]\]"),
    ],
)
def test_faulty_settings_are_refused_with_the_cause(checked, settings, cause):
    with pytest.raises(maskarea.MaskareaError, match=cause):
        checked(SQUARE, settings)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        *(
            (f'kind = "{kind}", layer = "2/0", {limit}', "there is no layer 2/0")
            for kind, limit in [
                ("area", "max = 1"),
                ("components", "max = 1"),
                ("density", "max = 0.5"),
                ("min-area", "min = 1"),
                ("min-hole", "min = 1"),
                ("inside", 'boundary = "1/0"'),
                ("unchanged", 'golden = "golden.gds"'),
            ]
        ),
        ('kind = "area", layer = "1/0 & 2/0", max = 1', "there is no layer 2/0"),
        ('kind = "area", layer = "1/0 - slot", max = 5', "no layer is named slot"),
        ('kind = "area", layer = "met1", max = 5, optional = true', "no layer is named met1"),
        ('kind = "inside", layer = ["1/0", "2/0"], boundary = "1/0"', "there is no layer 2/0"),
        ('kind = "inside"', "no boundary is named"),
        ('kind = "inside", boundary = "2/0", optional = true', "nothing on the boundary 2/0"),
        ('kind = "density", layer = "1/0", min = 0.1, boundary = "2/0"', "nothing on the boundary 2/0"),
        ('kind = "density", layer = "1/0", max = 0.5, boundary = [500, 500, 900, 900]', "lies outside the cell"),
        ('kind = "density", layer = "1/0", min = 0.1, window = 5, edge = "drop"', "no whole window fits"),
        ('kind = "unchanged", golden = "chip.gds"', "the very layout under check"),
        ('kind = "unchanged", golden = "golden.gds", region = [5, 5, 6, 6]', "outside the cell"),
    ],
)
def test_a_rule_that_measures_nothing_does_not_pass_and_cannot_be_waived(checked, tmp_path, keys, cause):
    write_boxes(tmp_path / "golden.gds", SQUARE)
    result = checked(SQUARE, f'rule = [{{{keys}}}]\nwaiver = [{{rule = "*", reason = "all"}}]')
    assert (result.passed, result.rules[0].status) == (False, "unchecked")
    assert cause in result.rules[0].findings[0].message


def test_a_layer_of_another_cell_is_absent(checked, tmp_path):
    path = write_cells(tmp_path / "two.gds", {"A": {"2/0": SQUARE["1/0"]}, "B": SQUARE})
    assert statuses(checked(path, AREA, cell="A")) == {"a": "unchecked"}


def test_an_absent_operand_warns(checked):
    assert "no layer 2/0" in checked(SQUARE, AREA.replace("1/0", "1/0 + 2/0")).warnings[0]


def test_missing_cells_are_refused_unless_supplied_or_allowed(checked, tmp_path):
    path = write_cells(tmp_path / "top.gds", {"TOP": {**SQUARE, "places": ["SUB"]}})
    write_cells(tmp_path / "lib.gds", {"SUB": {"1/0": [(0, 0, 9000, 9000)]}})
    with pytest.raises(maskarea.RequestError, match=r"not defined.*SUB"):
        checked(path, AREA)
    assert checked(path, "allow_missing = true\n" + AREA).passed
    assert not checked(path, 'libs = ["lib.gds"]\n' + AREA).passed


@pytest.mark.parametrize("name", [name for name in PRESETS if name != "siepic-ebeam"])
def test_the_rules_of_each_preset_are_sound_and_name_its_layers(name):
    tech = load_technology(name)
    rules = read_rulebook(tech, None).rules
    assert {"density", "min-area", "min-hole"} <= {rule.kind for rule in rules}
    assert all(rule.whole_die for rule in rules if rule.kind == "density")
    layers = " & ".join(rule.table.text("layer") for rule in rules if rule.kind.startswith("min-"))
    assert {*layers.split(" & ")} <= tech.with_deck().layers.keys()


def test_a_block_skips_the_rules_for_a_die_and_says_so(checked):
    die, block = (checked(BLOCK, NO_NETS, tech="sky130", block=block) for block in (False, True))
    assert (die.passed, block.passed, block.block) == (False, True, True)
    assert "give --block" in die.notes[0]
    assert "15 rules meant for a whole die did not run" in block.notes[0]
    assert "add 36.45 µm²" in next(rule for rule in die.rules if rule.name == "met5 density").findings[0].message
    expected = {"met1 density": "skipped", "met1 min area": "passed", "met5 min area": "not-applicable"}
    assert expected.items() <= statuses(block).items()


def test_own_rules_add_to_the_technologys_or_replace_them(checked):
    own = '[[rule]]\nname = "met1 min area"\nkind = "min-area"\nlayer = "met1"\nmin = 2\n'
    result = checked(BLOCK, f'tech = "sky130"\nblock = true\n{NO_NETS}{own}')
    assert {"met1 min area": "failed", "met1 min hole": "passed"}.items() <= statuses(result).items()
    assert "replace these rules of sky130: met1 min area" in result.notes[0]
    alone = checked(BLOCK, f'tech = "sky130"\ntech_rules = false\n{own}')
    assert (len(alone.rules), alone.notes[0][:18]) == (1, "tech_rules = false")


def test_the_wrong_technology_is_refused():
    with pytest.raises(maskarea.RequestError, match="try --tech sky130"):
        maskarea.check(Path(__file__).parents[2] / "examples/chip.gds", tech="ihp-sg13g2", block=True)


@pytest.mark.parametrize(("right", "waived"), [(2.009, 1), (2.01, 2), (99, 5)])
def test_a_waiver_covers_the_findings_wholly_in_its_region_listed_or_not(checked, right, waived):
    waiver = f'[[waiver]]\nrule = "specks"\nregion = [0, 0, {right}, 1]\nreason = "logo"'
    result = checked(SPECKS, SMALL + waiver, largest=1)
    [rule] = result.rules
    assert (rule.finding_count, rule.waived_count, result.passed) == (5 - waived, waived, waived == 5)
    assert (rule.waived[0].waiver, len(rule.waived), result.waivers[0].matched) == ("logo", 1, waived)
    assert not result.warnings


def test_a_waiver_without_a_place_covers_its_rule_alone(checked):
    result = checked(SPECKS, SMALL + SMALL.replace("specks", "b") + '[[waiver]]\nrule = "sp*"\nreason = "r"', largest=2)
    assert [(rule.finding_count, rule.waived_count) for rule in result.rules] == [(0, 5), (5, 0)]
    assert result.waivers[0].matched == 5


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('rule = "speks"', "no such rule. Did you mean specks?"),
        ('rule = "specks"\nregion = [50, 0, 60, 1]', "whole box"),
        ('rule = "specks"\nnets = "*"', "all of its nets"),
        ('rule = "a"', "remove the waiver"),
    ],
)
def test_a_waiver_that_matches_nothing_is_reported(checked, keys, cause):
    result = checked(SPECKS, f'{SMALL}{AREA}[[waiver]]\nreason = "r"\n{keys}')
    assert (result.passed, result.waivers[0].matched) == (False, 0)
    assert "waiver 1 matches nothing" in result.warnings[0]
    assert cause in result.warnings[0]


@pytest.mark.parametrize(
    ("pattern", "name", "expected"),
    [
        ("d[*]", "d[12]", True),
        ("d[12]", "d1", False),
        ("a*a", "a", False),
        ("*b*b", "ab", False),
        ("*b*b", "abcb", True),
        ("a", "ab", False),
    ],
)
def test_patterns(pattern, name, expected):
    assert matches(pattern, name) == expected
