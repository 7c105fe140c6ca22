"""A planted breach of each step of Tiny Tapeout's precheck."""

import gdstk
import pytest
from support.tiles import SHUTTLES, TOP, Metal, Tile, box

import maskarea

SKY130, IHP = "tinytapeout-sky130", "tinytapeout-ihp"
TEMPLATE = "tile template"


def moved(pins, name, *steps):
    metal, sides = pins[name]
    return {**pins, name: (metal, tuple(side + step for side, step in zip(sides, steps, strict=True)))}


def drawn(name, *steps):
    return lambda tile: setattr(tile, "pins", moved(tile.pins, name, *steps))


def stated(name, *steps):
    return lambda tile: setattr(tile, "lef_pins", moved(tile.pins, name, *steps))


def added(shape):
    return lambda tile: tile.shapes.update(planted=shape(tile) if callable(shape) else shape)


def swap_outputs(tile):
    tile.pins["uo_out[0]"], tile.pins["uo_out[1]"] = tile.pins["uo_out[1]"], tile.pins["uo_out[0]"]


def place_cell(name):
    def plant(tile):
        tile.more_cells = [gdstk.Cell(name)]
        tile.shapes["placement"] = gdstk.Reference(tile.more_cells[0])

    return plant


def short_input(tile):
    left, bottom, right, _ = tile.pins["uio_in[7]"][1]
    tile.shapes["planted"] = box(tile.shuttle.signal.layer, left - tile.shuttle.pitch, bottom, right, bottom + 0.3)


IN_THE_LAYOUT = {
    "size": (added(lambda tile: box(tile.shuttle.boundary, 0, 0, 400, 1)), TEMPLATE, "none of the sizes allowed"),
    "origin": (lambda tile: setattr(tile, "shift", (0, -2)), TEMPLATE, "move the layout by (0, 2)"),
    "no boundary": (lambda tile: tile.shapes.pop("boundary"), TEMPLATE, "nothing on the boundary"),
    "beyond": (added(lambda tile: box(tile.shuttle.below[0], -0.001, 1, 1, 2)), "inside the tile", "beyond"),
    "text beyond": (added(gdstk.Label("note", (-1, 0))), TEMPLATE, "text note lies beyond"),
    "unknown layer": (added(box((999, 0), 1, 1, 2, 2)), "layers of a tile", "999/0"),
    "top name": (lambda tile: setattr(tile, "name", "mine"), "cell names", "tt_um_*"),
    "hash": (place_cell("via#1"), "cell names", "via#1"),
    "slash": (place_cell("lib/via"), "cell names", "lib/via"),
    "no area": (added(lambda tile: box(tile.shuttle.below[0], 9, 1, 9, 2)), "shapes without area", "1 shape"),
    "pin moved": (drawn("clk", 0.01, 0, 0.01, 0), TEMPLATE, "pin clk has 0.01 µm² too little"),
    "pin missing": (lambda tile: tile.pins.pop("ena"), TEMPLATE, "pin ena has no"),
    "pins swapped": (swap_outputs, TEMPLATE, "has the label uo_out[1]"),
    "output floats": (lambda tile: tile.shapes.pop("uio_oe[3]"), TEMPLATE, "uio_oe[3] is not connected"),
    "input on a supply": (short_input, "shorts", "uio_in[7]"),
    "strap narrow": (drawn("VPWR", 0, 0, -0.01, 0), TEMPLATE, "VDPWR or VPWR has 1 label"),
    "strap short": (drawn("VGND", 0, 0.01, 0, 0), TEMPLATE, "VGND has 1 label"),
    "strap missing": (lambda tile: tile.pins.pop("VPWR"), TEMPLATE, "VPWR has 0 labels"),
}
IN_THE_LEF = {
    "size": (lambda tile: setattr(tile, "size", (100, 100)), "pins", "The LEF's size"),
    "pin smaller": (stated("clk", 0, 0.1, 0, 0), TEMPLATE, "clk must be one rectangle"),
    "pin missing": (lambda t: setattr(t, "lef_pins", dict(list(t.pins.items())[1:])), TEMPLATE, "lacks the template's"),
    "pin extra": (
        lambda tile: tile.pins.update(VAPWR=(tile.shuttle.strap, (50, 9, 53, 20))),
        TEMPLATE,
        "VAPWR is not in",
    ),
    "two names": (lambda tile: tile.pins.update(VDPWR=tile.pins["VPWR"]), TEMPLATE, "both VDPWR and VPWR"),
    "use": (lambda tile: tile.uses.pop("VGND"), TEMPLATE, "lacks USE GROUND"),
    "strap narrow": (stated("VPWR", 0, 0, -0.01, 0), TEMPLATE, "is no strap"),
    "strap short": (stated("VPWR", 0, 0, 0, -0.01), TEMPLATE, "is no strap"),
    "strap beyond": (stated("VPWR", 0, -11, 0, 0), TEMPLATE, "reaches beyond the tile"),
    "straps touch": (lambda tile: stated("VPWR", 0, 0, 2.8 - tile.shuttle.strap_width, 0)(tile), TEMPLATE, "touches"),
    "obstruction": (lambda tile: setattr(tile, "obstruction", (0, 0, 50, 50)), "metal under obstructions", "route"),
}


def each_shuttle_in_turn(breaches):
    return [pytest.param(list(SHUTTLES)[at % 3], *each, id=name) for at, (name, each) in enumerate(breaches.items())]


@pytest.mark.parametrize("preset", SHUTTLES)
def test_a_tile_with_its_outputs_tied_passes(shuttle_findings, tmp_path, preset):
    layout, lef = Tile(preset).write(tmp_path)
    assert shuttle_findings(layout, preset) == shuttle_findings(layout, preset, lef=lef) == {}


@pytest.mark.parametrize(("preset", "plant", "rule", "words"), each_shuttle_in_turn(IN_THE_LAYOUT))
def test_a_breach_in_the_layout_shows_without_a_lef(shuttle_findings, tmp_path, preset, plant, rule, words):
    plant(tile := Tile(preset))
    assert words in shuttle_findings(tile.write(tmp_path)[0], preset)[rule]


@pytest.mark.parametrize(("preset", "plant", "rule", "words"), each_shuttle_in_turn(IN_THE_LEF))
def test_a_breach_in_the_lef(shuttle_findings, tmp_path, preset, plant, rule, words):
    plant(tile := Tile(preset))
    layout, lef = tile.write(tmp_path)
    assert words in shuttle_findings(layout, preset, lef=lef)[rule]


@pytest.mark.parametrize(
    ("preset", "shapes", "rule"),
    [
        (SKY130, [box((72, 20), 50, 1, 52, 3)], "layers of a tile"),
        (IHP, [box((134, 0), 50, 1, 52, 3)], "layers of a tile"),
        ("tinytapeout-gf180", [box((81, 0), 50, 1, 52, 3)], "layers of a tile"),
        (SKY130, [box((66, 16), 50, 1, 52, 3)], "pin and label shapes on poly"),
        (SKY130, [box((64, 20), 50, 1, 52, 3), box((79, 20), 52.69, 1, 54, 3)], "nwell to urpm space"),
    ],
)
def test_the_steps_of_one_process(shuttle_findings, tmp_path, preset, shapes, rule):
    tile = Tile(preset)
    tile.shapes.update(enumerate(shapes))
    assert list(shuttle_findings(tile.write(tmp_path)[0], preset)) == [rule]


def test_a_pin_needs_its_shape_on_the_pin_layer(shuttle_findings, tmp_path):
    tile = Tile(SKY130)
    tile.pins["clk"] = tile.shuttle.signal._replace(pin=None), tile.pins["clk"][1]
    assert "clk is not all drawn on met4_pin" in shuttle_findings(tile.write(tmp_path)[0], SKY130)[TEMPLATE]


def test_a_second_top_cell(shuttle_findings, tmp_path):
    tile = Tile(SKY130)
    tile.more_cells = [gdstk.Cell("spare").add(box((68, 20), 0, 0, 1, 1))]
    assert "only top cell" in shuttle_findings(tile.write(tmp_path)[0], SKY130, cell=TOP)["cell names"]


def test_an_analog_tile_with_a_second_supply_has_its_own_size_and_places(shuttle_findings, tmp_path):
    def findings(width, supplies):
        tile = Tile(SKY130, size=(width, 225.76), first_x=15.18)
        met4 = tile.shuttle.signal
        tile.pins |= {f"ua[{7 - at}]": (met4, (0.93 + 19.32 * at, 0, 1.83 + 19.32 * at, 1)) for at in range(8)}
        tile.pins |= dict.fromkeys(supplies, (met4, (140, 5, 142, 220)))
        return shuttle_findings(tile.write(tmp_path)[0], SKY130).get(TEMPLATE, "")

    assert findings(145.36, ["VAPWR"]) == ""
    assert "The nearest is 1x2, 145.36" in findings(161, ["VAPWR"])
    assert "VAPWR has 0 labels" in findings(145.36, [])


def test_analog_pins_in_the_wrong_places_make_no_digital_tile(shuttle_findings, tmp_path):
    tile = Tile(SKY130, size=(161, 225.76))
    tile.pins["ua[0]"] = tile.shuttle.signal, (100, 0, 100.9, 1)
    assert "pin ua[0] has no met4" in shuttle_findings(tile.write(tmp_path)[0], SKY130)[TEMPLATE]


def test_a_tile_is_a_block_and_an_earlier_template_is_named(tmp_path):
    metal5 = Metal("Metal5", (67, 0), (67, 2), (67, 25))
    layout, _ = Tile(IHP, signal=metal5, strap=metal5, below=SHUTTLES[IHP].below[:-2]).write(tmp_path)
    result = maskarea.check(layout, tech=IHP, without=["drc", "erc"])
    assert next(rule for rule in result.rules if rule.name == TEMPLATE).passed
    assert result.block
    assert any("template of 2025" in warning for warning in result.warnings)
    assert sum("give --lef" in sentence for sentence in result.not_checked) == 2
