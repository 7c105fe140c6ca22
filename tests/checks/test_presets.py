"""Where each preset must agree with its process's decks, on layouts worked by hand."""

from pathlib import Path

import gdstk
import pytest
from support.box_files import write_boxes
from support.streams import box, cell, gdsii, read_bytes, text

import maskarea
from maskarea.tech.loading import PRESETS, load_technology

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


def test_gf180_without_a_variant_says_so_and_a_variant_misses_an_absent_metal(checked, ruled):
    layout = gate_under("22/0", "30/0", *GF_LEVELS[:6])
    for tech, is_unsure in (("gf180mcu", True), ("gf180mcuD", False)):
        assert (
            any("does not know the top" in each for each in checked(layout, f'tech = "{tech}"').warnings) == is_unsure
        )
        assert ruled(tech, layout, block=False)["Metal4 density (M4.4)"].passed == is_unsure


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


@pytest.mark.parametrize(
    ("tech", "outline", "ring", "metal"),
    [
        ("ihp-sg13g2", "189/0", "39/4", "8/0"),
        ("ihp-sg13g2", "189/0", "39/0", "8/0"),
        ("sky130", "235/4", "81/1", "68/20"),
    ],
)
@pytest.mark.parametrize("margin", [0, 10])
def test_an_outline_inside_a_larger_seal_ring_gets_a_warning(tmp_path, tech, outline, ring, metal, margin):
    layers = {outline: [(margin, margin, 100, 100)], ring: [(0, 0, 100, 100)], metal: [(20, 20, 50, 50)]}
    warnings = maskarea.density(write_boxes(tmp_path / "a.gds", layers), tech=tech, layers=metal).warnings
    assert any("inside the seal ring" in each and ring in each for each in warnings) == bool(margin)


def test_texts_on_another_datatype_of_a_conductor_are_labels():
    texts = text("A", 0, 0, layer=8), text("X", 9, 0, layer=8), text("tag", 0, 0, layer=63)
    layout = read_bytes(gdsii(cell("TOP", box(0, 0, 9, 1, layer=8), *texts)))
    result = maskarea.nets(layout, tech="ihp-sg13g2")
    assert ([short.labels for short in result.shorts], result.warnings) == ([("A", "X")], ())


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_says_where_it_departs_from_its_deck(name):
    assert load_technology(name).departures
