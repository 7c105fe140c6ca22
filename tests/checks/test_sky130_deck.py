"""sky130's design rules, on shapes in nm that lie on a limit of the manual and one grid step past it."""

from pathlib import Path

import gdstk
import pytest
from support.box_files import write_boxes, write_cells
from support.deck_shapes import around, ring, square

import maskarea
from maskarea.tech.decks import coverage
from maskarea.tech.loading import load_technology

TECH = load_technology("sky130")
DRC = {rule.text("name") for rule in TECH.rules if rule.text("group") == "drc"}
OTHERS = [rule.text("name") for rule in TECH.rules if rule.text("name") not in DRC]
STEP, APART = 5, 100_000
ALL = (-20_000, -20_000, 40_000, 20_000)


def layers(names, *boxes):
    return dict.fromkeys(names.split(), boxes)


def wide(names, under=""):
    return lambda d: layers(names, (0, 0, d, 6000)) | layers(under, ALL)


def apart(left, right, under=""):
    """Two squares, each on some layers."""

    def draw(d):
        first, second = layers(left, square(4000)), layers(right, square(4000, 4000 + d))
        return {name: (*first.get(name, ()), *second.get(name, ())) for name in first | second} | layers(under, ALL)

    return draw


def enclosed(outer, inner, side=2000, under=""):
    return lambda d: layers(inner, square(side)) | layers(outer, around(square(side), d)) | layers(under, ALL)


def transistor(length=150, width=1000, cap=130, drain=250, under=""):
    shapes = {"diff": [(-drain, 0, length + drain, width)], "poly": [(0, -cap, length, width + cap)]}
    return shapes | layers(under, ALL)


def bars(*corners):
    cuts = [(x, y, x + 190, y + 2000) for x, y in corners]
    return layers("poly poly_res psdm rpm", ALL) | {"licon1": cuts}


def tapped(diff, tap, distance):
    return layers(diff, (distance - 1000, 0, distance, 1000)) | layers(f"{tap} licon1", (-170, 0, 0, 1000))


# By rule: its limit, and the shapes for a distance. A negative limit is a greatest distance.
CASES = {
    "nwell width": (840, wide("nwell")),
    "dnwell space": (6300, apart("dnwell", "dnwell")),
    "nwell around dnwell": (400, enclosed("nwell", "dnwell", 4000)),
    "dnwell beyond a hole in nwell": (1030, lambda d: {"nwell": ring(2000, 2000), "dnwell": [around(square(2000), d)]}),
    "nwell to dnwell of another net": (4500, apart("nwell", "dnwell")),
    "photodiode to dnwell": (5300, apart("dnwell areaid_photo", "dnwell")),
    "n+ diff to a substrate tap": (-15_000, lambda d: tapped("diff nsdm", "tap psdm", d)),
    "p+ diff to a tap of its nwell": (-15_000, lambda d: tapped("diff psdm", "tap nsdm", d) | layers("nwell", ALL)),
    "diff and tap space": (270, apart("diff", "tap")),
    "transistor width": (420, lambda d: transistor(width=d)),
    "transistor width in standard cells": (360, lambda d: transistor(width=d, under="cell_outline")),
    "length of a butting tap": (290, lambda d: {"diff": [square(1000)], "tap": [(1000, 0, 1000 + d, 1000)]}),
    "nwell enclosure of p+ diff": (180, enclosed("nwell", "diff psdm")),
    "n+ diff to nwell": (340, apart("diff nsdm", "nwell")),
    "p+ tap to nwell": (130, apart("tap psdm", "nwell")),
    "gate end cap": (130, lambda d: transistor(cap=d)),
    "source and drain beyond a gate": (250, lambda d: transistor(drain=d)),
    "low-threshold PMOS length": (350, lambda d: transistor(length=d, under="nwell lvtn")),
    "poly to diff": (75, apart("poly", "diff")),
    "gate to a butting tap": (300, lambda d: transistor(drain=d) | {"tap": [(150 + d, 0, 1000, 1000)]}),
    "npc to a gate": (90, apart("npc", "poly diff")),
    "nsdm enclosure of diff and tap": (125, enclosed("nsdm", "diff")),
    "psdm to diff and tap of the other doping": (125, apart("psdm", "diff nsdm")),
    "nsdm space in the core": (290, apart("nsdm", "nsdm", "sram_core")),
    "lvtn to hvtp": (380, apart("lvtn", "hvtp")),
    "lvtn enclosure of a gate": (180, enclosed("lvtn", "poly diff")),
    "lvtn to a PMOS gate along its channel": (235, apart("lvtn", "poly diff", "nwell")),
    "ncm enclosure of p+ diff": (180, enclosed("ncm", "diff psdm")),
    "ncm to an NMOS gate": (200, apart("ncm", "poly diff")),
    "hvi to nwell": (700, apart("hvi", "nwell")),
    "hvi enclosure of diff and tap": (180, enclosed("hvi", "tap")),
    "high-voltage nwell space between nets": (2000, apart("nwell", "nwell", "hvi")),
    "high-voltage gate length": (500, lambda d: transistor(length=d, under="hvi")),
    "n+ diff to high-voltage nwell": (430, apart("diff nsdm", "nwell hvi")),
    "p+ tap to high-voltage nwell": (430, apart("tap psdm", "nwell hvi")),
    "high-voltage n+ diff to nwell": (430, apart("diff nsdm hvi", "nwell")),
    "high-voltage n+ diff space across a p+ tap": (
        1070,
        lambda d: apart("diff nsdm", "diff nsdm", "hvi")(d) | layers("tap psdm", (4400, 0, 4600, 4000)),
    ),
    "hvntm enclosure of n+ diff": (185, enclosed("hvntm", "diff nsdm", under="hvi")),
    "hvntm to p+ diff": (185, apart("hvntm", "diff psdm")),
    "drain-extended NMOS size": (1055, lambda d: transistor(length=d, width=5000, under="areaid_drain nsdm")),
    "licon1 width": (-170, lambda d: {"licon1": [(0, 0, 170, d)]}),
    "li1 enclosure of licon1": (80, enclosed("li1", "licon1", 170)),
    "diff enclosure of licon1": (60, enclosed("diff", "licon1", 170)),
    "tap enclosure of licon1": (120, enclosed("tap", "licon1", 170)),
    "poly enclosure of licon1": (80, enclosed("poly", "licon1", 170)),
    "npc enclosure of licon1": (100, enclosed("npc", "licon1", 170, "poly")),
    "licon1 to a gate": (55, apart("licon1", "poly", "diff")),
    "licon1 to a gate in standard cells": (50, apart("licon1", "poly", "diff cell_outline")),
    "licon1 on poly to psdm": (110, apart("licon1 poly", "psdm")),
    "met3 space beside wide metal": (400, apart("met3", "met3")),
    "met3 space between stubs of wide metal": (
        400,
        lambda d: {"met3": [square(4000), (4000, 0, 6000, 300), (4000, 300 + d, 6000, 600 + d)]},
    ),
    "via2 width": (200, lambda d: {"via2": [square(d)]}),
    "met1 enclosure of mcon": (60, enclosed("met1", "mcon", 170)),
    "met2 width": (140, wide("met2")),
    "met3 enclosure of via3": (90, enclosed("met3", "via3", 200)),
    "met1 enclosure of via": (85, enclosed("met1", "via", 150)),
    "met5 enclosure of via4": (310, enclosed("met5", "via4", 800)),
    "poly resistor to diff and tap": (480, apart("poly poly_res", "tap")),
    "rpm enclosure of a precision resistor": (200, enclosed("urpm", "poly poly_res", under="psdm")),
    "precision resistor to hvntm": (185, apart("poly poly_res psdm rpm", "hvntm")),
    "licon1 bar space end to end": (350, lambda d: bars((0, 0), (0, 2000 + d))),
    "licon1 bar space side to side": (510, lambda d: bars((0, 0), (190 + d, 0))),
    "licon1 bar to a square licon1": (510, lambda d: bars() | {"licon1": [(-190, 0, 0, 2000), square(170, d)]}),
    "met3 enclosure of capm": (140, enclosed("met3", "capm")),
    "cap2m enclosure of via4": (200, enclosed("cap2m", "via4", 800)),
    "capm to via2": (140, apart("capm", "via2")),
    "cap2m bottom plate space": (1200, apart("cap2m met4", "cap2m met4")),
    "bottom plate of cap2m to other met4": (1340, apart("cap2m met4", "met4")),
    "varactor to hvtp": (180, apart("poly tap", "hvtp", "nwell")),
    "nsm to the circuit": (1000, apart("nsm", "met5")),
    "via2 ring width": (200, lambda d: {"via2": ring(3000, d)} | layers("seal_ring", ALL)),
    "via ring max width": (-200, lambda d: {"via": ring(3000, d)} | layers("seal_ring", ALL)),
}


def numbered(shapes):
    return {TECH.layers[name]: list(boxes) for name, boxes in shapes.items()}


def drc(path):
    return maskarea.check(path, tech="sky130", block=True, without=OTHERS).rules


def failed(path):
    return {rule.name for rule in drc(path) if not rule.passed}


@pytest.fixture(scope="module")
def fails(tmp_path_factory):
    """All cases lie in one row, first on their limits and then past them."""
    shapes, places = {}, [(name, past) for past in (0, STEP) for name in CASES]
    for number, (name, past) in enumerate(places):
        limit, draw = CASES[name]
        for layer, boxes in draw(abs(limit - past)).items():
            shift = number * APART
            shapes.setdefault(layer, []).extend((x1 + shift, y1, x2 + shift, y2) for x1, y1, x2, y2 in boxes)
    rules = drc(write_boxes(tmp_path_factory.mktemp("sky130") / "cases.gds", numbered(shapes)))
    found = {(rule.name, round(each.bbox[0] / APART)) for rule in rules for each in rule.findings}
    return {(name, past): (name, number) in found for number, (name, past) in enumerate(places)}


@pytest.mark.parametrize("name", CASES)
def test_a_rule_passes_on_its_limit_and_fails_past_it(fails, name):
    assert (fails[name, 0], fails[name, STEP]) == (False, True)


@pytest.mark.parametrize(("margin", "fails"), [(0, True), (1000, False)])
@pytest.mark.parametrize(
    ("outer", "inner", "rule"),
    [("lvtn", "nwell", "lvtn across the edge of nwell"), ("hvi", "diff", "diff across the edge of hvi")],
)
def test_one_flush_edge_counts_as_a_crossing(tmp_path, outer, inner, rule, margin, fails):
    shapes = {inner: [square(3000)], outer: [(-margin, -1000, 4000, 4000)]}
    assert (rule in failed(write_boxes(tmp_path / "a.gds", numbered(shapes)))) == fails


def test_a_long_via_that_may_have_its_size_still_needs_met1(tmp_path):
    shapes = {"via": [(0, 0, 150, 300)], "met1": [(-20, -500, 500, 800)]} | layers("module_cut met2", ALL)
    assert "met1 enclosure of via" in failed(write_boxes(tmp_path / "a.gds", numbered(shapes)))


def test_every_rule_can_be_checked_where_all_layers_are_drawn(tmp_path):
    keys = [key for key in TECH.layers.values() if key.replace("/", "").isdigit()]
    shapes = {key: [square(3000, 10 * number), square(900, 9000 + 1000 * number)] for number, key in enumerate(keys)}
    cells = {"s8fpls_pl8": numbered({"mcon": [square(170)]}), "TOP": shapes | {"places": ["s8fpls_pl8"]}}
    checked = {rule.name for rule in drc(write_cells(tmp_path / "a.gds", cells)) if rule.status in ("passed", "failed")}
    assert checked == DRC


def test_all_rules_of_the_official_deck_are_named():
    decks = coverage(TECH.with_deck().official, TECH.rules)
    assert [(deck.named, deck.rules) for deck in decks[:2]] == [(75, 75), (190, 190)]


@pytest.mark.parametrize(
    ("lost", "rule"),
    [
        (None, None),
        ("npc", "npc enclosure of licon1"),
        ("nsdm", "diff or tap without an implant"),
        ("nwell", "nwell enclosure of p+ diff"),
        ("tap", "n+ diff to a substrate tap"),
        ("licon1", "nwell without a tap"),
        ("poly", "licon1 on nothing"),
        ("li1", "licon1 without li1"),
    ],
)
def test_the_example_chip_passes_until_it_loses_a_layer(tmp_path, lost, rule):
    library = gdstk.read_gds(Path(__file__).parents[2] / "examples/chip.gds")
    for cell in library.cells if lost else ():
        cell.filter([tuple(map(int, TECH.layers[lost].split("/")))])
    library.write_gds(tmp_path / "a.gds")
    assert rule in failed(tmp_path / "a.gds") if lost else not failed(tmp_path / "a.gds")


@pytest.mark.parametrize(("length", "needs_taps"), [(5000, False), (40_000, True)])
def test_a_standard_cell_needs_no_taps_but_a_row_does(tmp_path, length, needs_taps):
    shapes = layers("cell_outline nwell", (0, 0, length, 2720))
    assert failed(write_boxes(tmp_path / "a.gds", numbered(shapes))) == (
        {"nwell without a tap"} if needs_taps else set()
    )


@pytest.mark.parametrize(("cell", "passed"), [("sky130_sram_1kbyte_1rw1r", True), ("ours", False)])
def test_only_the_foundrys_memories_may_have_narrow_implants(tmp_path, cell, passed):
    shapes = numbered({"nwell": ring(9000, 1000), "nsdm": [(4000, 0, 4300, 5000)]})
    assert ("nsdm width" not in failed(write_cells(tmp_path / "a.gds", {cell: shapes}))) == passed
