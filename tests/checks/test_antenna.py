"""Each process's antenna rules on cases worked by hand: one nanometre inside the limit, on it, and one outside."""

from pathlib import Path

import gdstk
import pytest
from support.peer_antenna import ratios_over

import maskarea
from maskarea import ReadError
from maskarea.report.pictures.close_ups import scene_close_up
from maskarea.request.replay import replay_of

EXAMPLES = Path(__file__).parents[2] / "examples"
# Diffusion, poly, then cuts and metals in turn.
LAYERS = {
    "sky130": ["65/20", "66/20", "66/44", "67/20", "67/44", "68/20", "68/44", "69/20", "69/44", "70/20"],
    "ihp-sg13g2": ["1/0", "5/0", "6/0", "8/0", "19/0", "10/0", "29/0", "30/0"],
    "gf180mcu": ["22/0", "30/0", "33/0", "34/0", "35/0", "36/0"],
}
SPOT = (0, 0, 100, 100)  # where the stack stands on the poly


def tower(tech, top, gate_width=700):
    """A gate 100 nm long with a stack of 100 nm squares up to a level. Each is 0.01 µm² with 0.4 µm of perimeter."""
    diffusion, poly, *above = LAYERS[tech]
    layers = {diffusion: [(-100, -100 - gate_width, 200, -100)], poly: [(0, -100 - gate_width, 100, 100)]}
    return layers | {layer: [SPOT] for layer in above[: above.index(top) + 1]} if top != poly else layers


def with_wire(layers, layer, length, width=100):
    return layers | {layer: [*layers[layer], (0, 0, length, width)]}


def with_diode(tech, layers, top, size, x=1000, diffusion=None):
    """A piece of diffusion under its own stack, which ends just below a level."""
    own, _, *above = LAYERS[tech]
    added = {diffusion or own: (x, 0, x + size[0], size[1])}
    added |= dict.fromkeys(above[: above.index(top)], (x, 0, x + 100, 100))
    return layers | {layer: [*layers.get(layer, []), box] for layer, box in added.items()}


def sky_met1(length):
    return with_wire(tower("sky130", "68/20"), "68/20", length)


def ihp_metals(length):
    """Metal1 gives 12 µm² / 0.1 µm² = 120."""
    return with_wire(with_wire(tower("ihp-sg13g2", "10/0", 1000), "8/0", 120_000), "10/0", length)


def gf_metal2(length):
    return with_wire(tower("gf180mcu", "36/0", 540), "36/0", length)


IHP_METAL, GF_THIN = "Metal antenna (Ant.b, Ant.e)", "Metal antenna, thin gates (ANT.2-6)"
THICK_OXIDE = {"55/0": [(-200, -2000, 300, 0)]}
# The technology, the rule, its limit here, the length in nm that reaches it, and the layout for a length.
CASES = {
    # 2 × (39.9 + 0.1) × 0.35 / 0.07
    "sky130 side wall": ("sky130", "met1 antenna", 400, 39_900, sky_met1),
    # 400 + 2200 + 400 × 0.25 = 2 × (269.9 + 0.1) × 0.35 / 0.07
    "sky130 diode": (
        *("sky130", "met1 antenna", 2700, 269_900),
        lambda length: with_diode("sky130", sky_met1(length), "68/20", (500, 500)),
    ),
    "sky130 diode that only met2 reaches": (
        *("sky130", "met1 antenna", 400, 39_900),
        lambda length: with_diode(
            "sky130",
            with_wire(tower("sky130", "69/20"), "68/20", length) | {"69/20": [(-2000, 0, 100, 100)]},
            *("69/20", (500, 500), -2000),
        ),
    ),
    # 2 × (17.4 + 0.1) × 0.8 / 0.07
    "sky130 met3": (
        *("sky130", "met3 antenna", 400, 17_400),
        lambda length: with_wire(tower("sky130", "70/20"), "70/20", length),
    ),
    # 75 + 450 × 0.1 = 2 × (41.9 + 0.1) × 0.1 / 0.07
    "sky130 li1 on a well tap": (
        *("sky130", "li1 antenna", 120, 41_900),
        lambda length: with_diode(
            "sky130", with_wire(tower("sky130", "67/20"), "67/20", length), "67/20", (500, 200), diffusion="65/44"
        ),
    ),
    # An L of 11.5 × 1.1 µm: 25.2 × 0.18 / 0.09 is 50.4, and 11.4 µm gives 50.
    "sky130 poly": (
        *("sky130", "poly antenna", 50, 11_400),
        lambda length: with_wire(tower("sky130", "66/20", 900), "66/20", length),
    ),
    # 4.2 × 0.1 / 0.07
    "sky130 via area": (
        *("sky130", "via antenna", 6, 4200),
        lambda length: with_wire(tower("sky130", "68/44"), "68/44", length),
    ),
    # 120 + 80 × 0.1 / 0.1
    "ihp sum": ("ihp-sg13g2", IHP_METAL, 200, 80_000, ihp_metals),
    "ihp diode of exactly 0.16": (
        *("ihp-sg13g2", IHP_METAL, 200, 80_000),
        lambda length: with_diode(
            "ihp-sg13g2", ihp_metals(length) | {"8/0": [(-119_900, 0, 100, 100)]}, "10/0", (400, 400)
        ),
    ),
    "ihp diode": (
        *("ihp-sg13g2", IHP_METAL, 20_000, 20_000_000),
        lambda length: with_diode(
            "ihp-sg13g2", tower("ihp-sg13g2", "8/0", 1000) | {"8/0": [(0, 0, length, 100)]}, "8/0", (401, 400)
        ),
    ),
    "ihp diode that only Metal2 reaches": (
        *("ihp-sg13g2", IHP_METAL, 200, 200_000),
        lambda length: with_diode(
            "ihp-sg13g2",
            tower("ihp-sg13g2", "10/0", 1000) | {"8/0": [(0, 0, length, 100)], "10/0": [(-1900, 0, 100, 100)]},
            *("10/0", (401, 400), -1900),
        ),
    ),
    # Outside Activ: (199.9 × 0.1 + 0.1 × 0.1) / 0.1
    "ihp field poly": (
        *("ihp-sg13g2", "GatPoly antenna (Ant.a)", 200, 199_900),
        lambda length: with_wire(tower("ihp-sg13g2", "5/0", 1000), "5/0", length),
    ),
    # Via1 gives 0.1, and Via2 19.9 × 0.1 / 0.1.
    "ihp vias": (
        *("ihp-sg13g2", "Via antenna (Ant.d, Ant.f)", 20, 19_900),
        lambda length: with_wire(tower("ihp-sg13g2", "29/0", 1000), "29/0", length),
    ),
    # 2 × (19.9 + 0.1) × 0.54 / 0.054
    "gf180 side wall": ("gf180mcu", GF_THIN, 400, 19_900, gf_metal2),
    # 2 × (59.9 + 0.1) × 0.54 / (0.054 + 2 × 0.054)
    "gf180 thin gate and diode": (
        *("gf180mcu", GF_THIN, 400, 59_900),
        lambda length: with_diode("gf180mcu", gf_metal2(length), "36/0", (540, 100)),
    ),
    # 2 × (319.9 + 0.1) × 0.54 / (0.054 + 15 × 0.054)
    "gf180 thick gate and diode": (
        *("gf180mcu", "Metal antenna, thick gates (ANT.2-6)", 400, 319_900),
        lambda length: with_diode("gf180mcu", gf_metal2(length) | THICK_OXIDE, "36/0", (540, 100)),
    ),
    # 2 × (19.9 + 0.1) × 0.54 / 0.054 of plate
    "gf180 capacitor": (
        *("gf180mcuD", "Metal antenna, MiM (ANT.14)", 400, 19_900),
        lambda length: {"75/0": [(0, 0, 540, 100)], "40/0": [SPOT], "46/0": [(0, 0, length, 100)]},
    ),
}


def rule_of(checked, tech, name, layout):
    return next(rule for rule in checked(layout, f'tech = "{tech}"\nblock = true').rules if rule.name == name)


@pytest.mark.parametrize("case", CASES)
def test_inside_on_and_outside_the_limit(checked, case):
    tech, name, limit, length, layout = CASES[case]
    inside, on, outside = (rule_of(checked, tech, name, layout(length + more)) for more in (-1, 0, 1))
    is_strict = "Ant.b" in name or "Ant.d" in name
    assert (inside.status, on.passed, outside.status) == ("passed", not is_strict, "failed")
    [finding] = outside.findings
    assert finding.limit == pytest.approx(limit)
    assert limit < finding.value < limit * 1.0003


def test_a_net_on_a_substrate_tap_is_exempt_and_one_on_a_well_tap_is_not(checked):
    layout = with_diode("sky130", sky_met1(10**6), "68/20", (100, 100), diffusion="65/44")
    implant = [(900, -100, 1200, 200)]
    assert rule_of(checked, "sky130", "met1 antenna", layout | {"94/20": implant}).status == "not-applicable"
    assert not rule_of(checked, "sky130", "met1 antenna", layout | {"94/20": implant, "64/20": implant}).passed


def test_a_finding_has_its_place_and_net_and_can_be_waived_by_either(checked, tmp_path):
    library = gdstk.Library(unit=1e-9, precision=1e-9)
    cell = library.new_cell("TOP").add(gdstk.Label("clk", (50_000, 0), layer=68, texttype=5))
    for key, boxes in sky_met1(50_000).items():
        cell.add(*(gdstk.rectangle(box[:2], box[2:], *map(int, key.split("/"))) for box in boxes))
    library.write_gds(tmp_path / "a.gds")
    [finding] = rule_of(checked, "sky130", "met1 antenna", tmp_path / "a.gds").findings
    assert (finding.nets, finding.bbox, finding.related) == (("clk",), (0, 0, 50_000, 100), ((0, -800, 0, -800),))
    assert finding.message.startswith(
        "The ratio of met1 is 501 on 0.07 µm² of gate at (0, -0.8), and the limit with no"
    )
    for scope in ('nets = ["clk"]', "region = [0, -1, 50, 1]"):
        # The odd window puts the tiles on a finer grid than the layout's.
        settings = f"""tech = "sky130"\nstack = ["met1", "via", "met2"]
            waiver = [{{ rule = "* antenna", reason = "known", {scope} }}]
            rule = [{{ kind = "density", layer = "met1", max = 0.9, window = 10.0001, boundary = [0, 0, 50, 50] }}]"""
        [waived] = next(rule for rule in checked(tmp_path / "a.gds", settings).rules if rule.waived).waived
        assert (waived.value, waived.bbox) == (pytest.approx(501), finding.bbox)


OWN = 'stack = ["66/20", "66/44", "67/20"]\nrule = [{{kind = "antenna", gate = "66/20 & 65/20", {}}}]'


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('layer = "67/20"', "'max' is missing"),
        ('layer = "67/20", max = 0', "max is 0, not a number above 0"),
        ("layer = [], max = 1", "layer must name some levels"),
        ('layer = "67/20", max = 9, max_with_diode = 99', "max_with_diode needs diodes"),
        ('layer = "67/20", max = 9, diodes = ["65/20"]', "diodes has no effect"),
        ('layer = "67/20", max = 9, diodes = ["65/20"], max_with_diode = 5', "max_with_diode is below max"),
        ('layer = "67/20", max = 9, exempt = "65/44"', "exempt needs exempt_on"),
    ],
)
def test_a_faulty_rule_is_refused(checked, keys, message):
    with pytest.raises(ReadError, match=message):
        checked(sky_met1(100), OWN.format(keys))


@pytest.mark.parametrize(
    ("keys", "without", "message"),
    [
        ('layer = "67/20"', "", "gate_on is missing"),
        ('layer = "68/20", gate_on = "66/20"', "", "layer names 68/20, which is no level"),
        ('layer = "67/20", gate_on = "66/20"', "67/20", "in the stack, there is no layer 67/20"),
        ('layer = "67/20", gate_on = "66/20"', "66/44", "in the stack, there is no layer 66/44"),
        ('layer = "66/44", gate_on = "67/20"', "", "no net joins 66/44 to a gate"),
    ],
)
def test_a_rule_that_measures_nothing_does_not_pass(checked, keys, without, message):
    layout = {layer: boxes for layer, boxes in sky_met1(100).items() if layer != without}
    [rule] = checked(layout, OWN.format(f"max = 9, {keys}")).rules
    assert (rule.status, rule.passed) == ("unchecked", False)
    assert message in rule.findings[0].message


def test_the_example_chip_passes_rules_that_measured_something():
    rules = [rule for rule in maskarea.check(EXAMPLES / "chip.gds", tech="sky130").rules if rule.kind == "antenna"]
    assert all(rule.passed for rule in rules)
    assert sum(rule.status == "passed" for rule in rules) >= 8


@pytest.mark.parametrize(
    ("level", "thickness", "limit"), [("li1", 0.1, 0.31), ("mcon", 0, 0.051), ("met2", 0.35, 9), ("met3", 0.8, 7)]
)
def test_ratios_on_the_routed_chip_are_klayouts(checked, level, thickness, limit):
    keys = f'layer = "{level}", gate = "gate", gate_on = "poly", max = {limit}, diodes = ["diff", "tap"]'
    keys += f", max_per_diode_um2 = {limit}" + (f", thickness = {thickness}" if thickness else "")
    settings = f'tech = "sky130"\ntech_rules = false\nrule = [{{kind = "antenna", {keys}}}]'
    [rule] = checked(EXAMPLES / "chip.gds", settings).rules
    theirs = ratios_over(EXAMPLES / "chip.gds", level, thickness, limit, limit)
    assert len(theirs) > 10
    assert sorted(finding.value for finding in rule.findings) == pytest.approx(theirs, rel=1e-5)


def test_a_ratio_over_the_plain_limit_is_shown_with_its_diode(checked):
    def met1(layers):
        return next(rule for rule in checked(layers, 'tech = "sky130"').rules if rule.name == "met1 antenna")

    protected = met1(with_diode("sky130", sky_met1(100_000), "68/20", (500, 500)))
    assert (protected.passed, "diode" in protected.summary) == (True, True)
    assert "diode" not in met1(sky_met1(100_000)).summary + met1(sky_met1(1000)).summary


def test_the_close_up_has_the_wire_as_it_is_while_its_level_is_etched(checked):
    """A second met1 wire joins the net only through met2, and a third not at all."""
    layers = with_wire(tower("sky130", "69/20"), "68/20", 100_000)
    layers["69/20"] = [(0, 0, 100, 1100)]
    layers["68/44"] = [SPOT, (0, 1000, 100, 1100)]
    layers["68/20"] += [(0, 1000, 50_000, 1100), (0, 2000, 50_000, 2100)]
    replay = replay_of(checked(layers, 'tech = "sky130"\nblock = true'))
    [result], _ = replay.again(settings=replay.run.keywords["settings"]._replace(pictured=1))
    [finding] = next(rule for rule in result.rules if rule.name == "met1 antenna").findings
    [scene] = finding._scenes
    lower, wire = (each.geometry.drawing for each in scene.shapes if each.role == "highlight")
    assert wire.flatten().piece_bounds.tolist() == [[0, 0, 100_000, 100]]
    assert lower.flatten().piece_bounds.tolist() == [[0, -800, 100, 100]]
    assert scene_close_up(scene, finding, 0.001).keys[0][0] == "this net's met1"
