"""Ports, supplies, constants, fill cells, macros, and shorts that are not one plain bridge."""

import random

import gdstk
import pytest
from support import designs
from support.designs import WIDTH, Design, Drawing, box, found, leaf_cell, placed

import maskarea


def small():
    design = Design(ports=["a", "b", "y", "z"])
    design.add("lib_nand", "a", "b", "n")
    design.add("lib_inv", "n", "y")
    design.add("lib_buf", "n", "z")
    return design


def drawn(design=None, **changes):
    """With some instances' pins changed, as in u0={"A": "b"}."""
    drawing = Drawing(design or small(), random.Random(0))
    for name, pins in changes.items():
        drawing.instances[name][1].update(pins)
    library = drawing.library()
    return drawing, library, library[drawing.design.name]


def label(top, text):
    return next(each for each in top.labels if each.text == text)


def tie(top, drawing, net, rail):
    """Joins a net's track to a rail, left of the cells. The wire to VSS passes over VDD."""
    y, x = drawing.tracks[net], -2 - 2 * (rail == "VSS")
    top.add(box(1, x, -1, x + 1, y + 1), box(2, x, y, x + 1, y + 1), box(2, x, -1, x + 1, 0))
    top.add(box(3, x, designs.RAILS[rail], x + 1, 0), box(2, x, designs.RAILS[rail], x + 1, designs.RAILS[rail] + 1))


def test_swapped_labels_are_two_miswired_ports(compared):
    _, library, top = drawn()
    y, z = label(top, "y"), label(top, "z")
    y.text, z.text = "z", "y"
    assert found(compared(library, small().verilog())) == {"miswired": [(None, "y", "y", "z"), (None, "z", "z", "y")]}


def test_a_port_that_only_one_side_has(compared):
    _, library, top = drawn()
    label(top, "y").text = "why"
    result = compared(library, small().verilog())
    assert found(result) == {"missing": ["y"], "extra": ["why"]}
    assert [(each.only_in, each.cell) for each in result.unpaired] == [("netlist", None), ("layout", None)]


def test_a_label_on_an_inner_net_is_checked_and_is_no_extra_port(compared):
    drawing, library, top = drawn()
    top.add(gdstk.Label("n", (-8, drawing.tracks["n"] + 0.5), layer=3, texttype=5))
    assert compared(library, small().verilog()).matched
    label(top, "n").origin = (-8, drawing.tracks["a"] + 0.5)
    assert found(compared(library, small().verilog())) == {"miswired": [(None, "n", "n", "a")]}


def test_a_pin_that_the_netlist_leaves_open_may_not_be_wired(compared):
    netlist = small().verilog().replace(".B(b)", ".B()")
    assert found(compared(drawn()[1], netlist)) == {"miswired": [("u0", "B", None, "b")]}


@pytest.mark.parametrize("supplies", [False, True])
def test_a_signal_on_a_supply_is_a_short_with_or_without_supply_pins(compared, supplies):
    drawing, library, top = drawn()
    tie(top, drawing, "n", "VDD")
    assert found(compared(library, small().verilog(supplies))) == {"shorts": [("VDD", "n")]}


@pytest.mark.parametrize("supplies", [False, True])
def test_a_cell_off_its_rail_is_an_open_with_or_without_supply_pins(compared, supplies):
    _, library, top = drawn()
    top.add(placed(library["lib_inv"], (100, 0), "lone"), box(1, 3 * WIDTH, -6, 100, -5))
    netlist = (
        small().verilog(supplies).replace("endmodule", f"lib_inv lone({'.VDD(VDD), .VSS(VSS)' * supplies}); endmodule")
    )
    result = compared(library, netlist)
    assert found(result) == {"opens": [("VDD", 2)]}
    assert result.opens[0].parts[-1].pins == ("lone/VDD",)


@pytest.mark.parametrize(("constant", "rail", "wrong_rail"), [("1'b0", "VSS", "VDD"), ("1'h1", "VDD", "VSS")])
def test_a_constant_is_its_supply(compared, constant, rail, wrong_rail):
    netlist = small().verilog().replace("endmodule", f"assign b = {constant}; endmodule")
    for own, is_right in ((rail, True), (wrong_rail, False), (None, False)):
        drawing, library, top = drawn()
        if own:
            tie(top, drawing, "b", own)
        assert compared(library, netlist).matched == is_right


def test_assign_joins_ports_and_its_absence_is_a_short(compared):
    design = small()
    design.ports.append("w")
    drawing, library, top = drawn(design)
    label(top, "w").origin = (-8, drawing.tracks["y"] + 0.5)
    assert compared(library, design.verilog().replace("endmodule", "assign w = y; endmodule")).matched
    assert found(compared(library, design.verilog())) == {"shorts": [("w", "y")]}


def test_fill_cells_that_the_netlist_leaves_out_are_counted(compared):
    filled = small()
    for _ in range(3):
        filled.add("lib_fill")
    result = compared(drawn(filled)[1], small().verilog())
    assert (result.matched, result.fill_count, result.instance_count) == (True, 3, 3)
    assert found(compared(drawn()[1], filled.verilog())) == {"missing": ["u3", "u4", "u5"]}


def test_a_wire_on_a_cells_inner_net_is_a_short(compared):
    drawing, library, top = drawn()
    left = drawing.origins["u1"]
    top.add(box(1, left + 3.5, 0.5, left + 7.2, 0.8))
    [short] = compared(library, small().verilog()).shorts
    assert short.nets == ("u1/(inner net)", "y")
    assert short.suspects[0].bbox == (1000 * left + 3500, 500, 1000 * left + 7200, 800)


def test_a_wrong_cell_with_a_wrong_wire_is_two_findings(compared):
    netlist = small().verilog().replace("lib_nand", "lib_nor")
    assert found(compared(drawn(u0={"A": "y"})[1], netlist)) == {
        "miswired": [("u0", "A", "a", "y")],
        "wrong_cells": [("u0", "lib_nor", "lib_nand")],
    }


def test_the_first_suspect_breaks_neither_net(compared):
    """The narrow link in `a` parts the nets too, and is smaller than the bridge, but it cuts off the port."""
    design = Design(ports=["a", "b"])
    design.add("lib_nand", "a", "b", "n")
    drawing, library, top = drawn(design)
    y = drawing.tracks["a"]
    top.remove(next(each for each in top.polygons if each.layer == 3 and each.bounding_box()[0] == (-10, y)))
    top.add(
        box(3, -10, y, -6, y + 1), box(3, -6, y, -5.9, y + 0.1), box(3, -5.9, y, -5, y + 1), box(3, -5, y, 2, y + 0.2)
    )
    top.add(box(3, -5.8, y + 1, -5.1, y + 2))
    [short] = compared(library, design.verilog()).shorts
    assert (short.suspects[0].bbox, short.bridge_count) == ((-5800, 1000 * y + 1000, -5100, 1000 * y + 2000), 1)


@pytest.mark.parametrize(("rows", "nets"), [((0, 0), ("a", "b")), ((0, 1), ("a", "b", "y"))])
def test_two_bridges_in_one_short_are_its_first_two_suspects(compared, rows, nets):
    drawing, library, top = drawn()
    bridges = [(x, drawing.tracks["a"] + 1 + 2 * row) for x, row in zip((-7, -4), rows, strict=True)]
    top.add(*(box(3, x, y, x + 1, y + 1) for x, y in bridges))
    [short] = compared(library, small().verilog()).shorts
    assert (short.nets, short.bridge_count) == (nets, 2)
    assert {shape.bbox[:2] for shape in short.suspects[:2]} == {(1000 * x, 1000 * y) for x, y in bridges}


def chip_of_macros(fault=None):
    """Two copies of a macro of random logic, whose `clk` is wired together. Also the two modules."""
    rng = random.Random(5)
    design = designs.random_logic(rng, 20)
    design.name = "macro"
    drawing = Drawing(design, rng)
    if fault:
        drawing.plant(fault)
    library = drawing.library()
    top, y = library.new_cell("chip"), drawing.tracks["clk"]
    top.add(*(placed(library["macro"], (0, 200 * copy), f"m{copy}") for copy in range(2)))
    top.add(box(3, -13, y, -12, y + 201), gdstk.Label("clk", (-12.5, y + 0.5), layer=3, texttype=5))
    top.add(*(box(3, -13, y + 200 * copy, -10, y + 200 * copy + 1) for copy in range(2)))
    for x, y in ((-16, -3), (-20, -6)):  # the rails
        top.add(box(3, x, y, x + 1, y + 201))
        top.add(
            *(box(layer, x, y + up, right, y + up + 1) for layer, right in ((1, -10), (2, x + 1)) for up in (0, 200))
        )
    return library, drawing, "module chip(input clk); macro m0(.clk(clk)), m1(.clk(clk)); endmodule", design.verilog()


def test_a_macro_with_a_module_is_compared_inside(compared):
    library, _, chip, macro = chip_of_macros()
    result = compared(library, chip, macro)
    assert (result.matched, result.instance_count, result.paired_by_name) == (True, 40, 40)
    library, drawing, chip, macro = chip_of_macros("wrong")
    [(name, *cells)] = drawing.expected["wrong_cells"]
    assert found(compared(library, macro, chip)) == {"wrong_cells": [(f"m0/{name}", *cells), (f"m1/{name}", *cells)]}


def test_a_macro_without_a_module_is_a_box_and_the_result_says_so(compared):
    library, _, chip, _ = chip_of_macros("wrong")
    result = compared(library, chip)
    assert (result.matched, result.instance_count) == (True, 2)
    assert any("inside of macro" in note for note in result.not_checked)
    assert not compared(library, chip.replace("m1(.clk(clk))", "m1(.i0(clk))")).matched


def test_an_empty_macro_does_not_match_its_module(compared):
    library, _, chip, macro = chip_of_macros()
    library["macro"].remove(*library["macro"].references)
    assert len(compared(library, chip, macro, cell="chip").missing) == 40


def test_the_hierarchies_need_not_agree(compared):
    netlist = """
        module half(input i, output [1:0] o); lib_inv u1(.A(i), .Y(o[1])); lib_buf u2(.A(i), .X(o[0])); endmodule
        module top(input a, b, output y, z); lib_nand u0(.A(a), .B(b), .Y(n)); half h(n, {y, z}); endmodule
    """
    result = compared(
        Drawing(small(), random.Random(0)).library(lambda name: name if name == "u0" else f"h_{name}"), netlist
    )
    assert (result.matched, result.paired_by_name) == (True, 3)


def test_the_bus_of_a_box_takes_its_bits_from_the_labels(compared):
    library = gdstk.Library()
    top, ram = library.new_cell("top"), leaf_cell("ram", ["D<0>", "D<1>"])
    library.add(ram)
    top.add(placed(ram, (0, 0), "r"), *(box(1, -2, y, 0, y + 1) for y in designs.RAILS.values()))
    top.add(*(gdstk.Label(f"d[{bit}]", (1.5 + 2 * bit, 0), layer=1, texttype=5) for bit in range(2)))
    netlist = "module top(input [1:0] d); ram r(.D(%s)); endmodule"
    assert compared(library, netlist % "d").matched
    assert len(compared(library, netlist % "{d[0], d[1]}").miswired) == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("lib_inv u1", "alu u1", r"netlist: line 7: the module alu is missing"),
        (".Y(y)", ".Z(y)", r"netlist: line 7: the layout's cell lib_inv has no pin Z"),
        ("endmodule", "always @(a) y = b;\nendmodule", r"netlist: line 9: `always` makes module top behavioural"),
    ],
)
def test_a_netlist_that_cannot_be_compared_gets_one_message(compared, old, new, words):
    with pytest.raises(maskarea.MaskareaError, match=words):
        compared(drawn()[1], small().verilog().replace(old, new))


def test_pins_off_the_stack_are_refused_and_not_passed_over(compared):
    library = drawn()[1]
    label(library["lib_inv"], "A").layer = 9
    with pytest.raises(maskarea.RequestError, match="not on a label layer of the stack"):
        compared(library, small().verilog())


def test_another_design_is_one_message_and_another_revision_is_a_few_findings(compared):
    one, other = (designs.random_logic(random.Random(seed), 200) for seed in range(2))
    library = drawn(one)[1]
    result = compared(library, other.verilog())
    assert not result.matched
    assert len(result.findings) <= 60 < 100 < result.finding_count
    assert "another design or revision" in result.warnings[0]
    other.name = "other"
    with pytest.raises(maskarea.RequestError, match="line 1: other is another design than cell top"):
        compared(library, other.verilog())


def test_a_tie_does_not_excuse_an_output_that_is_driven(compared):
    drawing, library, top = drawn()
    tie(top, drawing, "y", "VSS")
    assert found(compared(library, small().verilog(), ties="VSS=y")) == {"shorts": [("VSS", "y")]}


def test_must_connect_joins_the_pieces_of_a_label_and_says_so(compared):
    _, library, top = drawn()
    top.add(box(3, -20, 0, -19, 1), gdstk.Label("a", (-19.5, 0.5), layer=3, texttype=5))
    assert found(compared(library, small().verilog())) == {"opens": [("a", 2)]}
    result = compared(library, small().verilog(), must_connect="a")
    assert (result.matched, result.not_checked[-1]) == (True, "Opens of a, which the parent is said to join.")


def test_well_pins_and_ports_are_listed_as_not_checked(compared):
    netlist = small().verilog().replace("top(", "top(VPB, ").replace(".Y(y)", ".Y(y), .VPB(VPB), .VNB(VSS)")
    result = compared(drawn()[1], netlist)
    assert result.matched
    assert any(note.startswith("The pins VNB, VPB") for note in result.not_checked)


def test_a_cell_with_a_pin_in_two_pieces_needs_both_wired(compared):
    drawing, library, top = drawn()
    library["lib_inv"].add(gdstk.Label("A", (7.2, 0), layer=1, texttype=5))
    assert found(compared(library, small().verilog())) == {"opens": [("n", 2)]}
    left = drawing.origins["u1"]
    top.add(
        box(1, left + 1, -1.5, left + 2, -1),
        box(1, left + 1, -1.8, left + 7.5, -1.5),
        box(1, left + 7, -1.5, left + 7.5, -1),
    )
    assert compared(library, small().verilog()).matched


def test_like_cells_on_two_supplies_pair_by_their_supply(compared):
    library = gdstk.Library()
    top, cell = library.new_cell("top"), leaf_cell("lib_inv")
    library.add(cell)
    for number, y in enumerate((0, 20)):
        top.add(placed(cell, (0, y), None), gdstk.Label(f"VDD{2 - number}", (1, y - 2.5), layer=1, texttype=5))
        top.add(box(1, -2, y - 6, 0, y - 5), box(1, -2, -6, -1, 15))
    netlist = "module top(inout VDD1, VDD2); lib_inv a(.VDD(VDD1)), b(.VDD(%s)); endmodule"
    assert compared(library, netlist % "VDD2").matched
    assert [each.found for each in compared(library, netlist % "VDD1").miswired] == ["VDD2"]
