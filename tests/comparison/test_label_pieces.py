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


@pytest.mark.parametrize(("fed", "opens"), [((-9, INVERTER.track("VDD"), 69), []), ((20.25, 5, 68), ["VDD"])])
def test_a_stripe_that_feeds_nothing_is_an_open_if_it_is_the_way_in(lvs, fed, opens):
    top = with_piece(INVERTER, "VDD", MET4)
    label = next(each for each in top.labels if each.text == "VDD")
    label.origin, label.layer = fed[:2], fed[2]
    assert [each.net for each in lvs(top, INVERTER.spice()).findings] == opens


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


@pytest.mark.parametrize(("width", "wrong"), [(2, []), (5, ["r_width"])])
def test_a_model_that_fits_several_metals_has_its_size_compared(tmp_path, width, wrong):
    top = gdstk.Cell("top").add(gdstk.rectangle((0, 0), (30, 2), 81, 0), gdstk.rectangle((10, 0), (20, 2), 110, 15))
    top.add(*(gdstk.Label(text, (x, 1), layer=81, texttype=10) for text, x in (("a", 1), ("b", 29))))
    (tmp_path / "top.cdl").write_text(f".subckt top a b\nR0 a b tm11k W={width}u L=10u\n.ends\n")
    result = maskarea.lvs(maskarea.from_gdstk(top), tmp_path / "top.cdl", tech="gf180mcuD", threads=1)
    assert [each.parameter for each in result.findings] == wrong
