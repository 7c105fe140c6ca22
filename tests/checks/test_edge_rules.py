"""The kinds width, space, enclosure and grid, as a user writes them. Boxes are in nm."""

import pytest
from support.box_files import write_boxes

import maskarea

WIRE = (0, 0, 5000, 200)


def test_a_thin_wire_with_a_bend_is_one_finding_with_its_thinnest_edges(judged):
    rule = judged({"1/0": [(0, 0, 5000, 120), (4900, 0, 5000, 3000)]}, 'kind = "width", layer = "1/0", min = 0.14')
    [finding] = rule.findings
    assert (finding.value, finding.limit, finding.bbox) == (0.1, 0.14, (0, 0, 5000, 3000))
    assert finding.edges == ((4900, 120, 4900, 3000), (5000, 120, 5000, 3000))
    assert finding.message == "1/0 is 0.1 µm wide, under the minimum of 0.14 µm: widen it by 0.04 µm."


@pytest.mark.parametrize(("least", "count"), [(0.05, 0), (0.0500001, 1)])
def test_corners_are_measured_along_their_diagonal_and_pass_on_the_limit(judged, least, count):
    rule = judged({"1/0": [WIRE, (5030, 240, 6000, 900)]}, f'kind = "space", layer = "1/0", min = {least}')
    assert [(each.value, each.bbox) for each in rule.findings] == [(0.05, (5000, 200, 5030, 240))] * count


def test_two_layers_may_not_overlap_unless_the_rule_says_so(judged):
    layout, keys = (
        {"1/0": [WIRE], "2/0": [(900, 100, 1200, 900)]},
        'kind = "space", layer = "1/0", other = "2/0", min = 0.1',
    )
    [finding] = judged(layout, keys).findings
    assert (finding.value, finding.edges, finding.bbox) == (0, (), (900, 100, 1200, 200))
    assert judged(layout, keys + ", may_overlap = true").passed


@pytest.mark.parametrize(("height", "run", "count"), [(3000, 1, 0), (3001, 1, 1), (3001, 5, 0)])
def test_the_wider_gap_is_for_metal_wider_and_a_run_longer_than_their_limits(judged, height, run, count):
    layout = {"1/0": [(0, -height - 200, 9000, -200), WIRE, (0, 400, 5000, 600)]}
    keys = f'kind = "space", layer = "1/0", min = 0.28, wider_than = 3, longer_than = {run}'
    assert judged(layout, keys).finding_count == count


@pytest.mark.parametrize(
    ("metal", "value", "limit"),
    [
        ((-30, -60, 130, 160), None, None),
        ((-30, -60, 130, 159), 0.03, 0.06),
        ((-29, -60, 160, 160), 0.029, 0.03),
        ((10, -60, 160, 160), 0, 0.03),
    ],
)
def test_enclosure_with_end_caps(judged, metal, value, limit):
    keys = 'kind = "enclosure", layer = "1/0", inner = "2/0", min = 0.03, end_cap = 0.06'
    rule = judged({"1/0": [metal], "2/0": [(0, 0, 100, 100)]}, keys)
    assert [(each.value, each.limit) for each in rule.findings] == ([(value, limit)] if limit else [])


def test_a_cut_without_any_of_its_metal_fails_an_optional_rule(judged):
    rule = judged({"2/0": [WIRE]}, 'kind = "enclosure", layer = "1/0", inner = "2/0", min = 0, optional = true')
    assert (rule.status, rule.findings[0].bbox) == ("failed", WIRE)


def test_the_grid_is_checked_on_every_layer_by_default(judged):
    rule = judged({"1/0": [WIRE, (100, 3, 201, 99)], "2/0": [(0, 0, 12, 10)]}, 'kind = "grid", step = 0.005')
    assert [(each.layer, each.value, each.bbox) for each in rule.findings] == [("2/0", 0.002, (12, 0, 12, 10))]


def test_a_marker_exempts_only_what_lies_in_it(judged):
    layout, keys = {"1/0": [WIRE], "9/0": [(-50, 0, 2000, 200)]}, 'kind = "width", layer = "1/0", min = 0.3'
    assert [each.bbox[0] // 10 for each in judged(layout, keys + ', except = "9/0"').findings] == [200]
    assert [each.bbox for each in judged(layout, keys + ', within = "9/0"').findings] == [(0, 0, 2000, 200)]
    assert judged(layout, keys + ', except = "grow(9/0, 3)"').passed


def test_a_waiver_by_place_sees_the_findings_that_are_not_listed(checked):
    layout = {"1/0": [(x, 0, x + 100, 900) for x in range(0, 9000, 1000)]}
    settings = '[[rule]]\nkind = "width"\nlayer = "1/0"\nmin = 0.2\n[[waiver]]\nrule = "*"\nreason = "a logo"\n'
    [rule] = checked(layout, settings + "region = [1.5, 0, 9, 1]", largest=1).rules
    assert (rule.finding_count, rule.waived_count, len(rule.findings)) == (2, 7, 1)


def test_a_length_in_nm_leaves_its_own_rule_unchecked(checked):
    layout = {"1/0": [(x, y, x + 200, y + 200) for x in range(0, 16000, 400) for y in range(0, 16000, 400)]}
    rules = [f'[[rule]]\nname = "{least}"\nkind = "space"\nlayer = "1/0"\nmin = {least}\n' for least in (140, 0.14)]
    huge, plain = checked(layout, "".join(rules)).rules
    assert (huge.status, plain.status) == ("unchecked", "passed")
    assert "Lengths are in µm" in huge.findings[0].message


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('kind = "width", layer = "1/0", min = 0', "above 0"),
        ('kind = "space", layer = "1/0", min = -1', "from 0 up"),
        ('kind = "space", layer = "1/0", other = "1/0", min = 1', "the layer itself"),
        ('kind = "space", layer = "1/0", other = "2/0", min = 1, wider_than = 3', "within one layer"),
        ('kind = "enclosure", layer = "1/0", min = 1', "'inner' is missing"),
        ('kind = "enclosure", layer = "1/0", inner = "2/0", min = 1, end_cap = 1', "above min"),
        ('kind = "grid", step = 1, except = "2/0", within = "2/0"', "both except and within"),
        ('kind = "grid", step = 1, except = "2/0 +"', "a layer is missing"),
    ],
)
def test_a_senseless_rule_is_refused(judged, keys, cause):
    with pytest.raises(maskarea.ReadError, match=cause):
        judged({"1/0": [WIRE]}, keys)


@pytest.mark.parametrize(
    ("tech", "layout", "failed"),
    [
        ("sky130", {"67/20": [(0, 0, 900, 140)]}, ["li1 width"]),
        ("sky130", {"67/20": [(0, 0, 900, 140)], "81/2": [(0, 0, 900, 900)]}, []),
        ("sky130", {"67/20": [(0, 0, 900, 135)], "81/2": [(0, 0, 900, 900)]}, ["li1 width in the core"]),
        ("sky130", {"68/20": [(0, -3200, 4000, -140), WIRE]}, ["met1 space beside wide metal"]),
        ("sky130", {"68/20": [WIRE], "36/28": [(0, 300, 900, 902)]}, ["met1 space", "wiring grid"]),
        ("ihp-sg13g2", {"10/0": [WIRE], "10/22": [(0, 600, 2000, 2000)]}, ["Metal2 space to fill"]),
        ("ihp-sg13g2", {"8/0": [WIRE], "19/0": [WIRE], "39/0": [WIRE]}, ["Metal1 width in the seal ring"]),
        ("gf180mcuD", {"46/0": [(0, 0, 5000, 300)], "81/0": [(0, 0, 5000, 300)]}, ["Metal5 width"]),
        ("gf180mcuB", {"46/0": [(0, 0, 5000, 300)]}, ["Metal4 width"]),
        ("gf180mcuA", {"42/0": [(0, 0, 5000, 1000)]}, ["Metal3 width"]),
    ],
)
def test_the_drc_group_of_a_preset(tmp_path, tech, layout, failed):
    result = maskarea.check(write_boxes(tmp_path / "a.gds", layout), tech=tech, block=True, groups=["drc"])
    kinds = ("width", "space", "enclosure", "grid")
    assert [rule.name for rule in result.rules if rule.kind in kinds and not rule.passed] == failed
    assert any("Sign-off" in sentence for sentence in result.not_checked)
