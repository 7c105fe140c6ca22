"""The rules `pins` and `layers`."""

import gdstk
import pytest

import maskarea

MET3, VIA3, MET4, LI1, MCON, MET1, VIA, MET2, VIA2 = (
    *((70, 20), (70, 44), (71, 20)),
    *((67, 20), (67, 44), (68, 20), (68, 44), (69, 20), (69, 44)),
)
LEF = """\
VERSION 5.7 ;
MACRO block
  FOREIGN block ;
  ORIGIN 0 0 ;
  SIZE 20 BY 10 ;
  PIN VGND
    USE GROUND ;
    PORT
      LAYER met4 ;
        RECT 1 1 2 9 ;
    END
    PORT
      LAYER met4 ;
        POLYGON 4 1 5 1 5 9 4 8 ;
    END
  END VGND
  PIN out\\[0\\]
    DIRECTION OUTPUT ;
    PORT
      LAYER met4 ;
        RECT ( 10 9 ) ( 10.3 10 ) ;
    END
  END out\\[0\\]
  PIN unused
    DIRECTION INPUT ;
    PORT
      LAYER met4 ;
        WIDTH 0.3 ;
        PATH 15.15 9.15 15.15 9.85 ;
    END
  END unused
  OBS
    LAYER met1 ;
      RECT 0 0 20 10 ;
  END
END block
"""


def box(layer, *sides):
    return gdstk.rectangle(sides[:2], sides[2:], *layer)


def block():
    """Its parts, by name. Each wired pin goes down to li1."""
    parts = {
        "boundary": box((235, 4), 0, 0, 20, 10),
        "strap 1": box(MET4, 1, 1, 2, 9),
        "strap 2": box(MET4, 4, 1, 5, 9),
        "rail": box(MET3, 1, 2, 5, 3),
        "via 1": box(VIA3, 1.2, 2.2, 1.4, 2.4),
        "via 2": box(VIA3, 4.2, 2.2, 4.4, 2.4),
        "out": box(MET4, 10, 5, 10.3, 10),
        "unused": box(MET4, 15, 9, 15.3, 10),
    }
    for name, x, y in (("VGND", 3, 2.2), ("out", 10, 5)):
        for layer in (LI1, MCON, MET1, VIA, MET2, VIA2, MET3, *[VIA3] * (name == "out")):
            parts[f"{name} {layer}"] = box(layer, x, y, x + 0.3, y + 0.3)
    for text, x, y in (("VGND", 1.5, 5), ("out[0]", 10.15, 9.5), ("unused", 15.15, 9.5)):
        parts[f"label {text}"] = gdstk.Label(text, (x, y), layer=71, texttype=5)
    return parts


@pytest.fixture
def pins(checked, tmp_path):
    def pins(changes=None, lef=LEF, name="block"):
        parts = block() | (changes or {})
        gdstk.Library().add(gdstk.Cell(name).add(*filter(None, parts.values()))).write_gds(tmp_path / "block.gds")
        (tmp_path / "block.lef").write_text(lef)
        return checked(tmp_path / "block.gds", 'tech = "sky130"\ntech_rules = false\nlef = "block.lef"')

    return pins


def label(text, x, y, layer=71):
    return gdstk.Label(text, (x, y), layer=layer, texttype=5)


def test_a_block_that_is_as_its_lef_says_passes_with_an_unused_input(pins):
    result = pins()
    assert [(rule.kind, rule.status) for rule in result.rules] == [("pins", "passed")]
    assert not result.warnings


@pytest.mark.parametrize(
    ("changes", "pin", "words"),
    [
        ({"unused": box(MET4, 16, 9, 16.3, 10), "label unused": label("unused", 16.1, 9.5)}, "unused", "(16.1, 9.5)"),
        ({"unused": box(MET4, 15.001, 9, 15.301, 10)}, "unused", "0.001 µm² too little met4"),
        ({"unused": box(MET3, 15, 9, 15.3, 10), "label unused": label("unused", 15.1, 9.5, 70)}, "unused", "no met4"),
        ({"label unused": label("spare", 15.15, 9.5)}, "unused", "has the label spare"),
        ({"label unused": None}, "unused", "has no label on it"),
        ({"label out[0]": label("out[0]", 10.15, 6)}, "out[0]", "Its label is on met4 at (10.15, 6)"),
        ({"out": box(MET4, 10, 9, 10.3, 10)}, "out[0]", "is not connected: its net ends on met4"),
        ({f"out {VIA}": None}, "out[0]", "is not connected: its net ends on met2"),
        ({"via 2": None}, "VGND", "is on a net without a label"),
        ({"strap 2": box(MET4, 4, 1, 5, 8.5)}, "VGND", "0.125 µm² too little"),
    ],
)
def test_one_fault_of_a_pin_is_one_finding(pins, changes, pin, words):
    [finding] = pins(changes).rules[0].findings
    assert finding.nets == (pin,)
    assert words in finding.message


def test_the_size_and_the_origin_must_be_the_boundarys(pins):
    [finding] = pins({"boundary": box((235, 4), 0, 0, 20, 10.005)}).rules[0].findings
    assert "20 × 10 µm" in finding.message
    assert "20 × 10.005 µm" in finding.message
    shifted = {"boundary": box((235, 4), -1, 0, 19, 10)}
    assert not pins(shifted).passed
    assert pins(shifted, LEF.replace("ORIGIN 0 0", "ORIGIN 1 0")).passed
    assert pins(shifted, LEF.replace("ORIGIN 0 0", "ORIGIN 1 0").replace("FOREIGN block", "FOREIGN block -1 0")).passed


def test_a_label_that_is_no_pin_gets_a_warning(pins):
    result = pins({"more": label("debug", 3, 2.5, 70)})
    assert result.passed
    assert "debug" in result.warnings[0]


def test_the_option_feeds_a_rule_of_the_settings_that_names_no_lef(pins, checked, tmp_path):
    pins(name="other")
    settings = 'tech = "sky130"\ntech_rules = false\nrule = [{kind = "pins", name = "ours", macro = "block"}]'
    result = checked(tmp_path / "block.gds", settings, lef=tmp_path / "block.lef")
    assert [(rule.name, rule.status) for rule in result.rules] == [("ours", "passed")]


def test_a_lef_of_another_cell_or_process_does_not_pass(pins):
    assert "has no macro other" in pins(name="other").rules[0].findings[0].message
    rule = pins(lef=LEF.replace("met4", "Metal9")).rules[0]
    assert (rule.status, "line 10" in rule.findings[0].message) == ("unchecked", True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("RECT 1 1 2 9 ;", "RECT 1 1 2 ;", "line 10: RECT needs an x and a y"),
        ("RECT 1 1 2 9 ;", "RECT 1 1 2 9", "line 10: RECT has no semicolon"),
        ("RECT 1 1 2 9", "RECT ITERATE 1 1 2 9 DO 9999 BY 9999 STEP 1 1", "line 10: ITERATE makes 99,980,001"),
        ("END block\n", "", "line 35: the file ends inside MACRO block"),
        ("  SIZE 20 BY 10 ;\n", "", "line 2: the macro block has no SIZE"),
        (LEF, "VERSION 5.7 ;", "line 1: this LEF has no MACRO"),
    ],
)
def test_a_faulty_lef_is_refused_with_its_line(pins, old, new, message):
    with pytest.raises(maskarea.ReadError, match=f"block.lef: {message}"):
        pins(lef=LEF.replace(old, new))


def test_layers_finds_shapes_and_texts_in_any_cell(judged, tmp_path):
    inner = gdstk.Cell("inner").add(box((2, 1), 0, 0, 1, 1), gdstk.Label("note", (0, 0), layer=7))
    top = gdstk.Cell("top").add(
        box((1, 0), 0, 0, 1, 1), gdstk.Reference(inner, (5, 0), columns=2, rows=1, spacing=(2, 0))
    )
    unplaced = gdstk.Cell("other").add(box((9, 0), 0, 0, 1, 1))
    gdstk.Library().add(top, inner, unplaced).write_gds(path := tmp_path / "chip.gds")

    def refused(keys):
        return {each.layer: each for each in judged(path, f'kind = "layers", {keys}', cell="top").findings}

    assert refused('allow = ["1/0", "2/*", "7/0"]') == {}
    findings = refused('allow = "1/0"')
    assert list(findings) == ["2/1", "7/0"]
    assert (findings["2/1"].value, findings["2/1"].bbox) == (2, (5000, 0, 8000, 1000))
    assert all("inner" in each.message for each in findings.values())
    assert list(refused('allow = ["1", "2", "7"], forbid = "2/1"')) == list(refused('forbid = "2"')) == ["2/1"]
    assert judged(path, 'kind = "layers", forbid = "met5"', cell="top").status == "unchecked"
    with pytest.raises(maskarea.ReadError, match="could never fail"):
        judged(path, 'kind = "layers"', cell="top")
