"""Where each preset must agree with its process's decks, on layouts worked by hand."""

from pathlib import Path

import gdstk
import pytest
from support.box_files import write_boxes
from support.streams import box, cell, gdsii, read_bytes, text

import maskarea
from maskarea.tech.loading import PRESETS, load_technology, preset_path

REPORTS = Path(__file__).parents[1] / "reports"
IHP_METAL = "Metal antenna (Ant.b, Ant.e)"
UM = 1000


@pytest.fixture
def ruled(checked):
    """The results of a preset's rules, by name."""

    def ruled(tech, layout, block=True):
        return {rule.name: rule for rule in checked(layout, f'tech = "{tech}"', block=block).rules}

    return ruled


def gate_under(diffusion, poly, *above):
    """A gate of 1 µm², with a stack of squares at the origin."""
    square = (0, 0, 500, 500)
    return {diffusion: [(-500, -2000, 1500, -1000)], poly: [(0, -2000, 1000, 500)]} | {key: [square] for key in above}


IHP_GATE = gate_under("1/0", "5/0", "6/0", "8/0")
IHP_WIRE = {"8/0": [(0, 0, 300 * UM, UM)]}
SKY_GATE = gate_under("65/20", "66/20", "66/44", "67/20", "67/44", "68/20")
GF_LEVELS = ("33/0", "34/0", "35/0", "36/0", "38/0", "42/0", "40/0", "46/0", "41/0", "81/0")
ACROSS = [(10 * UM, -100, 11 * UM, 2 * UM)]  # the wire, near the gate


@pytest.mark.parametrize(
    ("tech", "rule", "layout", "marker", "ratio"),
    [
        ("ihp-sg13g2", IHP_METAL, IHP_GATE | IHP_WIRE, "8/29", 300),
        ("sky130", "met1 antenna", SKY_GATE | {"68/20": [(0, 0, 999 * UM, UM)]}, "68/13", 700),
        ("sky130", "met1 antenna", SKY_GATE | {"68/20": [(0, 0, 999 * UM, UM)]}, "68/15", 700),
        (
            *("gf180mcuD", "Metal antenna, thin gates (ANT.2-6)"),
            *(gate_under("22/0", "30/0", "33/0") | {"34/0": [(0, 0, 499 * UM, UM)]}, "110/11", 540),
        ),
    ],
)
def test_charge_passes_a_resistors_marker(ruled, tech, rule, layout, marker, ratio):
    [finding] = ruled(tech, layout | {marker: ACROSS})[rule].findings
    assert finding.value == pytest.approx(ratio)


@pytest.mark.parametrize(("implants", "passed"), [((), True), (("7/21",), False), (("7/21", "14/0"), True)])
def test_activ_without_an_implant_is_no_diode(ruled, implants, passed):
    spot = (20 * UM, 0, 21 * UM, UM)
    diode = {key: [*IHP_GATE.get(key, []), spot] for key in ("1/0", "6/0", *implants)}
    assert ruled("ihp-sg13g2", IHP_GATE | IHP_WIRE | diode)[IHP_METAL].passed == passed


def test_a_diode_protects_only_the_levels_that_reach_it(ruled):
    [finding] = ruled("ihp-sg13g2", REPORTS / "antenna_diode_too_late.gds")[IHP_METAL].findings
    assert (finding.value, finding.limit) == (pytest.approx(301), 200)
    rows = ruled("ihp-sg13g2", REPORTS / "antenna_rows_ihp.gds")[IHP_METAL].findings
    assert sorted(round(each.related[0][1] / (40 * UM)) * 40 for each in rows) == [40, 80, 160, 240, 360, 400, 440, 480]


@pytest.mark.parametrize(
    ("variant", "metals", "thickness"), [("A", 3, 3.035), ("B", 4, 1.19), ("C", 5, 0.99), ("D", 5, 1.19)]
)
def test_each_variant_of_gf180_has_its_own_top_metal(ruled, variant, metals, thickness):
    *below, top = GF_LEVELS[: 2 * metals]
    layout = gate_under("22/0", "30/0", *below) | {top: [(0, 0, 299 * UM, UM), (0, 5 * UM, 700, 5 * UM + 700)]}
    rules = ruled(f"gf180mcu{variant}", layout)
    [finding] = rules["MetalTop antenna, thin gates (ANT.7)"].findings
    assert finding.value == pytest.approx(600 * thickness)
    failed = {name for name, rule in rules.items() if not rule.passed and rule.kind in ("antenna", "min-area")}
    assert failed == {"MetalTop antenna, thin gates (ANT.7)", *(["MetalTop min area (MT.4)"] if variant != "A" else [])}
    [above] = ruled(f"gf180mcu{variant}", layout | {"53/0": [(0, 0, UM, UM)]})[f"nothing above Metal{metals}"].findings
    assert above.bbox == (0, 0, UM, UM)


@pytest.mark.parametrize(("metals", "thickness"), [(3, 3.035), (4, 1.19), (5, 1.19), (6, 0.99)])
@pytest.mark.parametrize("own", [None, 'extends = "gf180mcu"\nwithout = ["Via5 space"]', "copy"])
def test_plain_gf180_takes_the_strictest_variant_for_the_top_metal(ruled, tmp_path, metals, thickness, own):
    *below, top = (*GF_LEVELS, "82/0", "53/0")[: 2 * metals]
    layout = gate_under("22/0", "30/0", *below) | {top: [(0, 0, 299 * UM, UM)]}
    (tmp_path / "ours.toml").write_text(preset_path("gf180mcu").read_text() if own == "copy" else own or "")
    rules = ruled("ours.toml" if own else "gf180mcu", layout, block=False)
    [finding] = rules["MetalTop antenna, thin gates (ANT.7)"].findings
    assert finding.value == pytest.approx(600 * thickness)


def test_plain_gf180_refuses_a_block_whose_verdict_depends_on_the_variant(checked):
    assert checked({"46/0": [(0, 0, 9 * UM, 440)]}, 'tech = "gf180mcu"', block=True)
    assert not checked({"46/0": [(0, 0, 9 * UM, 275)]}, 'tech = "gf180mcu"', block=True)
    with pytest.raises(maskarea.RequestError, match="fails as gf180mcuB and passes as gf180mcuD"):
        checked({"46/0": [(0, 0, 9 * UM, 280)]}, 'tech = "gf180mcu"', block=True)


def test_a_named_variant_of_gf180_is_kept(checked):
    assert checked({"81/0": [(0, 0, 9 * UM, 280)]}, 'tech = "gf180mcuE"', block=True)


@pytest.mark.parametrize(("group", "limits"), [("drc", (0.5, None)), ("recommended", (None, None))])
def test_a_density_rule_takes_a_group(checked, tmp_path, group, limits):
    (tmp_path / "ours.toml").write_text(
        f'rule = [{{name = "d", kind = "density", layer = "1/0", min = 0.5, group = "{group}"}}]'
    )
    assert not checked({"1/0": [(0, 0, 1, 1), (8, 8, 9, 9)]}, 'tech = "ours.toml"', groups="*")
    assert maskarea.density(tmp_path / "chip.gds", tech=tmp_path / "ours.toml").layers["1/0"].limits == limits


def test_an_extension_drops_a_group(checked, tmp_path):
    (tmp_path / "ours.toml").write_text('extends = "gf180mcu"\nwithout = ["drc"]')
    rules = checked({"34/0": [(0, 0, 9 * UM, 100)]}, 'tech = "ours.toml"', block=True).rules
    assert "Metal1 width" not in [rule.name for rule in rules]


def test_a_variant_of_gf180_misses_an_absent_metal(ruled):
    assert not ruled("gf180mcuD", gate_under("22/0", "30/0", *GF_LEVELS[:6]), block=False)[
        "Metal4 density (M4.4)"
    ].passed


@pytest.mark.parametrize(("number", "is_copy"), [("68/20", True), ("68/21", False)])
def test_a_copy_of_a_preset_gains_the_kinds_of_rule_that_it_lacks(checked, tmp_path, number, is_copy):
    text = preset_path("sky130").read_text().replace('met1 = "68/20"', f'met1 = "{number}"')
    (tmp_path / "ours.toml").write_text(text.replace('"sky130/metals.toml", ', ""))
    result = checked({number: [(0, 0, UM, UM), (1010, 0, 2 * UM, UM)]}, 'tech = "ours.toml"', block=True)
    assert [rule.name for rule in result.rules if not rule.passed] == ["met1 space"] * is_copy
    assert any('extends = "sky130"' in each for each in result.warnings) == is_copy


@pytest.mark.parametrize(("dummy", "passed"), [(90, True), (89, False)])
def test_dummy_poly_counts_towards_the_density_of_gf180(ruled, dummy, passed):
    layout = {"34/0": [(0, 0, UM, UM)], "30/0": [(0, 0, 50, UM)], "30/4": [(100, 0, 100 + dummy, UM)]}
    assert ruled("gf180mcu", layout, block=False)["Poly2 density (PL.8)"].passed == passed


def test_the_least_area_of_comp_spares_otp(ruled):
    layout = {"22/0": [(0, 0, 300, 300), (5000, 0, 5300, 300)], "173/5": [(-UM, -UM, UM, UM)]}
    assert [each.bbox for each in ruled("gf180mcu", layout)["COMP min area (DF.9)"].findings] == [(5000, 0, 5300, 300)]


@pytest.mark.parametrize("more", [[], [(9000, 0, 9010, 10)], [(7050, 50, 7060, 60)]], ids=["", "speck", "in a piece"])
def test_the_least_area_of_li1_spares_what_touches_the_sram_core(ruled, more):
    inside, across, abutting, apart, other = ((x, 0, x + 200, 200) for x in (0, 900, -1200, 3000, 7000))
    layout = {"67/20": [inside, across, abutting, apart, other], "81/2": [(-UM, -UM, UM, UM), *more]}
    rule = ruled("sky130", layout)["li1 min area"]
    expected = [apart] if more and more[0][0] < 9000 else [apart, other]
    assert ([each.bbox for each in rule.findings], rule.finding_count) == (expected, len(expected))


def two_labels(layer, tmp_path, boxes):
    """The shorts between A at (0, 0) and B at (9, 0)."""
    library = gdstk.read_gds(write_boxes(tmp_path / "a.gds", boxes))
    library.cells[0].add(*(gdstk.Label(name, (x, 0), layer=layer, texttype=5) for name, x in (("A", 0), ("B", 9))))
    library.write_gds(tmp_path / "a.gds")
    return [short.labels for short in maskarea.nets(tmp_path / "a.gds", tech="sky130").shorts]


@pytest.mark.parametrize(("layer", "fill"), list(enumerate((28, 56, 36, 41, 34, 51, 59), 66)))
def test_fill_of_sky130_can_short_and_a_short_marker_parts(tmp_path, layer, fill):
    ends, middle = [(0, 0, 3, 1), (6, 0, 9, 1)], [(2, 0, 7, 1)]
    for key in (f"{fill}/28", f"{layer}/99"):
        assert two_labels(layer, tmp_path, {f"{layer}/20": ends, key: middle}) == [("A", "B")]
    assert two_labels(layer, tmp_path, {f"{layer}/20": ends + middle, f"{layer}/15": middle}) == []


WINDOWS = "Metal1 window density (M1Fil.h, M1Fil.k)"


@pytest.mark.parametrize(("width", "passed"), [(200_000, False), (200_001, True), (599_999, True), (600_000, False)])
def test_a_window_of_ihp_on_its_limit_fails(ruled, tmp_path, width, passed):
    layout = {"189/0": [(0, 0, 800 * UM, 800 * UM)], "8/0": [(0, 0, width, 800 * UM)]}
    assert ruled("ihp-sg13g2", layout, block=False)[WINDOWS].passed == passed
    [window] = maskarea.density(tmp_path / "chip.gds", tech="ihp-sg13g2", layers="8/0").layers["8/0"].windows
    assert bool(window.add_um2 or window.remove_um2) != passed


def test_the_whole_die_of_ihp_on_its_limit_passes_and_a_narrow_one_has_no_windows(ruled, tmp_path):
    layout = {"189/0": [(0, 0, 4000 * UM, 799 * UM)], "8/0": [(0, 0, 1400 * UM, 799 * UM)]}
    rules = ruled("ihp-sg13g2", layout, block=False)
    assert (rules["Metal1 density (M1.j, M1.k)"].status, rules[WINDOWS].status) == ("passed", "not-applicable")
    result = maskarea.density(tmp_path / "chip.gds", tech="ihp-sg13g2", layers="8/0")
    assert (result.layers["8/0"].window_count, "No whole window" in result.warnings[0]) == (0, True)
    asked = maskarea.density(tmp_path / "chip.gds", tech="ihp-sg13g2", layers="8/0", edge="shift")
    assert asked.layers["8/0"].window_count == 9


def ring_of(side):
    return [(0, 0, side, 2), (0, side - 2, side, side), (0, 0, 2, side), (side - 2, 0, side, side)]


@pytest.mark.parametrize(
    ("tech", "outline", "ring", "metal"),
    [
        ("ihp-sg13g2", "189/0", {"39/4": [(0, 0, 100, 100)]}, "8/0"),
        ("ihp-sg13g2", "189/0", {"39/0": ring_of(100)}, "8/0"),
        ("sky130", "235/4", {"81/1": ring_of(100)}, "68/20"),
        ("gf180mcuD", "0/0", {"167/5": ring_of(100)}, "34/0"),
    ],
)
@pytest.mark.parametrize("margin", [-10, 0, 10])
def test_density_is_taken_over_the_seal_ring(ruled, tmp_path, tech, outline, ring, metal, margin):
    layers = {outline: [(margin, margin, 100, 100)], metal: [(20, 20, 50, 50)]} | ring
    rules = ruled(tech, layers, block=False).values()
    assert 0.09 in [finding.value for rule in rules if rule.kind == "density" for finding in rule.findings]
    path = tmp_path / "chip.gds"
    assert maskarea.density(path, tech=tech, layers=metal).layers[metal].density == 0.09
    assert maskarea.density(path, tech=tech, layers=metal, region=(0.01, 0, 1, 0.05)).layers[metal].density == 0.2
    assert maskarea.fill(path, tech=tech, layers=metal).boundary.bbox == (0, 0, 100, 100)


@pytest.mark.parametrize(
    ("own", "side", "density"), [(False, 70, 0.25), (True, 80, 25 / 64), (True, 60, 0.25), (False, 95, 2500 / 9025)]
)
def test_the_outline_of_a_macro_is_no_boundary_of_the_die(tmp_path, own, side, density):
    library = gdstk.Library()
    top, inner = library.new_cell("top"), library.new_cell("inner")
    top.add(
        gdstk.Reference(inner), gdstk.rectangle((0, 0), (50, 50), 68, 20), gdstk.rectangle((0, 0), (100, 100), 64, 20)
    )
    (top if own else inner).add(gdstk.rectangle((0, 0), (side, side), 235, 4))
    library.write_gds(tmp_path / "a.gds")
    result = maskarea.density(tmp_path / "a.gds", tech="sky130", layers="met1")
    assert result.layers["met1"].density == pytest.approx(density)


@pytest.mark.parametrize(("width", "passed"), [(79, False), (80, True), (380, True), (381, False)])
def test_the_poly_density_of_sky130(ruled, width, passed):
    layout = {"235/4": [(0, 0, UM, UM)], "66/20": [(0, 0, 10, UM)], "28/28": [(10, 0, width, UM)]}
    assert ruled("sky130", layout, block=False)["poly density"].passed == passed


@pytest.mark.parametrize(
    ("tech", "metal", "fill"),
    [("sky130", "69/20", "41/28"), ("gf180mcuD", "81/0", "81/4")],
)
def test_fill_is_metal_for_every_rule(ruled, tech, metal, fill):
    plate, speck = (0, 0, 20 * UM, 20 * UM), (30 * UM, 0, 30 * UM + 101, 100)
    shapes = [
        plate,
        speck,
        (0, 20 * UM + 100, 20 * UM, 21 * UM),
        *((x - UM, y, r - UM, t) for x, y, r, t in ring_of(90)),
    ]
    drawn, filled = (
        {name for name, rule in ruled(tech, {key: shapes}).items() if not rule.passed} for key in (metal, fill)
    )
    assert len(drawn) >= 5
    assert drawn <= filled


@pytest.mark.parametrize(
    ("tech", "metal", "pin"),
    [("sky130", "69/20", "69/16"), ("ihp-sg13g2", "8/0", "8/2"), ("gf180mcuD", "36/0", "36/10")],
)
@pytest.mark.parametrize(("left", "failures"), [(UM, 0), (1500, 1), (5 * UM, 1)])
def test_a_pin_needs_metal_under_it(ruled, tech, metal, pin, left, failures):
    rules = ruled(tech, {metal: [(0, 0, 2 * UM, UM)], pin: [(left, 0, left + UM, UM)]})
    assert ["under pins" in name for name, rule in rules.items() if not rule.passed] == [True] * failures


def test_texts_on_another_datatype_of_a_conductor_are_labels():
    texts = text("A", 0, 0, layer=8), text("X", 9, 0, layer=8), text("tag", 0, 0, layer=63)
    layout = read_bytes(gdsii(cell("TOP", box(0, 0, 9, 1, layer=8), *texts)))
    result = maskarea.nets(layout, tech="ihp-sg13g2")
    assert ([short.labels for short in result.shorts], result.warnings) == ([("A", "X")], ())


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_says_where_it_departs_from_its_deck(name):
    assert load_technology(name).departures


def test_an_outline_that_is_drawn_as_a_line_stands_for_what_it_encloses(ruled):
    rails = [(0, 0, 100 * UM, UM), (0, 99 * UM, 100 * UM, 100 * UM)]  # half of the line, but 2 % of the die
    [finding] = ruled("sky130", {"235/4": ring_of(100 * UM), "68/20": rails}, block=False)["met1 density"].findings
    assert finding.value == pytest.approx(0.02)


def test_the_guard_ring_of_a_macro_is_not_the_seal_ring_of_gf180(ruled):
    layout = {"0/0": [(0, 0, 100 * UM, 100 * UM)], "167/5": ring_of(20 * UM), "34/0": [(0, 0, 20 * UM, 10 * UM)]}
    [finding] = ruled("gf180mcu", layout, block=False)["Metal1 density (M1.4)"].findings
    assert finding.value == pytest.approx(0.02)
