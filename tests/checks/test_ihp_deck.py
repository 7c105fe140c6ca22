"""ihp-sg13g2's design rules, on shapes in nm that lie on a limit of the manual and one grid step past it."""

import gdstk
import pytest
from support.deck_shapes import around, ring, square

import maskarea
from maskarea.tech.decks import coverage
from maskarea.tech.loading import load_technology

TECH = load_technology("ihp-sg13g2")
DESIGN_RULES = {rule.text("name") for rule in TECH.rules if rule.text("group") in ("drc", "recommended")}
OTHERS = [rule.text("name") for rule in TECH.rules if rule.text("name") not in DESIGN_RULES]
STEP, APART = 5, 1_000_000
ALL = (-9000, -9000, 18_000, 9000)


def on(names, *shapes):
    """A shape is a box, a list of points, or a text at the origin."""
    return [(name, shape) for name in names.split() for shape in shapes]


def wide(names, under=""):
    return lambda d: on(names, (0, 0, d, 6000)) + on(under, ALL)


def apart(left, right, under="", side=4000):
    return lambda d: on(left, square(side)) + on(right, square(side, side + d)) + on(under, ALL)


def enclosed(outer, inner, side=2000, under=""):
    return lambda d: on(inner, square(side)) + on(outer, around(square(side), d)) + on(under, ALL)


def transistor(length=130, cap=180, drain=340, under=""):
    shapes = on("Activ", (-drain, 0, length + drain, 1000)) + on("GatPoly", (0, -cap, length, 1000 + cap))
    return shapes + on(under, ALL)


def array(name, rows, side, gap):
    return on(name, *(square(side, x * (side + gap), y * (side + gap)) for x in range(rows) for y in range(rows)))


def schottky(margin):
    bar = (0, 0, 300, 1000)
    return on("Cont", bar) + on("nSD_block", around(bar, margin)) + on("SalBlock nBuLay Recog_diode", around(bar, 450))


def write(path, shapes_by_offset):
    library = gdstk.Library(unit=1e-9, precision=1e-9)
    cell = library.new_cell("TOP")
    for offset, shapes in shapes_by_offset.items():
        for name, shape in shapes:
            layer, kind = map(int, TECH.layers[name].split("/"))
            if isinstance(shape, str):
                cell.add(gdstk.Label(shape, (offset, 0), layer=layer, texttype=kind))
            elif isinstance(shape, list):
                cell.add(gdstk.Polygon(shape, layer, kind).translate(offset, 0))
            else:
                cell.add(gdstk.rectangle(shape[:2], shape[2:], layer, kind).translate(offset, 0))
    library.write_gds(path)
    return path


def results(path, block=True):
    return maskarea.check(
        path, tech="ihp-sg13g2", block=block, groups=["recommended"], without=OTHERS, largest=1000
    ).rules


def places(path):
    rules = [rule for rule in results(path) if rule.name in LIMITS | FAULTS]
    return {(rule.name, round(each.bbox[0] / APART)) for rule in rules for each in rule.findings}


NPN = on("TEXT", "npn13G2")
# By rule: its limit, and the shapes for a distance. A negative limit is a greatest distance.
LIMITS = {
    "NWell width": (620, wide("NWell")),
    "NWell space between nets": (1800, apart("NWell", "NWell")),
    "NWell enclosure of P+ Activ": (310, enclosed("NWell", "Activ pSD")),
    "NWell enclosure of P+ Activ under thick oxide": (620, enclosed("NWell", "Activ pSD", under="ThickGateOx")),
    "NWell space to N+ Activ under digital thick oxide": (310, apart("NWell", "Activ", "ThickGateOx DigiBnd")),
    "PWell_block space to substrate ties": (240, apart("PWell_block", "Activ pSD")),
    "nBuLay space to NWell on another net": (2200, apart("nBuLay", "NWell")),
    "nBuLay_block space to nBuLay": (1500, apart("nBuLay_block", "nBuLay")),
    "Activ extension beyond GatPoly": (230, lambda d: transistor(drain=d)),
    "GatPoly end cap": (180, lambda d: transistor(cap=d)),
    "3.3 V NMOS gate length": (450, lambda d: transistor(length=d, under="ThickGateOx")),
    "3.3 V PMOS gate length": (400, lambda d: transistor(length=d, under="ThickGateOx pSD NWell")),
    "ThickGateOx extension beyond gates": (340, lambda d: transistor() + on("ThickGateOx", (-d, -900, 2000, 2000))),
    "ThickGateOx space to gates": (340, lambda d: transistor() + on("ThickGateOx", (130 + d, -900, 2000, 2000))),
    "pSD enclosure of PMOS gates": (300, enclosed("pSD", "Activ GatPoly")),
    "depth of abutted P+ Activ": (300, lambda d: on("Activ", square(1000)) + on("pSD", (-500, -500, d, 1500))),
    "depth of abutted NWell ties": (
        300,
        lambda d: on("Activ", square(1000)) + on("pSD", (d, -500, 1500, 1500)) + on("NWell", ALL),
    ),
    "SalBlock space to GatPoly": (200, apart("SalBlock", "GatPoly")),
    "SalBlock space to Cont": (200, apart("SalBlock", "Cont", side=160)),
    "Cont width": (-160, lambda d: on("Cont", square(d))),
    "Cont space in arrays": (200, lambda d: array("Cont", 5, 160, d)),
    "Cont bar length": (340, lambda d: on("Cont", (0, 0, 160, d))),
    "Activ enclosure of Cont": (70, enclosed("Activ", "Cont", 160)),
    "Activ enclosure of Cont in DigiBnd": (50, enclosed("Activ", "Cont", 160, "DigiBnd")),
    "Metal4 width at 45°": (340, lambda d: on("Metal4", [(0, 0), (d, 0), (d + 2000, 2000), (2000, 2000)])),
    "Metal4 space beside plates": (600, apart("Metal4", "Metal4", side=11_000)),
    "Via3 space in arrays": (290, lambda d: array("Via3", 4, 190, d)),
    "TopMetal2 enclosure of TopVia2": (500, enclosed("TopMetal2", "TopVia2", 900)),
    "GatPoly fill space to pSD": (1100, apart("GatPoly_fill", "pSD")),
    "GatPoly end cap of fill": (180, enclosed("GatPoly_fill", "Activ_fill")),
    "Metal3 max size of fill": (-5000, lambda d: on("Metal3_fill", (0, 0, 2000, d))),
    "Rppd width and length": (500, wide("GatPoly", "pSD SalBlock")),
    "Rhigh space to Cont": (200, apart("GatPoly SalBlock", "Cont", "pSD nSD")),
    "npn space to NWell": (1210, lambda d: apart("TRANS", "NWell")(d) + NPN),
    "npn13G2 emitter length": (900, lambda d: on("TRANS", ALL) + on("EmWind", (0, 0, 70, d)) + NPN),
    "nBuLay enclosure of isolated Activ": (1240, enclosed("nBuLay", "Activ")),
    "nSD_block enclosure of a Schottky contact": (400, schottky),
    "nSD_block max enclosure of a Schottky contact": (-400, schottky),
    "MIM enclosure of its vias": (360, enclosed("MIM", "Vmim", 420)),
    "N+ Activ distance to a substrate tie": (
        -20_000,
        lambda d: on("Activ pSD", (-500, 0, 0, 1000)) + on("Activ", (d - 1000, 0, d, 1000)),
    ),
    "tie distance to Cont": (
        -6000,
        lambda d: on("Activ pSD", (-300, -70, d, 230)) + on("Cont", square(160, -160)),
    ),
    "pad space": (8400, apart("Passiv dfpad", "Passiv dfpad")),
    "copper pillar space to the seal ring": (30_000, apart("Passiv_pillar dfpad_pillar TopMetal2", "EdgeSeal")),
    "Metal2 max width without slits": (-30_000, lambda d: on("Metal2", square(d))),
    "Metal2 slit length, up to 21 µm": (-20_000, lambda d: on("Metal2_slit", (0, 0, 3000, d))),
    "Metal5 width in the seal ring": (3500, wide("Metal5", "EdgeSeal")),
    "Passiv ring width": (4200, lambda d: on("Passiv", *ring(9000, d))),
    "LBE space to Activ": (30_000, apart("LBE", "Activ")),
}
FAULTS = {
    "GatPoly ends on Activ": on("Activ", square(3000)) + on("GatPoly", (1000, -500, 1200, 1500)),
    "gate partly on thick oxide": transistor(length=1000) + on("ThickGateOx", (500, -900, 3000, 2000)),
    "undersized Cont": on("Cont", (0, 0, 160, 100)),
    "Cont bar shape": on("Cont", (0, 0, 160, 330), (0, 0, 330, 160)),
    "N+ Activ distance to a substrate tie": on("Activ nSD", square(1000)),
    "Activ enclosure of Cont bars": on("Cont", square(200)) + on("Activ", around(square(200), 50)),
    # Each lacks its end cap below, and on the left only at the top.
    "Metal1 enclosure of Cont": on("Cont", square(160)) + on("Metal1", (-500, -45, 500, 155), (-10, 0, 500, 500)),
    "Metal3 enclosure of Via2": on("Via2", square(190)) + on("Metal3", (-500, -45, 500, 185), (-10, 0, 500, 500)),
    "GatPoly min area (Gat.e)": on("GatPoly", square(200), square(1000, 200, 200)),
    "Cont on a gate": transistor(length=1000) + on("Cont", square(160, 400, 400)),
    "Cont on SalBlock": on("SalBlock", ALL) + on("Cont", square(160)),
    "TopVia2 without metal": on("TopVia2", square(900)) + on("TopMetal1", ALL),
    "Metal2 fill on the circuit": on("Metal2", ALL) + on("Metal2_fill", square(2000)),
    "Metal2 width of fill": on("Metal2_fill", square(100)),
    "cuts in Metal2 slits": on("Metal2_slit", square(3000)) + on("Via1", square(190, 1000, 1000)),
    "substrate tie around an npn": on("TRANS", ALL) + NPN,
    "MIM without a via": on("MIM", square(3000)),
    "solder bump shape": on("Passiv_sbump dfpad_sbump TopMetal2", square(60_000)),
    "LBE ring": on("LBE", *ring(9000, 9000)),
    "grid of the other layers": on("pSD", square(1001)),
    "acute corners": on("NWell", [(0, 0), (2000, 0), (2000, 2000)]),
    "angles of conductors": on("Metal3", [(0, 0), (2000, 0), (2000, 2000), (0, 1000)]),
    "forbidden layer NoDRC": on("NoDRC", square(1000)),
}


@pytest.fixture(scope="module")
def fails(tmp_path_factory):
    """All cases lie in one row: on their limits, past them, and then the plain faults."""
    cases = {(name, past): draw(abs(limit - past)) for past in (0, STEP) for name, (limit, draw) in LIMITS.items()}
    cases |= {(name, None): shapes for name, shapes in FAULTS.items()}
    row = {number * APART: shapes for number, shapes in enumerate(cases.values())}
    row[-APART] = on("Metal1 Via2 Via4 TopVia1", square(1000))  # nets need every level of the stack
    found = places(write(tmp_path_factory.mktemp("ihp") / "cases.gds", row))
    return {case: (case[0], number) in found for number, case in enumerate(cases)}


@pytest.mark.parametrize("name", LIMITS)
def test_a_rule_passes_on_its_limit_and_fails_past_it(fails, name):
    assert (fails[name, 0], fails[name, STEP]) == (False, True)


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_found(fails, name):
    assert fails[name, None]


def test_every_rule_can_be_checked_where_all_layers_are_drawn(tmp_path):
    names = [name for name, key in TECH.layers.items() if key.replace("/", "").isdigit()]
    shapes = [(name, square(3000, 10 * number)) for number, name in enumerate(names)]
    shapes += on("TEXT", "npn13G2", "npn13G2L", "npn13G2V")
    rules = results(write(tmp_path / "a.gds", {0: shapes}), block=False)
    assert {rule.name for rule in rules if rule.status in ("passed", "failed")} == DESIGN_RULES


def test_all_rules_of_the_official_decks_are_named():
    decks = coverage(TECH.with_deck().official, TECH.rules)
    assert (decks[-1].named, decks[-1].rules) == (459, 459)


CONTACTS = [square(160, -270, 400), square(160, 240, 400), square(160, 0, -1000)]
TIED_NMOS = (
    transistor()
    + on("Activ", around(CONTACTS[2], 100))
    + on("pSD", around(CONTACTS[2], 200))
    + on("Cont", *CONTACTS)
    + on("Metal1", *(around(each, 80) for each in CONTACTS))
)


@pytest.mark.parametrize(
    ("lost", "failed"),
    [
        (None, set()),
        ("pSD", {"N+ Activ distance to a substrate tie"}),
        ("Metal1", {"Metal1 enclosure of Cont"}),
        ("Activ", {"Cont on nothing"}),
    ],
)
def test_a_transistor_passes_until_it_loses_a_layer(tmp_path, lost, failed):
    path = write(tmp_path / "a.gds", {0: [each for each in TIED_NMOS if each[0] != lost]})
    assert {rule.name for rule in results(path) if not rule.passed} == failed
