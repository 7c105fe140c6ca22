"""However Verilog says a circuit, its layout matches, and no other does."""

import copy
import random
from pathlib import Path

import gdstk
import pytest
from support.designs import CELLS, Design, Drawing, box, random_logic
from support.verilog_spellings import Speller

from maskarea import ReadError

YOSYS = Path(__file__).parent / "yosys"


def rewired(design, rng):
    """With one input on another net."""
    changed = copy.deepcopy(design)
    pins = rng.choice(list(changed.instances.values()))[1]
    pin = rng.choice(list(pins)[:-1])
    pins[pin] = rng.choice([port for port in design.ports if port != pins[pin]])
    return changed


@pytest.mark.parametrize("seed", range(30))
def test_every_spelling_matches_until_a_connection_changes(compared, seed):
    rng = random.Random(seed)
    design = random_logic(rng, 20)
    library = Drawing(design, rng).library(lambda name: None)
    assert compared(library, Speller(design, random.Random(seed)).text()).matched
    assert not compared(library, Speller(rewired(design, rng), random.Random(seed)).text()).matched


def synthesized():
    """From Yosys's BLIF. Two ports that it joins are one net here, under the name of the first."""
    lines = [line.split() for line in (YOSYS / "flat.blif").read_text().splitlines()]
    sources = {words[2]: words[1] for words in lines if words[:1] == [".names"] and len(words) == 3}

    def source(net):
        return source(sources[net]) if net in sources else net

    ports = {port: source(port) for words in lines if words[:1] in ([".inputs"], [".outputs"]) for port in words[1:]}
    names = {net: port for port, net in reversed(ports.items())}
    design = Design(ports=list(names.values()))
    for _, cell, *pins in (words for words in lines if words[:1] == [".subckt"]):
        nets = {pin: source(net) for pin, net in (each.split("=", 1) for each in pins)}
        design.add(cell, *(names.get(nets[pin], nets[pin]) for pin in CELLS[cell]))
    return design, {port: names[net] for port, net in ports.items() if names[net] != port}


@pytest.mark.parametrize("file", ["flat.v", "hierarchical.v"])
def test_what_yosys_writes(compared, file):
    def layout(design):
        drawing = Drawing(design, random.Random(0))
        library = drawing.library(lambda name: None)
        for port, net in joined.items():
            library["top"].add(gdstk.Label(port, (-8.5, drawing.tracks[net] + 0.5), layer=3, texttype=5))
        return library

    (design, joined), netlist = synthesized(), (YOSYS / file).read_text()
    result = compared(layout(design), netlist)
    assert result.matched
    assert result.instance_count == len(design.instances) > 30
    assert not compared(layout(rewired(design, random.Random(0))), netlist).matched


def one_buffer():
    design = Design(ports=["a", "y"])
    design.add("lib_buf", "a", "n")
    design.add("lib_inv", "n", "y")
    return design


@pytest.mark.parametrize("body", ["assign X = A & A;", "reg r; always @* r = A; assign X = r;", "buf (X, A);"])
def test_a_model_of_a_placed_cell_is_a_box_with_its_ports(compared, body):
    library = Drawing(one_buffer(), random.Random(0)).library()
    netlist = "module top(inout a, y); lib_buf u0({}); lib_inv u1(.A(n), .Y(y)); endmodule"
    model = f"module lib_buf(output X, input A); {body} endmodule"
    assert compared(library, netlist.format("n, a"), model).matched
    assert not compared(library, netlist.format("a, n"), model).matched


def test_a_model_that_is_only_a_wire_is_a_box_if_the_cell_has_gates(compared, tmp_path):
    library = Drawing(one_buffer(), random.Random(0)).library()
    netlists = one_buffer().verilog(), "module lib_buf(output X, input A); assign X = A; endmodule"
    tech = tmp_path / "tech.toml"
    tech.write_text('name = "toy"\n[layers]\npoly = "8/0"\ndiff = "9/0"\ngate = "poly & diff"\n')
    assert not compared(library, *netlists, tech=tech).matched  # it may be a broken feed-through
    library["lib_buf"].add(box(8, 0, 0, 1, 1), box(9, 0, 0, 1, 1))
    assert compared(library, *netlists, tech=tech).matched


@pytest.mark.parametrize("has_labels", [True, False])
def test_a_long_netlist_is_compared_alike_whether_or_not_its_cells_were_guessed(compared, has_labels):
    library = Drawing(one_buffer(), random.Random(0)).library()
    library.add(logo := gdstk.Cell("lib_logo").add(box(1, 0, 0, 1, 1)))
    if has_labels:
        logo.add(gdstk.Label("P", (0.5, 0.5), layer=1, texttype=5))
    library["top"].add(gdstk.Reference(logo, (0, 100)))
    netlist = one_buffer().verilog().replace("endmodule", f"lib_logo logo(); /*{' ' * 200_000}*/ endmodule")
    result = compared(library, netlist)
    assert (result.matched, result.instance_count) == (True, 3)
    assert not compared(library, netlist.replace(".A(n)", ".A(a)")).matched


def test_behaviour_in_the_netlist_of_a_macro_does_not_make_it_a_box(compared):
    library = Drawing(Design(one_buffer().instances, ["a", "y"], "block"), random.Random(0)).library()
    library.new_cell("top").add(gdstk.Reference(library["block"]))
    block = """module block(inout a, y);
        lib_buf u0(.A(a), .X(n));
        assign y = ~n;
    endmodule"""
    with pytest.raises(ReadError, match="line 3: the expression ~n is behavioural"):
        compared(library, "module top(); block b(.a(a), .y(y)); endmodule", block)
