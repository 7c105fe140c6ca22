"""`tech --from`: a small process, written as a LEF with its map and as a KLayout technology."""

import random
import tomllib
from pathlib import Path

import gdstk
import klayout.db
import pytest
from support.box_files import random_boxes, write_boxes

import maskarea
from maskarea.cli.main import main

LEF = """\
VERSION 5.8 ;
MANUFACTURINGGRID 0.005 ;
PROPERTYDEFINITIONS
  LAYER LEF58_SPACING STRING ;
END PROPERTYDEFINITIONS
LAYER poly
  TYPE MASTERSLICE ;
END poly
LAYER m1
  TYPE ROUTING ;
  PITCH 0.4 ;
  WIDTH 0.14 ;  # a comment ; END m1
  SPACINGTABLE PARALLELRUNLENGTH 0 1
    WIDTH 0 0.15 0.15
    WIDTH 3 0.15 0.28 ;
  AREA 0.083;
  MINENCLOSEDAREA 0.14 ;
  ACCURRENTDENSITY RMS FREQUENCY 1 2 ;
    WIDTH 5 10 ;
    TABLEENTRIES 1 2 3 4 ;
  PROPERTY LEF58_SPACING "SPACING 9 ENDOFLINE 1 ;
    END m1" ;
END m1
Layer v1
  type cut ;
  SPACING 0.17 ;
  SPACING 0.5 ADJACENTCUTS 3 WITHIN 1 ;
  ENCLOSURE BELOW 0.055 0.085 ;
  ENCLOSURE ABOVE 0 0.085 ;
END v1
LAYER m2
  TYPE ROUTING ;
  WIDTH 0.3 ;
  MINWIDTH 0.2 ;
  MINIMUMDENSITY 35 ;
  DENSITYCHECKWINDOW 700 700 ;
  DENSITYCHECKSTEP 70 ;
  ANTENNAAREARATIO 400 ;
END m2
LAYER v2
  TYPE CUT ;
END v2
LAYER m3
  TYPE ROUTING ;
END m3
VIA via12 DEFAULT
  LAYER m1 ; RECT -1 -1 1 1 ;
END via12
END LIBRARY
"""
MAP = """\
m1 NET,SPNET,PIN,VIA 1 0
m1 PIN 1 2
NAME m1/PIN 1 5
v1 VIA 2 0
m2 NET,SPNET,PIN,VIA 3 0
m2 FILL 3 9
NAME m2/PIN,m2/NET 3 5
v2 VIA 4 0
m3 NET 5 0
DIEAREA ALL 9 4
"""
LYT = """\
<technology>
 <name>ours</name>
 <connectivity>
  <connection>m2,v2,5</connection>
  <connection>m1,v1,m2</connection>
  <symbols>m1='1/0-1/13'</symbols>
  <symbols>v1='2/0'</symbols>
  <symbols>m2='3/0+3/9'</symbols>
  <symbols>v2='4/0'</symbols>
 </connectivity>
</technology>
"""
FILES = {"t.lef": LEF, "t.map": MAP, "t.lyt": LYT}


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Imports the named files into ours.toml, after replacing some text in one."""
    monkeypatch.chdir(tmp_path)

    def imported(*names, change=("", "", "")):
        for name in names:
            assert name != change[0] or change[1] in FILES[name]
            Path(name).write_text(FILES[name].replace(*change[1:]) if name == change[0] else FILES[name])
        Path("ours.toml").write_text(maskarea.import_technology(*names))
        return tomllib.loads(Path("ours.toml").read_text())

    return imported


def write_bridged(path, wire_width=1):
    """A on m1 and B on m2, joined through m3."""
    cell = gdstk.Cell("TOP")
    cell.add(gdstk.rectangle((0, 0), (2, wire_width), 1), gdstk.rectangle((5, 0), (6, 1), 3))
    cell.add(gdstk.rectangle((0, 0), (1, 1), 3), gdstk.rectangle((0, 0), (6, 1), 5))
    cell.add(*(gdstk.rectangle((x + 0.4, 0.06), (x + 0.6, 0.3), cut) for x, cut in ((0, 2), (0, 4), (5, 4))))
    cell.add(gdstk.Label("A", (1.5, 0.05), layer=1, texttype=5), gdstk.Label("B", (5.5, 0.5), layer=3, texttype=5))
    gdstk.Library().add(cell).write_gds(path)
    return path


@pytest.mark.parametrize("names", [("t.lef", "t.map"), ("t.map", "t.lef"), ("t.lyt",), tuple(FILES)])
def test_a_short_through_the_top_metal_is_found(imported, names):
    imported(*names)
    result = maskarea.nets(write_bridged("chip.gds"), tech="ours.toml")
    assert [short.labels for short in result.shorts] == [("A", "B")]
    assert (len(result.conductors), result.cuts) == (3, ("v1", "v2"))
    assert result.conductors[:2] == ("m1", "m2")


def test_the_rules_are_the_least_values_that_hold_without_a_condition(imported):
    file = imported("t.lef", "t.map")
    assert {rule["name"]: rule["min"] for rule in file["rule"] if "min" in rule} == {
        **{"m1 width": 0.14, "m1 space": 0.15, "m1 min area": 0.083, "m1 min hole": 0.14},
        **{"v1 space": 0.17, "v1 enclosure by m1": 0.055, "m2 width": 0.2, "m2 density": 0.35},
    }
    density = next(rule for rule in file["rule"] if rule["kind"] == "density")
    assert (density["layer"], density["window"], density["step"]) == ("m2 + m2_fill", 700, 70)
    assert file["layers"][file["boundary"][0]] == "9/4"
    for left_out in ("LEF58_SPACING: m1", "ADJACENTCUTS: v1", "SPACINGTABLE", "longer overhang", "Antenna"):
        assert any(left_out in line for line in file["omits"])


def test_the_imported_rules_judge_a_layout(imported):
    imported("t.lef", "t.map")
    for width, failing in ((1, {"shorts"}), (0.1, {"shorts", "m1 width", "v1 enclosure by m1"})):
        result = maskarea.check(write_bridged("chip.gds", width), tech="ours.toml", block=True, groups="drc")
        assert {rule.name for rule in result.rules if not rule.passed} == failing


@pytest.mark.parametrize("expression", ["1+2*3", "1-2^3", "1^2+3", "1^2*3", "(1+2)*3", "1-(2-3)", "1-2+3", "1+2^3"])
def test_an_expression_means_what_it_does_in_klayouts_net_tracer(imported, expression):
    chance = random.Random(1)
    layers = {f"{layer}/0": random_boxes(chance, 12, 16) for layer in (1, 2, 3)}
    write_boxes("chip.gds", {key: [[10 * side for side in box] for box in boxes] for key, boxes in layers.items()})
    imported("t.lyt", change=("t.lyt", "1/0-1/13", expression))
    ours = maskarea.polygons("chip.gds", "m1", tech="ours.toml")
    layout = klayout.db.Layout()
    layout.read("chip.gds")
    one, two, three = (klayout.db.Region(layout.top_cell().shapes(layout.layer(n, 0))) for n in (1, 2, 3))
    # Its manual: ^ and * bind before + and -.
    wanted = {
        **{"1+2*3": one | (two & three), "1-2^3": one - (two ^ three), "1^2+3": (one ^ two) | three},
        **{"1^2*3": (one ^ two) & three, "(1+2)*3": (one | two) & three, "1-(2-3)": one - (two - three)},
        **{"1-2+3": (one - two) | three, "1+2^3": one | (two ^ three)},
    }
    assert sum(piece.area for piece in ours) == pytest.approx(wanted[expression].area() / 1e6)


def test_a_lyt_brings_the_map_that_lies_beside_it(imported):
    Path("t.map").write_text(MAP)
    names_map = "<reader-options><lefdef><map-file>t.map</map-file></lefdef></reader-options><name>"
    assert imported("t.lyt", change=("t.lyt", "<name>", names_map))["stack"][0]["labels"] == ["1/5", "1/0"]
    assert imported("t.lyt")["stack"][0]["labels"] == ["1/*"]


def test_in_a_library_map_only_the_drawing_is_metal(imported):
    lines = "m1 drawing 1 0\nm1 net 1 23\nm1 pin 1 2\nv1 drawing 2 0\nm2 drawing 3 0\nv2 drawing 4 0\nm3 drawing 5 0\n"
    file = imported("t.lef", "t.map", change=("t.map", MAP, lines))
    assert file["stack"][0] == {"name": "m1", "labels": ["m1_pin", "m1"], "pin_labels": ["1/*"]}
    assert file["layers"]["m1"] == "1/0"


def test_an_end_of_the_stack_without_numbers_is_left_out_aloud(imported, capsys):
    imported("t.lef", "t.map", change=("t.map", "m3 NET 5 0", "NAME m3/PIN 5 5"))
    assert main(["tech", "--from", "t.lef", "--from", "t.map", "--toml"]) == 0
    out, err = capsys.readouterr()
    assert "nets do not run through v2, m3" in " ".join(err.split())
    assert out == Path("ours.toml").read_text()
    assert main(["tech", "--from", "t.lef", "--from", "t.map"]) == 0
    assert "Left out" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("names", "change", "message"),
    [
        ("lef map", ("t.lef", "WIDTH 0.3", "WIDTH wide"), "t.lef: line 33: WIDTH has 'wide'"),
        ("lef map", ("t.lef", "PITCH 0.4 ;", "PITCH 0.4"), "t.lef: line 11: PITCH has no semicolon"),
        ("lef map", ("t.lef", "END v1", "END v9"), "t.lef: line 30: END v9 cannot close LAYER v1"),
        ("lef map", ("t.lef", "END v1\n", ""), "t.lef: line 24: LAYER v1 has no END"),
        ("lef map", ("t.lef", "type cut", "type cot"), "t.lef: line 25: TYPE is 'COT'"),
        ("lef map", ("t.lef", LEF[LEF.index("  WIDTH 0.3") :], ""), "t.lef: line 32: the file ends inside LAYER m2"),
        ("lef map", ("t.lef", LEF[LEF.index("LAYER v2") :], ""), "t.map: line 9: m3 has wires here, but is no layer"),
        ("lef map", ("t.lef", "LAYER v2\n  TYPE CUT ;\nEND v2\n", ""), "t.lef: line 40: no CUT layer lies between"),
        ("lef map", ("t.lef", LEF, "MACRO a\nEND a\n"), "t.lef: line 1: this LEF has no routing layer"),
        ("lef map", ("t.map", "m3 NET 5 0\n", ""), "t.lef: line 43: the routing layer m3 is not in t.map"),
        ("lef map", ("t.map", "v1 VIA 2 0\n", ""), "t.lef: line 24: v1 has no VIA line in t.map"),
        ("lef map", ("t.map", "m3 NET 5 0", "m3 NET 3 0"), "t.map: line 9: m3 is on 3/0, and so is m2"),
        ("lef map", ("t.map", "v2 VIA 4 0", "v2 VIA four 0"), "t.map: line 8: 'v2 VIA four 0' is no line"),
        ("lef map", ("t.map", MAP, ""), "t.map: the file is empty"),
        ("lef", ("", "", ""), "t.lef: line 6: a LEF names its layers, but has no GDSII numbers"),
        ("map", ("", "", ""), "t.map: a layer map has numbers but no stack"),
        ("lyt", ("t.lyt", "connection>", "remark>"), "t.lyt: line 3: this .lyt has no connections"),
        ("lyt", ("t.lyt", "</name>", ""), "t.lyt: line 11: this is not well-formed XML"),
        ("lyt", ("t.lyt", "v1='2/0'", "via1='2/0'"), "t.lyt: line 5: v1 is no symbol"),
        ("lyt", ("t.lyt", "3/0+3/9", "3/0+"), "t.lyt: line 8: '3/0+' is no layer expression"),
        ("lyt", ("t.lyt", "3/0+3/9", "m2+3/9"), "t.lyt: line 8: the symbol m2 is defined by way of itself"),
        ("lyt", ("t.lyt", "<technology>", '<!DOCTYPE t [<!ENTITY a "b">]><technology>'), "t.lyt: line 1: it declares"),
        ("lyt map", ("t.map", "v1 VIA 2 0", "v1 VIA 7 0"), "t.lyt: line 7: v1 is on 2/0, but t.map: line 4 puts"),
        ("lyt lef", ("t.lef", "m2", "metal2"), "t.lef: line 31: the routing layer metal2 is in no connection"),
    ],
)
def test_a_fault_is_refused_with_its_file_and_line(imported, names, change, message):
    with pytest.raises(maskarea.ReadError) as raised:
        imported(*(f"t.{suffix}" for suffix in names.split()), change=change)
    assert str(raised.value).startswith(message)


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_an_error_of_ours_or_a_technology_with_a_stack(imported, name):
    chance, text = random.Random(2), FILES[name]
    for _ in range(150):
        at = chance.randrange(len(text))
        damaged = text[:at] + chance.choice(["", ";", '"', "(", "\n", "0", "é"]) + text[at + chance.randrange(12) :]
        try:
            file = imported(*(["t.lyt"] if name == "t.lyt" else ["t.lef", "t.map"]), change=(name, text, damaged))
        except maskarea.MaskareaError as error:
            assert "t.l" in str(error) or "t.map" in str(error)
        else:
            assert any("joins" in level for level in file["stack"])
