"""Each fault is planted in generated cells, and exactly it comes back."""

import itertools
import random
from dataclasses import replace

import gdstk
import pytest
from support.transistors import DIFF, LICON, NSDM, NWELL, POLY, PSDM, TAP, Schematic, Transistor, add_boxes

import maskarea
from maskarea.electrical import placed_circuit

KINDS = ("devices", "dead-cells", "dead-ends", "well-ties", "drivers")
VIA2, MET2, MET3, OUTLINE = (69, 44), (69, 20), (70, 20), (81, 4)
ROW = 30


def n(drain, gate, source="VSS", **more):
    return Transistor("nfet_01v8", (drain, gate, source, "VSS"), **more)


def p(drain, gate, source="VDD", bulk="VDD", **more):
    return Transistor("pfet_01v8", (drain, gate, source, bulk), **more)


def inverter(output, source):
    return [n(output, source), p(output, source)]


# Pins are in upper case, and inner nets in lower.
CELLS = {
    "inv": inverter("Y", "A"),
    "big_inv": [n("Y", "A", fingers=3), p("Y", "A", fingers=4)],
    "buf": [*inverter("m", "A"), *inverter("Y", "m")],
    "nand": [n("Y", "A", "m"), n("m", "B"), p("Y", "A"), p("Y", "B")],
    "nor": [p("Y", "A", "m"), p("m", "B"), n("Y", "A"), n("Y", "B")],
    "tristate": [*inverter("off", "B"), n("Y", "A", "l"), n("l", "B"), p("Y", "A", "h"), p("h", "off")],
    "open_drain": [*inverter("m", "A"), n("Y", "m")],
    "low": [p("m", "m"), n("Y", "m")],
    "mux": [
        *inverter("t", "S"),
        *[n("Y", "A", "a"), n("a", "t"), p("Y", "A", "b"), p("b", "S")],
        *[n("Y", "B", "c"), n("c", "S"), p("Y", "B", "d"), p("d", "t")],
    ],
}
CHAIN = [("inv", {"A": "a", "Y": "x"}), ("nand", {"A": "x", "B": "b", "Y": "y"}), ("inv", {"A": "y", "Y": "out"})]


def chip(instances, cells=None, ports=("a", "b", "c", "out")):
    """Each instance has a row, and each net a column on met3."""
    library, kinds, columns = gdstk.Library(), {}, {}
    top = library.new_cell("top")
    for row, (name, pins) in enumerate(instances):
        schematic = Schematic((CELLS | (cells or {}))[name], name)
        pins = {net: net for net in schematic.nets if net in ("VDD", "VSS")} | pins
        if name not in kinds:
            kinds[name] = schematic.library(ports=[net for net in schematic.nets if net.isupper()])[name]
            add_boxes(kinds[name], [(OUTLINE, -12, -3, 30 * len(schematic.transistors), ROW - 5)])
            library.add(kinds[name])
        top.add(gdstk.Reference(kinds[name], (0, row * ROW)).set_gds_property(61, f"u{row}"))
        for pin, net in pins.items():
            x, y = columns.setdefault(net, -20 - len(columns)), row * ROW + schematic.track(pin)
            add_boxes(top, [(MET2, x - 0.15, y - 0.15, -10, y + 0.15), (VIA2, x - 0.1, y - 0.1, x + 0.1, y + 0.1)])
    for net, x in columns.items():
        add_boxes(top, [(MET3, x - 0.15, 0, x + 0.15, len(instances) * ROW)])
        if net in ("VDD", "VSS", *ports):
            top.add(gdstk.Label(net, (x, 1), layer=70, texttype=5))
    return library


def flattened(library):
    top = library["top"]
    return gdstk.Library().add(gdstk.Cell("top").add(*top.get_polygons(), *top.labels))


def without(library, cell, *layers, where=lambda x: True):
    shapes = library[cell].polygons
    library[cell].remove(*(s for s in shapes if (s.layer, s.datatype) in layers and where(s.points[0][0])))
    return library


@pytest.fixture
def checked(tmp_path):
    def checked(library, more="", keys=""):
        library.write_gds(tmp_path / "chip.gds")
        rules = ", ".join(f'{{kind = "{kind}", optional = true{keys}}}' for kind in KINDS)
        (tmp_path / "maskarea.toml").write_text(f'tech = "sky130"\ntech_rules = false\nrule = [{rules}]\n{more}')
        return maskarea.check(tmp_path / "chip.gds", config=tmp_path / "maskarea.toml")

    return checked


@pytest.fixture
def faults(checked):
    """The first sentence of each finding, by the kind of its rule."""
    return lambda *args, **more: {
        rule.kind: [each.message.split(". ")[0] for each in rule.findings]
        for rule in checked(*args, **more).rules
        if rule.findings
    }


@pytest.mark.parametrize("form", [lambda library: library, flattened])
def test_a_sound_chip_passes_every_rule(checked, form):
    result = checked(form(chip(CHAIN)))
    assert result.passed
    assert {rule.status for rule in result.rules if rule.kind != "dead-cells"} == {"passed"}


@pytest.mark.parametrize("layers", [(DIFF, TAP, POLY, LICON, NWELL, NSDM, PSDM), (POLY,), (DIFF,)])
def test_a_cell_without_devices_is_one_finding(faults, layers):
    found = faults(without(chip(CHAIN), "inv", *layers))
    assert found == {"dead-cells": ["In inv (2 copies), no working device is on the pins A, Y"]}


def test_wires_that_cross_a_cell_need_no_device(faults):
    assert faults(without(chip(CHAIN), "inv", DIFF, POLY, OUTLINE)) == {}


def test_one_lost_gate_leaves_its_pin_idle(faults):
    library = without(chip(CHAIN), "nand", POLY, where=lambda x: round(x / 20) % 2)
    assert "B" in faults(library)["dead-cells"][0].split("pin")[1]


def test_a_flat_abstract_fails(faults):
    library = flattened(chip(CHAIN))
    assert faults(without(library, "top", DIFF, POLY)) == {"dead-cells": ["In top, no working device is on a, b, out"]}


@pytest.mark.parametrize(
    ("layer", "cause"), [(NSDM, "a gate without an implant"), (PSDM, "a gate without an implant"), (NWELL, "a p gate")]
)
def test_a_lost_well_or_implant_is_one_finding(faults, layer, cause):
    library = without(chip(CHAIN), "inv", layer, where=lambda x: not 17 < x % 20 < 18)  # the taps keep theirs
    [message] = (each for each in faults(library)["devices"] if "a tap" not in each)
    assert message.startswith(f"In inv (2 copies), {cause}")


def test_a_tap_needs_its_implant(faults):
    library = without(chip(CHAIN), "inv", NSDM, PSDM, where=lambda x: 17 < x % 20 < 18)
    cause = "a tap without the implant of its well is no device of any model"
    assert faults(library) == {"devices": [f"In inv (2 copies, 4 places), {cause}"]}


def test_cells_that_share_an_unfed_rail_fail(faults):
    cells = {"inv": [n("Y", "A"), p("Y", "A", "rail")]}
    library = chip([(name, pins | {"rail": "rail"}) for name, pins in CHAIN if name == "inv"], cells)
    assert list(faults(library)) == ["dead-ends"]


def test_a_marker_over_one_copy_is_found_in_that_copy(checked):
    library = chip(CHAIN)
    add_boxes(library["top"], [(NWELL, -0.2, 2 * ROW - 0.2, 2, 2 * ROW + 2)])
    [finding] = checked(library).rules[0].findings
    assert finding.message.startswith("In inv (1 copy), a gate is no device")
    assert finding.bbox == (500, 60_000, 650, 61_000)


def test_an_open_source_is_one_finding_unless_it_is_a_dummy(faults):
    cause = "a transistor's source or drain reaches nothing"
    broken = {"inv": [*CELLS["inv"], n("Y", "A", "open", fingers=2)]}
    assert faults(chip(CHAIN, broken)) == {"dead-ends": [f"In inv (2 copies), {cause}"]}
    assert faults(flattened(chip(CHAIN, broken))) == {"dead-ends": [f"In top (2 places), {cause}"]}
    assert faults(chip(CHAIN, broken), keys=', exempt_cells = ["i*"]') == {}
    assert faults(chip(CHAIN, {"inv": [*CELLS["inv"], n("Y", "VSS", "open")]})) == {}


def test_a_transistor_with_pins_is_judged_by_its_wires(faults):
    cells = {"fet": [n("D", "G", "S")]}
    assert faults(chip([*CHAIN, ("fet", {"D": "c", "G": "a", "S": "VSS"})], cells)) == {}
    assert list(faults(chip([*CHAIN, ("fet", {"G": "a", "S": "VSS"})], cells))) == ["dead-ends"]


def test_wells_without_ties(faults):
    loose = {"inv": [n("Y", "A"), p("Y", "A", tapped=False)]}
    assert faults(chip(CHAIN, loose)) == {
        "well-ties": ["In inv (2 copies), nwell under transistors has only taps that reach nothing"]
    }
    assert faults(without(chip(CHAIN), "inv", TAP)) == {
        "well-ties": ["In inv (2 copies), nwell under transistors has no tap"]
    }
    assert faults(chip([("inv", {"A": "a", "Y": "out"})], {"inv": [n("Y", "A", tapped=False), p("Y", "A")]})) == {
        "well-ties": ["In top, the substrate under transistors has only taps that reach nothing"]
    }


def test_a_cell_alone_may_leave_its_wells_to_its_row(checked):
    cell = gdstk.Cell("top")
    add_boxes(cell, [(DIFF, 0, 0, 2, 1), (NSDM, -1, -1, 3, 2), (POLY, 0.9, -1, 1.1, 2)])
    cell.add(*(gdstk.Label(name, (x, 0.5), layer=65, texttype=6) for name, x in (("VDD", 0.5), ("VSS", 1.5))))
    result = checked(gdstk.Library().add(cell))
    assert result.passed
    assert any("no tap in this cell" in each for each in result.not_checked)
    add_boxes(cell, [(OUTLINE, 0, 0, 2, 20)])
    assert not checked(gdstk.Library().add(cell)).passed


def test_wells_on_the_wrong_supply(faults):
    assert faults(chip(CHAIN, {"inv": [n("Y", "A"), p("Y", "A", bulk="VSS")]})) == {
        "well-ties": ["In inv (2 copies), nwell under transistors is tied to VSS, which is not power"]
    }
    wrong = replace(n("Y", "A"), nets=("Y", "A", "VSS", "VDD"))
    assert faults(chip(CHAIN, {"inv": [wrong, p("Y", "A")]})) == {
        "well-ties": ["In top, the substrate under transistors is tied to VDD, which is not ground"]
    }


def test_a_deep_well_elsewhere_leaves_the_cells_on_the_substrate(faults):
    library = chip(CHAIN)
    add_boxes(library["top"], [((64, 18), 200, 0, 210, 10)])
    assert faults(library) == {}


def gate(name, *inputs, output="out"):
    return name, {**dict(zip("ABS", inputs, strict=False)), "Y": output}


@pytest.mark.parametrize(
    ("instances", "fights"),
    [
        ([gate("inv", "a"), gate("inv", "b")], True),
        ([gate("inv", "a"), gate("buf", "a")], True),
        ([gate("nand", "a", "b"), gate("nor", "a", "b")], True),
        ([gate("mux", "a", "b", "c"), gate("inv", "c")], True),
        ([gate("low"), gate("inv", "a")], True),
        ([gate("inv", "a", output="VSS")], True),
        ([gate("inv", "a"), gate("big_inv", "a")], False),
        ([gate("nand", "a", "b"), gate("nand", "b", "a")], False),
        ([gate("buf", "a", output="x"), gate("inv", "x"), gate("inv", "a")], False),
        ([gate("tristate", "a", "c"), gate("tristate", "b", "c"), gate("inv", "c")], False),
        ([gate("open_drain", "a"), gate("open_drain", "b")], False),
        ([gate("low", output="VSS"), gate("low"), gate("low")], False),
    ],
)
def test_outputs_on_one_net(faults, instances, fights):
    assert {kind: len(own) for kind, own in faults(chip(instances)).items()} == ({"drivers": 1} if fights else {})


def test_two_gates_fight_exactly_if_their_functions_differ(faults):
    functions = {
        "inv": lambda a: not a,
        "buf": bool,
        "nand": lambda a, b: not (a and b),
        "nor": lambda a, b: not (a or b),
    }
    rng, instances, expected = random.Random(5), [], set()
    for pair in range(30):
        tables = set()
        for name in rng.choices(list(functions), k=2):
            inputs = rng.choices(range(2), k=1 + name.startswith("n"))
            tables.add(
                tuple(functions[name](*(row[at] for at in inputs)) for row in itertools.product([0, 1], repeat=2))
            )
            instances.append(gate(name, *("ab"[at] for at in inputs), output=f"n{pair}"))
        expected |= {frozenset([f"u{2 * pair}/Y", f"u{2 * pair + 1}/Y"])} if len(tables) > 1 else set()
    found = {frozenset(word for word in each.split() if "/" in word) for each in faults(chip(instances))["drivers"]}
    assert 0 < len(expected) < 30
    assert found == expected


def test_stages_fight_in_a_flat_layout_and_inside_a_cell(faults):
    assert list(faults(flattened(chip([gate("inv", "a"), gate("inv", "b")])))) == ["drivers"]
    assert faults(flattened(chip([gate("buf", "a"), gate("buf", "a")]))) == {}
    assert faults(chip([gate("both", "a", "b")] * 2, {"both": [*inverter("Y", "A"), *inverter("Y", "B")]})) == {
        "drivers": ["In both (2 copies, 4 places), two stages drive one net from different inputs"]
    }


def test_a_keeper_is_no_rival(faults):
    cells = {"latch": [*inverter("m", "A"), *inverter("Y", "m"), *inverter("m", "Y")]}
    library = chip([gate("latch", "a")], cells)
    assert faults(library) == faults(flattened(library)) == {}


def test_the_zeros_of_a_rom_are_no_open_drains(faults):
    def rom(zeros):
        return flattened(chip([gate("rom", "a")], {"rom": [n("Y", "A"), *(n(f"z{at}", "A") for at in range(zeros))]}))

    assert faults(rom(4)) == {}
    assert list(faults(rom(1))) == ["dead-ends"]


def test_an_open_drain_needs_a_load(faults):
    assert faults(chip([gate("open_drain", "a", output="x"), gate("inv", "x")])) == {
        "drivers": ["In open_drain (1 copy), Y can only pull low, and nothing else drives the gates on its net"]
    }


def test_a_waiver_must_cover_every_copy(checked):
    library = without(chip(CHAIN), "inv", DIFF)
    waiver = 'waiver = [{{rule = "dead-cells", reason = "a model", region = [-20, -10, 100, {}]}}]'
    assert not checked(library, waiver.format(ROW)).passed
    assert checked(library, waiver.format(3 * ROW)).passed


def test_past_the_limit_the_rules_are_unchecked(checked, monkeypatch):
    monkeypatch.setattr(placed_circuit, "MOST_OPEN", 5)
    assert {rule.status for rule in checked(flattened(chip(CHAIN))).rules} == {"unchecked"}
    assert not checked(without(chip(CHAIN), "inv", NSDM)).passed
