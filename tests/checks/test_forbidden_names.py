"""A rule that forbids a layer passes if the layer is unused, and never because its name is misspelt."""

import pytest

RULES = [
    'kind = "layers", forbid = ["{}"]',
    'kind = "area", layer = "{}", max = 0',
    'kind = "components", layer = "{}", max = 0',
]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("tech", ["", 'tech = "sky130"\ntech_rules = false'])
@pytest.mark.parametrize(
    ("drawn", "forbidden", "status"),
    [
        ("met5", "met5", "failed"),
        ("met4", "met5", "passed"),
        ("Met5", "met5", "unchecked"),
        ("met5", "MET5", "unchecked"),
        ("met5", "mte5", "unchecked"),
        ("met5", "metal5", "unchecked"),
        ("met5", "met_5", "unchecked"),
        ("Met-5", "met-5", "unchecked"),
    ],
)
def test_a_forbidden_name(checked, tmp_path, rule, tech, drawn, forbidden, status):
    (tmp_path / "a.csv").write_text(f"layer,x1,y1,x2,y2\n{drawn},0,0,1,1\nmet1,0,0,2,2\n")
    result = checked(tmp_path / "a.csv", f"{tech}\nrule = [{{{rule.format(forbidden)}}}]")
    assert (result.rules[0].status, bool(result)) == (status, status == "passed")


@pytest.mark.parametrize(("forbidden", "status"), [("pwell", "passed"), ("NWELL", "unchecked")])
def test_optional_excuses_a_similar_name_but_no_other_case(judged, tmp_path, forbidden, status):
    (tmp_path / "a.csv").write_text("layer,x1,y1,x2,y2\nnwell,0,0,1,1\n")
    assert judged(tmp_path / "a.csv", f"{RULES[0].format(forbidden)}, optional = true").status == status
