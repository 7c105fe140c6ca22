"""gf180mcu's design rules: a sample of each table on and just past its limit, and designs that must pass."""

import re
from collections import defaultdict
from functools import cache

import pytest
from support.box_files import write_boxes

import maskarea
from maskarea.tech.loading import load_technology

STEP = 5  # the grid, in nm like all lengths here
PITCH = 400_000  # between two cases
AROUND = (-9000, -9000, 9000, 9000)


def square(margin, side=1000):
    return (-margin, -margin, side + margin, side + margin)


def beside(gap):
    """To the left of `square(0)`."""
    return (-gap - 3000, 0, -gap, 1000)


def drawn(*parts):
    """Each part is some layers' names, and the boxes that all of them draw."""
    return [(name, box) for names, *boxes in parts for name in names.split() for box in boxes]


def nmos(length=1000, cap=500, overhang=500, implant=500):
    comp = (-overhang, 0, length + overhang, 1000)
    nplus = (comp[0] - 500, -implant, comp[2] + 500, 1000 + implant)
    return drawn(("COMP", comp), ("Poly2", (0, -cap, length, 1000 + cap)), ("Nplus", nplus))


def pmos(length=1000):
    return [("Pplus" if name == "Nplus" else name, box) for name, box in nmos(length)] + drawn(("Nwell", AROUND))


def resistor(implant, width):
    body = (1000, -500, 5000, width + 500)
    return drawn(("Poly2", (0, 0, 6000, width)), ("SAB RES_MK", body), (implant, AROUND))


def ldmos(implant, drift, length=600, overlap=400, overhang=200):
    front = length + overlap
    return drawn(
        ("COMP", (-1000, 0, front, 5000), (front + 360, 0, front + 780, 5000)),
        ("Poly2", (0, -400, front + overhang, 5400)),
        (drift, (length, -800, front + 1600, 5800)),
        (f"{implant} Dualgate LDMOS_XTOR", AROUND),
    )


def efuse(link=1260):
    anode, middle, cathode = (-2430, -440, 0, 620), (0, 0, link, 180), (link, -1040, link + 1840, 1220)
    contacts = [(x + dx, y, x + dx + 220, y + 220) for x in (-1500, link + 500) for dx in (0, 500) for y in (-250, 250)]
    return drawn(
        ("Poly2", anode, middle, cathode),
        ("LVS_Source", anode),
        ("Poly2_fuse", middle),
        ("Contact", *contacts),
        ("EFUSE_MK Pplus", AROUND),
    )


def array(name, side, gap):
    starts = range(0, 4 * (side + gap), side + gap)
    return [(name, (x, y, x + side, y + side)) for x in starts for y in starts]


MV = drawn(("Dualgate", AROUND))
V5 = drawn(("Dualgate V5_XTOR", AROUND))
TAP = drawn(("COMP Pplus", square(0)))
# An official id, its limit, and the shapes for a value.
LEAST = [
    ("DN.2b", 5420, lambda d: drawn(("DNWELL", square(0), beside(d)))),
    ("LPW.3", 2500, lambda d: drawn(("DNWELL", square(d)), ("LVPWELL", square(0)))),
    ("NW.2b_LV", 1400, lambda d: drawn(("Nwell", square(0), beside(d)))),
    ("NW.2b_MV", 1700, lambda d: drawn(("Nwell", square(0), beside(d))) + MV),
    ("DF.3a_LV", 280, lambda d: drawn(("COMP", square(0), beside(d)))),
    ("DF.3a_MV", 360, lambda d: drawn(("COMP", square(0), beside(d))) + MV),
    ("DF.4c_MV", 600, lambda d: drawn(("Nwell", square(d))) + TAP + MV),
    ("DF.6_LV", 240, lambda d: nmos(overhang=d)),
    ("DV.8", 400, lambda d: drawn(("Dualgate", square(d)), ("Poly2", square(0)))),
    ("PL.2_LV", 280, nmos),
    ("PL.2_MV", 600, lambda d: nmos(d) + V5),
    ("PL.2_MV", 700, lambda d: nmos(d) + MV),
    ("PL.4_LV", 220, lambda d: nmos(cap=d)),
    ("NP.5a", 230, lambda d: nmos(implant=d)),
    ("NP.3cii", 80, lambda d: drawn(("Nplus", beside(d))) + TAP),
    ("PP.5di", 20, lambda d: drawn(("COMP", square(0)), ("Pplus", square(d)))),
    ("CO.2b", 280, lambda d: array("Contact", 220, d)),
    ("CO.4", 70, lambda d: drawn(("Contact", square(0, 220)), ("COMP", square(d, 220)))),
    ("V2.2b", 360, lambda d: array("Via2", 260, d)),
    ("V1.4b", 60, lambda d: drawn(("Via1", square(0, 260)), ("Metal2", (-d, -20, 2000, 280)))),
    ("MT.2a", 460, lambda d: drawn(("Metal5", square(0), beside(d)))),
    ("SB.4", 150, lambda d: drawn(("Contact", square(0, 220)), ("SAB", beside(d)))),
    ("ESD.pl", 800, lambda d: nmos(d) + drawn(("Dualgate ESD", AROUND))),
    ("PRES.1", 800, lambda d: resistor("Pplus", d)),
    ("LRES.1", 800, lambda d: resistor("Nplus", d)),
    ("HRES.2", 1000, lambda d: resistor("Pplus Resistor", d)),
    ("MIMTM.3", 600, lambda d: drawn(("FuseTop", square(0)), ("Metal4", square(d)))),
    ("NAT.4", 1800, lambda d: nmos(d) + drawn(("NAT", AROUND))),
    ("BJT.3", 100, lambda d: drawn(("DRC_BJT", beside(d))) + TAP),
    ("EF.03", 1260, efuse),
    ("MDN.3a", 600, lambda d: ldmos("Nplus", "MVSD", d)),
    ("MDP.1", 600, lambda d: ldmos("Pplus", "MVPSD", d)),
    ("O.PL.2", 220, lambda d: nmos(d) + drawn(("OTP_MK", AROUND))),
    ("Y.PL.2_LV", 130, lambda d: nmos(d) + drawn(("YMTP_MK", AROUND))),
    ("S.DF.6_MV", 320, lambda d: nmos(overhang=d) + V5 + drawn(("SramCore", AROUND))),
    ("DE.2", 800, lambda d: drawn(("NDMY", square(0, d)))),
    ("MDN.10c", 200, lambda d: ldmos("Nplus", "MVSD", overlap=1500, overhang=d)),
    ("MDP.9c", 200, lambda d: ldmos("Pplus", "MVPSD", overhang=d) + drawn(("DNWELL", AROUND))),
    ("MDP.10", 400, lambda d: ldmos("Pplus", "MVPSD", overlap=d)),
    ("PL.2_MV", 550, lambda d: pmos(d) + MV),
    ("DF.2a_LV", 220, lambda d: drawn(("COMP", (-500, 0, 1500, d)), ("Poly2", (0, -500, 1000, 1000)))),
    ("NP.4b", 220, lambda d: pmos() + drawn(("Nplus", (-d - 1000, 1100, -d, 2000)))),
    ("NP.12", 320, lambda d: pmos() + drawn(("Nplus", (-500, 1000 + d, 1500, 3000)))),
    ("MSLOT.2", 2000, lambda d: drawn(("Metal2_slot", (0, 0, d, 10_000)))),
    ("MSLOT.5", 10_000, lambda d: drawn(("Metal2_slot", square(0)), ("Metal2", square(d)))),
    ("PAD.4", 2000, lambda d: drawn(("Pad", square(0, 40_000)), ("Metal5", square(d, 40_000)))),
    ("CUP.2", 1000, lambda d: drawn(("Pad", square(0, 40_000)), ("Metal2", (5000, -9000, 5000 + d, 9000)))),
    ("GR.2", 10_000, lambda d: drawn(("GUARD_RING_MK", square(0)), ("Metal3", beside(d)))),
    ("DCF.4", 3500, lambda d: drawn(("COMP_fill", square(0)), ("COMP", beside(d)))),
    ("DCF.6a", 1300, lambda d: drawn(("COMP_fill", square(0)), ("Nwell", square(d)))),
    ("DPF.8", 19_700, lambda d: drawn(("Poly2_fill", square(0)), ("RES_MK", beside(d)))),
]
MOST = [
    ("MDN.10c", 200, lambda d: ldmos("Nplus", "MVSD", overhang=d)),
    ("MDN.3b", 20_000, lambda d: ldmos("Nplus", "MVSD", d) + drawn(("Nplus Dualgate LDMOS_XTOR", square(0, 30_000)))),
    ("MSLOT.1", 30_000, lambda d: drawn(("Metal3", (0, 0, d, 90_000)))),
    ("DF.14_LV", 20_000, lambda d: drawn(("COMP Nplus", beside(d))) + TAP),
    ("V3.1", 260, lambda d: drawn(("Via3", (0, 0, 260, d)))),
    ("MDN.11", 400, lambda d: ldmos("Nplus", "MVSD", overlap=d)),
    ("MIMTM.8b", 100_000, lambda d: drawn(("FuseTop", (0, 0, 100_000, d)))),
    ("comp_OFFGRID", 1000, lambda d: drawn(("COMP", square(0, 1000 + (d > 1000))))),
]
CASES = [(*case, -STEP) for case in LEAST] + [(*case, STEP) for case in MOST]


@cache
def numbered_layers():
    names = load_technology("gf180mcu").layer_names
    return {name: key for key, name in names.items() if re.fullmatch(r"\d+/\d+", key)}


def design_rules(path, shapes, tech="gf180mcuD"):
    layers = defaultdict(list)
    for name, box in shapes:
        layers[numbered_layers()[name]].append(box)
    others = [rule.required_text("name") for rule in load_technology(tech).rules if rule.text("group") != "drc"]
    rules = maskarea.check(write_boxes(path, layers), tech=tech, without=others, threads=1).rules
    return [rule for rule in rules if rule.name not in others]


def failing(rules):
    return {rule.name for rule in rules if rule.status in ("failed", "unchecked")}


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    """Which ids fail in which place. Each case has two places: on its limit, and then past it."""
    places = [shapes(value) for _, limit, shapes, step in CASES for value in (limit, limit + step)]
    shapes = [
        (name, (left + at * PITCH, bottom, right + at * PITCH, top))
        for at, place in enumerate(places)
        for name, (left, bottom, right, top) in place
    ]
    shapes += drawn(("Metal1 Metal3", beside(PITCH)))  # nets are not followed through a stack with a gap
    rules = design_rules(tmp_path_factory.mktemp("deck") / "cases.gds", shapes)
    assert not [rule.findings[0].message for rule in rules if rule.status == "unchecked"]
    return {(name, round(each.bbox[0] / PITCH)) for rule in rules for each in rule.findings for name in rule.ids}


@pytest.mark.parametrize("at", range(len(CASES)), ids=[case[0] for case in CASES])
def test_a_rule_passes_on_its_limit_and_fails_past_it(faults, at):
    name = CASES[at][0].replace("comp_", "*_")
    assert (name, 2 * at) not in faults
    assert (name, 2 * at + 1) in faults


@pytest.mark.parametrize("variant", "AE")
def test_every_rule_can_be_checked_on_a_layout_with_all_layers(tmp_path, variant):
    shapes = [(name, (50 * at, 0, 50 * at + 9000, 9000)) for at, name in enumerate(numbered_layers())]
    rules = design_rules(tmp_path / "a.gds", shapes, f"gf180mcu{variant}")
    assert len(rules) > 400
    assert {rule.status for rule in rules} == {"passed", "failed"}


def inverter():
    contacts = [(x, y, x + 220, y + 220) for x in (70, 1290) for y in (400, 3400)]
    taps = [(700, y, 920, y + 220) for y in (-1100, 4900)]
    return drawn(
        ("COMP", (0, 0, 1580, 1000), (0, 3000, 1580, 4000), (0, -1300, 1580, -700), (0, 4700, 1580, 5300)),
        ("Poly2", (650, -220, 930, 4220)),
        ("Nplus", (-160, -350, 1740, 1230), (-160, 4350, 1740, 5460)),
        ("Pplus", (-160, -1460, 1740, -350), (-160, 2770, 1740, 4350)),
        ("Nwell", (-430, 2000, 2010, 5800)),
        ("Contact", *contacts, *taps),
        ("Metal1", (0, -1300, 1580, -700), (0, -700, 360, 700), (1220, 300, 1580, 3700)),
        ("Metal1", (0, 4700, 1580, 5300), (0, 3300, 360, 4700)),
    )


def test_an_inverter_passes(tmp_path):
    assert not failing(design_rules(tmp_path / "a.gds", inverter()))


def test_a_fuse_passes_its_table(tmp_path):
    assert not {name for name in failing(design_rules(tmp_path / "a.gds", efuse())) if "eFuse" in name}


@pytest.mark.parametrize(("width", "expected"), [(5000, set()), (60_000, {"Distance to a substrate tap, LV"})])
def test_only_a_lone_standard_cell_may_lack_taps(tmp_path, width, expected):
    shapes = nmos() + drawn(("PR_bndry", (-1000, -1000, width, 2920)))
    assert failing(design_rules(tmp_path / "a.gds", shapes)) == expected


@pytest.mark.parametrize(("variant", "metal"), list(zip("ABDF", "2342", strict=True)))
def test_a_capacitor_lies_on_its_variants_metal(tmp_path, variant, metal):
    for below, passes in ((f"Metal{metal}", True), ("Metal1", False)):
        shapes = drawn(("FuseTop CAP_MK", square(0, 5000)), (below, square(600, 5000)))
        assert (not failing(design_rules(tmp_path / "a.gds", shapes, f"gf180mcu{variant}"))) == passes


@pytest.mark.parametrize(("count", "expected"), [(4, set()), (3, {"Via2 arrays under thick metal"})])
def test_the_thick_top_metal_needs_two_by_two_vias(tmp_path, count, expected):
    vias = [(x, y, x + 260, y + 260) for x in (0, 520) for y in (0, 520)][:count]
    shapes = drawn(("Metal2 Metal3", square(1000)), ("Via2", *vias))
    assert failing(design_rules(tmp_path / "a.gds", shapes, "gf180mcuA")) == expected


def guard_ring(inner, outer, gap=0):
    """From and to so many µm beyond an empty die."""
    low, near, far, high = (1000 * each for each in (-outer, -inner, 100 + inner, 100 + outer))
    return (low, low, high, near), (low, far, high, high), (low, near, near, far - gap), (far, near, high, far)


@pytest.mark.parametrize(("gap", "expected"), [(0, set()), (1000, {"Metal3 closed in guard ring"})])
def test_each_metal_goes_all_the_way_round_the_guard_ring(tmp_path, gap, expected):
    shapes = drawn(
        ("GUARD_RING_MK COMP Pplus Metal2 Metal4", *guard_ring(0, 16)),
        ("Metal1 Metal5", *guard_ring(1, 16)),
        ("Metal3", *guard_ring(1, 16, gap)),
        ("Pad", *guard_ring(4, 13)),
    )
    assert failing(design_rules(tmp_path / "a.gds", shapes)) == expected
