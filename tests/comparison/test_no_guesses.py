"""Wrong layouts that a name, a tie or a silent netlist must not excuse."""

import random

import gdstk
import pytest
from support.designs import WIDTH, Design, Drawing, box, found, leaf_cell, placed

import maskarea


def text(name, x, y, layer=1, texttype=5):
    return gdstk.Label(name, (x, y), layer=layer, texttype=texttype)


def row(*origins, cell=None):
    """Inverters whose signal pins are open. Their rails abut where they are WIDTH apart."""
    library = gdstk.Library()
    library.add(cell := cell or leaf_cell("lib_inv"))
    top = library.new_cell("top").add(*(placed(cell, origin, f"u{at}") for at, origin in enumerate(origins)))
    return library, top


def inverters(count, pins=""):
    return f"module top(); {' '.join(f'lib_inv u{at}({pins});' for at in range(count))} endmodule"


def rails(top, y=0):
    top.add(box(1, -3, y - 3, 0, y - 2), box(1, -3, y - 6, 0, y - 5))


@pytest.mark.parametrize("pins", ["", ".VDD(), .VSS()", ".VDD(p), .VSS(g)"])
def test_supply_pins_that_touch_nothing_differ(compared, pins):
    library, top = row((0, 0))
    result = compared(library, inverters(1, pins))
    assert sorted(each.parts[0].pins for each in result.opens) == [("u0/VDD",), ("u0/VSS",)]
    rails(top)
    assert compared(library, inverters(1, pins)).matched


def test_rails_that_nothing_names_must_still_be_joined(compared):
    assert compared(row((0, 0), (WIDTH, 0))[0], inverters(2)).matched
    library, top = row((0, 0), (WIDTH, 0), (0, 20))
    rails(top, 20)
    assert found(compared(library, inverters(3))) == {"opens": [("VDD", 2), ("VSS", 2)]}


def test_a_constant_floats_if_there_is_no_supply(compared):
    bare = gdstk.Cell("lib_inv").add(box(1, 0, 0, WIDTH, 1), text("A", 1, 0.5))
    assert len(compared(row((0, 0), (WIDTH, 0), cell=bare)[0], inverters(2, ".A(1'b1)")).opens) == 1


@pytest.mark.parametrize("names", [("VDD1", "VDD2"), ("core", "pads")])
def test_two_declared_supplies_are_two_nets(compared, names):
    library, top = row((0, 0), (0, 20))
    top.add(text("VDD1", 1, -2.5), text("VDD2", 1, 17.5), box(1, -3, -6, -2, 15), box(1, -3, 14, 0, 15))
    top.add(box(1, -3, -6, 0, -5))
    netlist = "module top(); supply1 {0}, {1}; lib_inv u0(.VDD({0})), u1(.VDD({1})); endmodule".format(*names)
    assert compared(library, netlist).matched
    top.add(box(1, WIDTH, -3, WIDTH + 2, -2), box(1, WIDTH, 17, WIDTH + 2, 18), box(1, WIDTH + 1, -3, WIDTH + 2, 18))
    assert len(compared(library, netlist).shorts) == 1


def test_a_supply_that_the_netlist_leaves_open_among_several_is_listed(compared):
    library, top = row((0, 0), (WIDTH, 0))
    top.add(text("VDD1", 1, -2.5), box(1, 0, 30, 1, 31), text("VDD2", 0.5, 30.5))
    assert any("several supplies is right for 2 pins" in note for note in compared(library, inverters(2)).not_checked)


def test_a_netlist_far_larger_than_the_layout_is_not_flattened(compared):
    netlist = "module a(); lib_inv u[999:0](); endmodule module top(); a v[999:0](); endmodule"
    with pytest.raises(maskarea.RequestError, match=r"1,000,000 instances, and cell top of .* places only 1\."):
        compared(row((0, 0))[0], netlist)


def test_a_fill_cell_on_a_signal_is_extra(compared):
    library, top = row((0, 0), (WIDTH, 0))
    library.add(fill := leaf_cell("lib_fill"))
    top.add(placed(fill, (0, 20), "f"))
    assert compared(library, inverters(2)).matched
    top.add(box(1, 1, 0, 2, 15))
    assert found(compared(library, inverters(2))) == {"extra": ["f"]}


@pytest.mark.parametrize("name", ["sub", "vbn", "VPB"])
def test_a_port_that_feeds_a_signal_pin_is_no_well(compared, name):
    netlist = f"module top(inout {name}); lib_inv u0(.A({name})), u1(); endmodule"
    assert found(compared(row((0, 0), (WIDTH, 0))[0], netlist)) == {"missing": [name]}


@pytest.mark.parametrize("pin", ["vbn", "VCC"])
def test_a_pin_is_a_well_only_if_its_text_is_on_one(compared, pin):
    def library(layer):
        cell = gdstk.Cell("lib_inv").add(gdstk.rectangle((0, 0), (1, 1), 68, 20), text("A", 0.5, 0.5, 68))
        return row((0, 0), cell=cell.add(text(pin, 0.5, 0.5, *layer)))[0]

    options = {"tech": "sky130", "stack": None, "labels": None}
    assert compared(library((64, 59)), inverters(1, f".{pin}(n)"), **options).matched
    with pytest.raises(maskarea.RequestError, match=f"has no pin {pin}"):
        compared(library((83, 44)), inverters(1, f".{pin}(n)"), **options)


@pytest.mark.parametrize(
    ("port", "pin", "is_excused"), [("inout", "input", True), ("inout", "output", False), ("output", "inout", False)]
)
def test_a_tie_excuses_no_declared_output(compared, port, pin, is_excused):
    library, top = row((0, 0), cell=leaf_cell("lib_m", ["ready"]))
    top.add(text("y", 1.5, 0), text("VDD", 1, -2.5), text("VSS", 1, -5.5), box(1, 1, -3, 2, 0))
    netlist = f"module lib_m({pin} ready); endmodule module top({port} y); lib_m u0(.ready(y)); endmodule"
    assert compared(library, netlist, ties="VDD=y").matched == is_excused


def chain():
    design = Design(ports=["a", "y"])
    design.add("lib_inv", "a", "n")
    design.add("lib_inv", "n", "y")
    return design, Drawing(design, random.Random(0)).library()


def test_letter_case_counts_in_verilog_and_not_in_spice(compared):
    design, library = chain()
    assert compared(library, design.spice().upper()).matched
    assert len(compared(library, design.verilog().replace("lib_inv u0", "lib_INV u0")).wrong_cells) == 1
    with pytest.raises(maskarea.RequestError, match="has no pin a"):
        compared(library, design.verilog().replace(".A(", ".a("))
    design.ports[0] = design.instances["u0"][1]["A"] = "A"
    assert found(compared(library, design.verilog())) == {"missing": ["A"], "extra": ["a"]}


def with_copy(name, *more, count=1):
    design, library = chain()
    library.add(copy := library["lib_inv"].copy(name).add(*more))
    for reference in library["top"].references[:count]:
        reference.cell = copy
    return library, design.verilog()


@pytest.mark.parametrize("name", ["lib_inv$1", "QX_lib_inv", "other"])
@pytest.mark.parametrize("count", [1, 2])
def test_an_identical_copy_is_that_cell(compared, name, count):
    library, netlist = with_copy(name, count=count)
    assert compared(library, netlist, cell="top").matched
    assert compared(library, chain()[1], cell="top").matched
    assert compared(chain()[1], library).matched


def test_a_similar_name_needs_an_equation(compared):
    library, netlist = with_copy("lib_inv$1", box(9, 0, 0, 1, 1))
    for reference in (netlist, chain()[1]):
        [wrong] = compared(library, reference).wrong_cells
        assert (wrong.expected, wrong.found) == ("lib_inv", "lib_inv$1")
        result = compared(library, reference, equate=["lib_inv=lib_inv$1", "lib_inv=gone"])
        assert result.matched
        assert any("lib_inv=lib_inv$1" in note for note in result.not_checked)
        assert any("does not place gone" in warning for warning in result.warnings)


def test_cells_with_other_pins_cannot_be_equated(compared):
    library, netlist = with_copy("big", text("B", 7.2, 0))
    with pytest.raises(maskarea.RequestError, match="only one of them has the pins B"):
        compared(library, netlist, equate="lib_inv=big")


def test_the_settings_equate_for_check(tmp_path):
    library, netlist = with_copy("big", box(9, 0, 0, 1, 1))
    library.write_gds(tmp_path / "chip.gds")
    (tmp_path / "chip.v").write_text(netlist)
    settings = (
        'layout = "chip.gds"\nnetlist = "chip.v"\nstack = ["1/0", "2/0", "3/0"]\nlabels = ["1/5=1/0", "3/5=3/0"]\n'
    )
    for more, status in (("", "failed"), ('equate = ["lib_inv=big"]', "passed")):
        (config := tmp_path / "maskarea.toml").write_text(settings + more)
        assert [rule.status for rule in maskarea.check(config=config).rules if rule.kind == "lvs"] == [status]
