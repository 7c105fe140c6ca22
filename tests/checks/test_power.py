"""The power rule, the erc group and ties, on a row of inverters in sky130's layers."""

import re
from pathlib import Path

import gdstk
import pytest

import maskarea
from maskarea.connectivity.nets.ties import read_ties
from maskarea.tech.loading import load_technology, preset_path

REPORTS = Path(__file__).parents[1] / "reports"
LAYERS = {
    **{"nwell": (64, 20), "diff": (65, 20), "tap": (65, 44), "poly": (66, 20), "resistor": (66, 13)},
    **{"licon1": (66, 44), "li1": (67, 20), "mcon": (67, 44), "met1": (68, 20), "via": (68, 44), "met2": (69, 20)},
    "pad": (76, 20),
}


def draw(cell, shapes, labels=()):
    cell.add(*(gdstk.rectangle(sides[:2], sides[2:], *LAYERS[layer]) for layer, *sides in shapes))
    cell.add(*(gdstk.Label(name, (x, y), layer=LAYERS[layer][0], texttype=5) for name, layer, x, y in labels))
    return cell


class Chip:
    """Two rows of two inverters, from `in` to `out`. Straps on met2 at the left feed the rails."""

    def __init__(self, folder):
        self.folder, self.library = folder, gdstk.Library()
        self.inverter = draw(
            self.library.new_cell("inv"),
            [
                *[("met1", 0, 0, 10, 1), ("met1", 0, 9, 10, 10), ("diff", 2, 6, 8, 8), ("poly", 4.5, 2, 5.5, 8.5)],
                *[("licon1", 4.7, 3, 5.3, 4), ("li1", 1, 3, 5.3, 4), ("licon1", 6, 6.5, 7, 7.5), ("li1", 6, 3, 9, 7.5)],
            ],
            [("VGND", "met1", 5, 0.5), ("VPWR", "met1", 5, 9.5), ("A", "li1", 2, 3.5), ("Y", "li1", 8, 3.5)],
        )
        self.shapes = [("met2", -4, 0, -3, 30), ("met2", -2, 0, -1, 30)]
        self.labels = [("VGND", "met2", -3.5, 15), ("VPWR", "met2", -1.5, 15)]
        self.places, self.others = {}, []
        for row, y in enumerate((0, 20)):
            self.shapes += [("met1", -4, y, 0, y + 1), ("met1", -2, y + 9, 0, y + 10), ("li1", 8, y + 3, 12, y + 4)]
            self.shapes += [("via", -4, y, -3, y + 1), ("via", -2, y + 9, -1, y + 10)]
            self.labels += [(f"in[{row}]", "li1", 2, y + 3.5), (f"out[{row}]", "li1", 18, y + 3.5)]
            self.places |= {f"u{row}{column}": {"origin": (10 * column, y)} for column in range(2)}

    def write(self, *, as_macro=False):
        top = draw(self.library.new_cell("core" if as_macro else "TOP"), self.shapes, self.labels)
        top.add(*self.others)
        for name, place in self.places.items():
            top.add(gdstk.Reference(self.inverter, **place).set_gds_property(61, name))
        if as_macro:
            outer = draw(self.library.new_cell("TOP"), [], self.labels)
            outer.add(gdstk.Reference(top).set_gds_property(61, "cpu"))
        self.library.write_gds(self.folder / "chip.gds")
        return self.folder / "chip.gds"

    def rule(self, name, *, as_macro=False, **options):
        return rule_of(self.write(as_macro=as_macro), name, **options)


def rule_of(path, name, tech="sky130", **options):
    technology = load_technology(tech)
    tables = tuple(
        table for table in technology.rules if table.text("name") in (name, "met1 min area", "Metal5 min area (M5.d)")
    )
    result = maskarea.check(
        path,
        tech=technology.with_deck()._replace(read_rules=tables),
        groups={t.text("group") for t in tables} - {None},
        **options,
    )
    return next(rule for rule in result.rules if rule.name == name)


def messages(rule):
    return [finding.message.partition(". ")[0] for finding in rule.findings]


@pytest.fixture
def chip(tmp_path):
    return Chip(tmp_path)


@pytest.mark.parametrize("name", ["power", "floating gates", "abutting supplies"])
def test_a_sound_chip_passes(chip, name):
    assert chip.rule(name).status == "passed"


@pytest.mark.parametrize(("as_macro", "prefix"), [(False, ""), (True, "cpu/")])
def test_a_rail_without_its_via_is_one_finding(chip, as_macro, prefix):
    chip.shapes.remove(("via", -2, 29, -1, 30))
    rule = chip.rule("power", as_macro=as_macro)
    assert messages(rule) == [f"VPWR of {prefix}u10, {prefix}u11 reaches no supply"]
    assert rule.findings[0].bbox == (-2000, 29000, 20000, 30000)


def test_a_technology_that_names_no_supplies_has_the_usual_ones_and_the_rule(chip):
    tables = re.split(r"(?m)^(?=\[)", preset_path("sky130").read_text())
    kept = [each for each in tables if each.startswith(("[layers]", "[[stack]]")) or 'kind = "opens"' in each]
    (chip.folder / "copy.toml").write_text("".join(kept))
    chip.labels[1:2] = []
    chip.shapes += [("pad", -2, 14, -1, 15)]
    chip.shapes.remove(("via", -2, 29, -1, 30))
    rule = chip.rule("power", tech=chip.folder / "copy.toml")
    assert messages(rule) == ["VPWR of u10, u11 reaches no supply"]


def test_a_cell_on_no_rail_is_one_finding(chip):
    chip.places["stray"] = {"origin": (50, 50)}
    assert messages(chip.rule("power")) == ["VGND and VPWR of stray (inv) reach no supply"]


def test_a_flipped_cell_is_on_the_wrong_supplies(chip):
    chip.places["u01"] = {"origin": (10, 10), "x_reflection": True}
    [finding] = chip.rule("power").findings
    assert "VGND of u01 (inv) is on VPWR, which is not ground" in finding.message
    assert "VPWR of u01 (inv) is on VGND, which is not power" in finding.message


def test_a_supply_may_have_any_label_or_a_pad(chip):
    chip.labels[:2] = [("my ground", "met2", -3.5, 15)]
    chip.shapes += [("pad", -2, 14, -1, 15)]
    chip.shapes.remove(("via", -4, 20, -3, 21))
    assert messages(chip.rule("power")) == ["VGND of u10, u11 reaches no supply"]


@pytest.mark.parametrize(("gone", "kinds"), [(2, "power or ground"), (1, "ground")])
def test_without_supply_labels_power_is_unchecked(chip, gone, kinds):
    del chip.labels[:gone]
    rule = chip.rule("power")
    assert (rule.status, f"where {kinds} comes in" in rule.findings[0].message) == ("unchecked", True)


def test_a_rail_whose_via_only_abuts_the_strap_is_not_fed(chip):
    chip.shapes.remove(("via", -2, 29, -1, 30))
    chip.shapes.append(("via", -1, 29, 0, 30))
    assert messages(chip.rule("power")) == ["VPWR of u10, u11 reaches no supply"]


def test_a_cell_that_meets_its_rails_only_in_corners_is_not_fed(chip):
    chip.places["askew"] = {"origin": (20, 21)}
    assert messages(chip.rule("power")) == ["VGND and VPWR of askew (inv) reach no supply"]


def test_an_input_that_hangs_on_a_corner_floats(chip):
    chip.shapes.remove(("li1", 8, 23, 12, 24))
    chip.shapes.append(("li1", 8, 24, 11, 25))
    assert messages(chip.rule("floating gates")) == ["Nothing drives the gates on u11/A"]


def test_an_input_without_its_wire_floats(chip):
    chip.shapes.remove(("li1", 8, 23, 12, 24))
    [finding] = chip.rule("floating gates").findings
    assert (finding.nets, finding.bbox) == (("u11/A",), (12000, 23500, 12000, 23500))


def test_a_diode_drives_nothing_but_a_resistor_to_a_driver_does(chip):
    chip.shapes.remove(("li1", 8, 23, 12, 24))
    chip.shapes += [("diff", 11, 23, 12, 24), ("licon1", 11, 23, 12, 24)]
    assert chip.rule("floating gates").finding_count == 1
    resistor = Chip(chip.folder)
    resistor.shapes = [
        *chip.shapes,
        ("poly", 8, 23, 14.5, 24),
        ("resistor", 9.2, 22, 9.8, 25),
        ("licon1", 8, 23, 9, 24),
    ]
    assert resistor.rule("floating gates").status == "passed"


def test_a_gate_that_floats_inside_a_cell_is_one_finding_for_all_copies(chip):
    draw(chip.inverter, [("poly", 3, 5.5, 3.5, 8.5)])
    assert messages(chip.rule("floating gates")) == [
        "Nothing drives 4 nets with a gate inside 4 copies of inv, such as u00"
    ]


def test_a_loose_transistor_floats(chip):
    chip.shapes += [("diff", 50, 0, 56, 2), ("poly", 52, -1, 53, 3)]
    assert [finding.bbox for finding in chip.rule("floating gates").findings] == [(52000, -1000, 53000, 3000)]


def test_the_reported_cases():
    assert messages(rule_of(REPORTS / "macro_unpowered.gds", "power")) == [
        "VGND and VPWR of macro@35,0 reach no supply"
    ]
    wells = REPORTS / "well_joins_two_supplies.gds", "supplies in one well"
    assert [(each.nets, each.bbox) for each in rule_of(*wells).findings] == [(("VAPWR", "VPWR"), (0, 0, 20000, 4000))]
    assert rule_of(*wells, ties="VPWR=VAPWR").passed
    pads = REPORTS / "pads_short_when_abutted.gds", "abutting supplies", "ihp-sg13g2"
    assert [(each.nets, each.bbox[0]) for each in rule_of(*pads).findings] == [(("iovdd", "vdd"), 20000)]
    assert rule_of(*pads, ties="vdd=iovdd").passed


def test_two_libraries_may_name_one_supply_differently(chip):
    other = draw(chip.library.new_cell("other"), [("met1", 0, 9, 5, 10)], [("VDD", "met1", 1, 9.5)])
    chip.library.new_cell("row").add(gdstk.Reference(chip.inverter), gdstk.Reference(other, (10, 0)))
    chip.library.write_gds(chip.folder / "row.gds")
    assert rule_of(chip.folder / "row.gds", "abutting supplies").status == "passed"


@pytest.mark.parametrize(
    ("ties", "labels", "left"),
    [
        (["VGND=out[*]"], "VGND out[0] out[1]", "VGND"),
        (["VGND=out[*]"], "VGND clk out[0]", "VGND clk"),
        (["VGND=out[*]"], "out[0] out[1]", "out[0] out[1]"),
        (["VGND=out[*]", "VGND=oe[*]"], "VGND oe[2] out[0]", "VGND"),
        (["VGND=out[*]", "VPWR=out[*]"], "VGND VPWR out[0]", "VGND VPWR"),
        (["a=b", "c=d", "b=c"], "a b c d", "a"),
    ],
)
def test_ties_excuse_only_what_they_name(ties, labels, left):
    assert read_ties(ties).distinct(labels.split()) == left.split()


def test_a_tie_settles_a_short_and_the_message_gives_it():
    tied, shorted = REPORTS / "ports_tied_on_purpose.gds", REPORTS / "ports_tied_and_shorted.gds"
    assert "--tie 'rst=oeb[*]'" in rule_of(tied, "shorts").findings[0].message
    assert rule_of(tied, "shorts", ties="rst=oeb[*]").passed
    assert [each.nets for each in rule_of(shorted, "shorts", ties="rst=oeb[*]").findings] == [("clk", "rst")]
    result = maskarea.nets(tied, tech="sky130", ties=["rst=oeb[*]", "rst=typo"])
    assert (result.shorts, result.tied[0].labels) == ((), ("oeb[0]", "oeb[1]", "rst"))
    assert result.warnings == ("A tie names typo, which matches no label.",)
    with pytest.raises(maskarea.RequestError, match="a tie joins labels with ="):
        maskarea.nets(tied, tech="sky130", ties="rst")


def test_trace_takes_pins(chip):
    path = chip.write(as_macro=True)
    assert maskarea.trace(path, "cpu/u00/Y", "inv@10,0/A", tech="sky130").connected
    assert not maskarea.trace(path, "cpu/u00/Y", "cpu/VPWR", tech="sky130").connected
    for end, words in ("cpu/u0/Y", "no instance cpu/u0. Did you mean"), ("cpu/u00/Z", "Its pins are A, VGND"):
        with pytest.raises(maskarea.RequestError, match=words):
            maskarea.trace(path, end, "VPWR", tech="sky130")


@pytest.mark.parametrize("is_flattened", [False, True])
def test_an_antenna_finding_names_the_pin(chip, is_flattened):
    if is_flattened:  # by a slanted wire on their rail, along with a filler whose well reaches over the gate
        shapes = [("met1", 0, 0, 1, 1), ("nwell", -12, 0, 1, 10)]
        filler = draw(chip.library.new_cell("fill"), shapes, [("VGND", "met1", 0.5, 0.5)])
        wire = chip.library.new_cell("wire").add(gdstk.Polygon([(19, 20), (21, 20), (20, 19)], *LAYERS["met1"]))
        chip.others = [gdstk.Reference(filler, (20, 20)), gdstk.Reference(wire)]
    chip.shapes.remove(("li1", 8, 23, 12, 24))
    chip.shapes += [("mcon", 11, 23, 12, 24), ("met1", 11, 23, 9000, 24)]
    [finding] = chip.rule("met1 antenna").findings
    assert ("gate of u11/A at" in finding.message, finding.nets) == (True, ("u11/A",))


@pytest.mark.parametrize(
    ("name", "kind"),
    [("vccd1", "power"), ("VDD!", "power"), ("vdd1v8", "power"), ("VSS_3V3", "ground"), ("vdd_ok", None), ("A1", None)],
)
def test_supplies_go_by_their_names(name, kind):
    assert load_technology("sky130").supplies.kind(name) == kind


def test_past_the_limit_the_rules_are_unchecked(chip):
    chip.places["bank"] = {"origin": (100, 0), "columns": 3000, "rows": 3000, "spacing": (20, 20)}
    path = chip.write()
    assert [rule_of(path, name).status for name in ("power", "floating gates")] == ["unchecked", "unchecked"]


def test_a_memory_is_checked_at_its_own_pins(chip):
    memory = chip.library.new_cell("memory").add(
        gdstk.Reference(chip.inverter, columns=200, rows=200, spacing=(10, 20))
    )
    top = draw(gdstk.Cell("TOP"), [], [("VPWR", "met1", 5, 9.5)]).add(gdstk.Reference(memory))
    draw(memory, [], [("VPWR", "met1", 5, 29.5)])
    chip.library.add(top).write_gds(chip.folder / "memory.gds")
    rule = rule_of(chip.folder / "memory.gds", "power")
    assert messages(rule) == ["VPWR of memory@0,0 reaches no supply"]
    assert rule._not_checked == ("Supply pins inside memory: check each with --cell.",)
