"""Broken layouts that look like the cases in which a port may lack its label, or be in pieces."""

import gdstk
import pytest
from support.schematics import Circuit, Resistor, Sheet
from support.transistors import LI1, LICON, MET1, PSDM, TAP, Schematic, Transistor

import maskarea

INVERTER = Schematic(
    [Transistor("nfet_01v8", ("y", "a", "VSS", "VSS")), Transistor("pfet_01v8", ("y", "a", "VDD", "VDD"))]
)
MET4 = 71, 20


@pytest.fixture
def lvs(tmp_path):
    def run(top, text):
        (tmp_path / "top.spice").write_text(text)
        return maskarea.lvs(maskarea.from_gdstk(top), tmp_path / "top.spice", tech="sky130", threads=1)

    return run


def with_piece(schematic, text, layer, more=()):
    top = schematic.library(more=[(layer, -30, 0, -29, 1), *more])["top"]
    return top.add(gdstk.Label(text, (-29.5, 0.5), layer=layer[0], texttype=5))


@pytest.mark.parametrize(("layer", "opens"), [(MET1, []), (MET4, ["d"])])
def test_a_lone_transistor_that_is_cut_off_from_its_pad_is_an_open(lvs, layer, opens):
    switch = Schematic([Transistor("nfet_01v8", ("d", "g", "s", "VSS"))])
    top = with_piece(switch, "d", layer)
    label = next(each for each in top.labels if each.text == "d")
    label.origin, label.layer = (7, 5), MET1[0]
    assert [each.net for each in lvs(top, switch.spice()).findings] == opens


@pytest.mark.parametrize(
    ("left", "right", "fed", "opens"),
    [
        (-10, 40, (-9, INVERTER.track("VDD"), 69), []),  # both run from side to side, as in a pad
        (-10, 20, (-9, INVERTER.track("VDD"), 69), ["VDD"]),
        (-15, 45, (-9, INVERTER.track("VDD"), 69), ["VDD"]),
        (-10, 40, (20.25, 5, 68), ["VDD"]),
    ],
)
def test_a_stripe_that_feeds_nothing_is_an_open_unless_it_passes_through(lvs, left, right, fed, opens):
    top = INVERTER.library(more=[(MET4, left, 15, right, 16)])["top"]
    label = next(each for each in top.labels if each.text == "VDD")
    label.origin, label.layer = fed[:2], fed[2]
    top.add(gdstk.Label("VDD", (0, 15.5), layer=MET4[0], texttype=5))
    assert [each.net for each in lvs(top, INVERTER.spice()).findings] == opens


@pytest.mark.parametrize(
    ("net", "ports", "gate", "matched"),
    [
        ("noconn", "", "a", True),
        ("loop", "", "a", False),
        ("noconn", "noconn", "a", False),
        ("noconn", "", "noconn", False),
    ],
)
def test_spare_pads_need_not_be_joined(lvs, net, ports, gate, matched):
    pad = gdstk.Cell("pad").add(
        gdstk.rectangle((0, 0), (1, 1), *MET4), gdstk.Label("P", (0.5, 0.5), layer=71, texttype=5)
    )
    top = INVERTER.library(ports=["VDD", "VSS", "y"])["top"].add(
        gdstk.Reference(pad, (0, 20), columns=2, spacing=(5, 0))
    )
    if ports:
        top.add(gdstk.Label(ports, (0.5, 20.5), layer=71, texttype=5))
    text = INVERTER.spice(["VDD", "VSS", "y", ports]).replace(" a ", f" {gate} ")
    text = text.replace(".ends", f"X0 {net} pad\nX1 {net} pad\n.ends")
    assert lvs(top, f".subckt pad P\n.ends\n{text}").matched == matched


@pytest.mark.parametrize(("source", "opens"), [("s", []), ("sub", ["sub"])])
def test_only_a_net_of_bulks_may_be_joined_by_its_well(lvs, source, opens):
    pair = Schematic([Transistor("nfet_01v8", ("d", gate, source, "sub")) for gate in "ab"])
    ring = [(layer, -29.9, 0.1, -29.1, 0.9) for layer in (TAP, PSDM, LICON)]
    assert [each.net for each in lvs(with_piece(pair, "sub", LI1, ring), pair.spice()).findings] == opens


def test_labels_that_miss_their_wires_are_not_taken_for_no_labels(lvs):
    top = INVERTER.library()["top"]
    for label in top.labels:
        label.origin = -50, 0
    assert lvs(top, INVERTER.spice()).missing == ("VDD", "VSS", "a", "y")
    assert lvs(top.remove(*top.labels), INVERTER.spice())


@pytest.mark.parametrize(("length", "matched"), [(2, True), (3, False)])
def test_a_divider_without_labels_keeps_its_tap(lvs, length, matched):
    def divider(one):
        return Circuit("top", [*"axb"], [Resistor("R0", "a", "x", one), Resistor("R1", "x", "b", 6 - one)])

    top = Sheet(divider(2)).top
    assert lvs(top.remove(*top.labels), divider(length).spice()).matched == matched


@pytest.mark.parametrize(
    ("tech", "metal", "line", "matched"),
    [
        ("gf180mcuD", 5, "tm11k W=2u", True),
        ("gf180mcuD", 5, "tm11k W=5u", False),
        ("gf180mcuD", 4, "tm11k W=2u", False),
        ("gf180mcuD", 4, "rm4 W=2u", True),
        ("gf180mcuD", 3, "tm9k W=2u", False),
        ("gf180mcuB", 4, "tm11k W=2u", True),
        ("gf180mcuA", 3, "tm30k W=2u", True),
        ("gf180mcuA", 3, "rm2 W=2u", False),
        ("gf180mcu", 5, "tm9k W=2u", False),
    ],
)
def test_a_top_metals_resistor_must_lie_on_the_variants_top_metal(tmp_path, tech, metal, line, matched):
    layer = {3: 42, 4: 46, 5: 81}[metal]
    top = gdstk.Cell("top").add(gdstk.rectangle((0, 0), (30, 2), layer, 0))
    top.add(gdstk.rectangle((10, 0), (20, 2), 110, 10 + metal))
    top.add(*(gdstk.Label(text, (x, 1), layer=layer, texttype=10) for text, x in (("a", 1), ("b", 29))))
    (tmp_path / "top.cdl").write_text(f".subckt top a b\nR0 a b {line} L=10u\n.ends\n")
    assert maskarea.lvs(maskarea.from_gdstk(top), tmp_path / "top.cdl", tech=tech, threads=1).matched == matched
