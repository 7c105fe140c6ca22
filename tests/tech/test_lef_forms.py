"""LEF rules with a second way to pass, and the forms in which tools write pins and maps."""

from pathlib import Path

import gdstk
import klayout.db
import pytest
from support.box_files import write_boxes

import maskarea
from maskarea.tech.importing.files import draft_from

LEF = """LAYER m1 TYPE ROUTING; WIDTH 0.1; {} END m1
LAYER v1 TYPE CUT; END v1
LAYER m2 TYPE ROUTING; END m2
{}"""
MAP = "m1 NET, SPNET ,VIA 1 0\nNAME m1 1 5\nv1 VIA 2 0\nm2 NET 3 0\n"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    Path(name).write_text(text)
    return name


def imported(rules="", after=""):
    return saved("t.toml", maskarea.import_technology(saved("t.lef", LEF.format(rules, after)), saved("t.map", MAP)))


def statuses(layout, tech, **options):
    layout = write_boxes("chip.gds", layout) if isinstance(layout, dict) else layout
    rules = maskarea.check(layout, tech=tech, block=True, **options).rules
    return {rule.name: rule.status for rule in rules}


BARS = [(0, 0, 100, 1000), (250, 0, 350, 1000)]
NOTCH = [*BARS, (0, 0, 350, 100)]
BRIDGE = {"2/0": [(0, 0, 100, 100), (250, 0, 350, 100)], "3/0": [(0, 0, 350, 100)]}


@pytest.mark.parametrize(
    "lef", [("SPACING 0.2; SPACING 0.1 SAMENET;", ""), ("SPACING 0.2;", "SPACING SAMENET m1 m1 0.1; END SPACING")]
)
@pytest.mark.parametrize(
    ("layers", "any_gap", "between_nets"),
    [
        ({"1/0": NOTCH}, "passed", "passed"),
        ({"1/0": BARS, **BRIDGE}, "passed", "passed"),
        ({"1/0": BARS}, "passed", "failed"),
        ({"1/0": [*NOTCH, (0, 1190, 350, 1300)]}, "passed", "failed"),  # its marker may touch that of the notch
        ({"1/0": [*NOTCH, (0, 1200, 350, 1300)]}, "passed", "passed"),
        ({"1/0": [*NOTCH, (450, 1100, 600, 1300)]}, "passed", "failed"),  # corner to corner
        ({"1/0": [*NOTCH, (170, 0, 300, 1000)]}, "failed", "passed"),
    ],
)
def test_same_net_spacing(lef, layers, any_gap, between_nets):
    found = statuses(layers, imported(*lef))
    assert (found["m1 space"], found["m1 space between nets"]) == (any_gap, between_nets)


@pytest.mark.parametrize(
    ("boxes", "status"),
    [
        ([(0, 0, 140, 300)], "passed"),
        ([(0, 0, 300, 140)], "passed"),
        ([(0, 0, 200, 200)], "passed"),
        ([(0, 0, 140, 299)], "failed"),
        ([(0, 0, 100, 700)], "passed"),
        ([(0, 0, 300, 140), (0, 0, 100, 250)], "passed"),
        ([(0, 0, 300, 100), (0, 0, 100, 300)], "failed"),  # its box is large enough, but not its arms
        ([(0, 0, 400, 50), (0, 0, 50, 400), (150, 150, 400, 400)], "failed"),  # nor does its neighbour count
    ],
)
def test_min_size_in_place_of_area(boxes, status):
    assert statuses({"1/0": boxes}, imported("AREA 0.07; MINSIZE 0.14 0.3 0.2 0.2;"))["m1 min area"] == status


@pytest.mark.parametrize(("box", "status"), [((0, 0, 200, 200), "passed"), ((0, 0, 190, 200), "failed")])
def test_min_size_without_area(box, status):
    assert statuses({"1/0": [box]}, imported("MINSIZE 0.14 0.3 0.2 0.2;"))["m1 min area"] == status


def pin(name, shape):
    return f"PIN {name}\nPORT\nLAYER m1;\n{shape};\nEND\nEND {name}\n"


@pytest.mark.parametrize(
    ("label", "pins", "status"),
    [
        ("d<0>", pin("d[0]", "RECT 0 0 1 0.1"), "passed"),
        ("d[0]", pin("d<0>", "RECT 0 0 1 0.1"), "passed"),
        ("d<1>", pin("d[0]", "RECT 0 0 1 0.1"), "failed"),
        ("d", pin("d", "RECT 0 0 1 0.1") + pin("d", "RECT 0 0 0.1 0.1"), "passed"),
        ("d", pin("d", "RECT 0 0 1 0.1") + pin("d", "RECT 0 0 0.1 0.2"), "failed"),
        ("d", pin("d", "PATH 0.05 0.05 0.95 0.05"), "passed"),
        ("d", pin("d", "PATH 0.05 0.06 0.95 0.06"), "failed"),
    ],
)
def test_forms_of_pins(label, pins, status):
    library = gdstk.Library()
    library.new_cell("top").add(
        gdstk.rectangle((0, 0), (1, 0.1), 1), gdstk.Label(label, (0.5, 0.03), layer=1, texttype=5)
    )
    library.write_gds("chip.gds")
    lef = saved("top.lef", f"MACRO top\nSIZE 1 BY 0.1;\n{pins}END top\n")
    assert statuses("chip.gds", imported(), lef=lef)["pins"] == status


def lyp(*names):
    each = (f"<properties><name>{name}</name><source>1/{at}@1</source></properties>" for name, at in names)
    return f"<layer-properties>{''.join(each)}</layer-properties>"


@pytest.mark.parametrize(
    "text", [MAP, lyp(("m1 drawing", 0), ("m1 label", 5)), lyp(("m1 (drawing) - 1/0", 0), ("m1 (label) - 1/5", 5))]
)
def test_layer_names(text):
    chip = write_boxes("chip.gds", {"1/0": BARS, "1/5": BARS})
    assert maskarea.read(chip, layer_names=saved("names", text)).layer_names == {"1/0": "m1", "1/5": "m1.label"}


@pytest.mark.parametrize("vias", [["2/0"], ["2/0", "4/0"]])
def test_the_stack_that_klayout_writes_twice_is_one(vias):
    technology = klayout.db.Technology()
    for via in vias:
        stack = klayout.db.NetTracerConnectivity()
        stack.name = f"by {via}"
        stack.symbol("m1", "1/0")
        stack.connection("m1", via, "3/0")
        technology.component("connectivity").add(stack)
    technology.save("t.lyt")
    assert draft_from(["t.lyt"]).warnings == [
        f"Only the first stack of the .lyt is taken, not by {v}." for v in vias[1:]
    ]


def test_pins_on_a_datatype_of_their_own_are_metal():
    table = "<reader-options><lefdef><layer-map>m1:1/0 m1.PIN:1/251 m2:3/0</layer-map></lefdef></reader-options>"
    lyt = f"<technology>{table}<connectivity><connection>1/0,2/0,3/0</connection></connectivity></technology>"
    tech = saved("t.toml", maskarea.import_technology(saved("t.lyt", lyt)))
    chip = write_boxes("chip.gds", {"1/0": BARS, "1/251": [(0, 0, 350, 100)]})
    assert maskarea.nets(chip, tech=tech).net_count == 1
