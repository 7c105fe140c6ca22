"""`diff` and `unchanged` on texts, and with layers left out."""

from pathlib import Path

import pytest
from support.streams import box, cell, gdsii, text

import maskarea

RAILS = box(0, 0, 100, 10), box(0, 50, 100, 60)


@pytest.fixture(autouse=True)
def files(run):
    def write(name, *elements, **options):
        Path(name).write_bytes(gdsii(cell("TOP", *elements), **options))

    write("old.gds", *RAILS, text("VDD", 0, 0), text("VSS", 0, 50))
    write("swapped.gds", *RAILS, text("VSS", 0, 0), text("VDD", 0, 50))
    write("nudged.gds", *RAILS, text("VDD", 2, 0), text("VSS", 0, 50), text("VSS", 0, 50))
    write("filled.gds", *RAILS, box(0, 20, 5, 25, layer=9), text("VDD", 0, 0), text("VSS", 0, 50), text("v2", 0, 0, 9))
    write("finer.gds", box(0, 0, 200, 20), box(0, 100, 200, 120), text("VDD", 0, 0), text("VSS", 0, 100), metres=5e-10)


def test_swapped_labels_count_unless_the_user_says_otherwise(run):
    assert run("diff", "old.gds", "swapped.gds").status == 1
    assert maskarea.diff("old.gds", "swapped.gds").differs
    outcome = run("diff", "old.gds", "swapped.gds", "--no-labels")
    assert (outcome.status, "No differences in area." in outcome.out) == (0, True)


def test_each_changed_label_is_listed(run):
    outcome = run("diff", "old.gds", "swapped.gds", "--labels", "--json")
    assert (outcome.status, outcome.err, outcome.json["changed"]) == (1, "", [])
    assert outcome.json["labels"][:2] == [
        {"kind": "removed", "label": "VDD", "layer": "1/5", "point": [0, 0]},
        {"kind": "added", "label": "VDD", "layer": "1/5", "point": [0, 50]},
    ]
    assert "4 label changes" in run("diff", "old.gds", "swapped.gds", "--labels").out
    assert "TOP,1/5,,,,,,,,VSS,added,0,0" in run("diff", "old.gds", "swapped.gds", "--labels", "--csv").out


@pytest.mark.parametrize(
    ("new", "options", "count"),
    [
        ("finer.gds", {}, 0),
        ("nudged.gds", {}, 2),
        ("nudged.gds", {"tolerance": 0.002}, 0),
        ("nudged.gds", {"tolerance": 0.001}, 2),
        ("swapped.gds", {"region": (0, 0, 1, 0.01)}, 2),
        ("swapped.gds", {"layers": "1/0"}, 4),
        ("swapped.gds", {"except_layers": "1/5"}, 0),
        ("filled.gds", {"layers": "1/0"}, 0),
        ("filled.gds", {"except_layers": "9/0"}, 1),
        ("filled.gds", {"except_layers": "9"}, 0),
    ],
)
def test_the_options_hold_for_labels_too(new, options, count):
    result = maskarea.diff("old.gds", new, labels=True, **options)
    assert (len(result.labels), result.differs) == (count, bool(count))


def test_layers_are_left_out_and_named(run):
    assert run("diff", "old.gds", "filled.gds").status == 1
    outcome = run("diff", "old.gds", "filled.gds", "--except", "9/*")
    assert (outcome.status, outcome.err, "Not compared: 9/0, 9/5" in outcome.out) == (0, "", True)
    assert run("diff", "old.gds", "filled.gds", "--layer", "1/0 + 9/0", "--except", "9").status == 0
    typo = run("diff", "old.gds", "filled.gds", "--except", "8/0")
    assert (typo.status, "Nothing is left out for 8/0" in typo.err) == (1, True)
    for excepted, cause in (("1 + 9", "nothing would be compared"), ("1/0 - 9/0", "only whole layers")):
        refused = run("diff", "old.gds", "filled.gds", "--except", excepted)
        assert (refused.status, cause in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("layout", "keys", "findings"),
    [("swapped", "", 4), ("swapped", ", labels = false", 0), ("filled", ', except = ["9"]', 0)],
)
def test_the_rule_unchanged_has_both(layout, keys, findings):
    Path("maskarea.toml").write_text(f'rule = [{{kind = "unchanged", golden = "old.gds"{keys}}}]')
    result = maskarea.check(f"{layout}.gds", config="maskarea.toml")
    assert result.rules[0].finding_count == findings
