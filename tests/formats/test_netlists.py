"""Verilog and SPICE, down to a flat netlist."""

import gzip
import random

import pytest

from maskarea import LimitError, MaskareaError, ReadError
from maskarea.circuit.flatten import ModuleTree
from maskarea.formats.netlists.read import read_design


@pytest.fixture
def flat(tmp_path):
    """Each instance's cell and the names of the nets at its pins."""

    def read(*texts):
        files = [tmp_path / f"n{number}" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_bytes(text if isinstance(text, bytes) else text.encode())
        modules = read_design(files)
        netlist = ModuleTree(modules, modules.top("top")).flattened()
        nets = (netlist.net_names[net] if net >= 0 else None for net in netlist.pin_nets)
        kinds = map(netlist.kinds.__getitem__, netlist.instance_kinds)
        return {
            name: (kind.cell, {pin: next(nets) for pin in kind.pins})
            for name, kind in zip(netlist.instance_names, kinds, strict=True)
        }

    return read


def module(body, header="a, y"):
    return f"module top({header});\ninput [3:0] a; output y;\n{body}\nendmodule\n"


@pytest.mark.parametrize(
    ("expression", "nets"),
    [
        ("y", ["y"]),
        ("a[2]", ["a[2]"]),
        (" a [ 1 + 1 ] ", ["a[2]"]),
        ("\\y ", ["y"]),
        ("\\odd(name);//[3] ", ["odd(name);//[3]"]),
        ("\\b.c [1]", ["b.c[1]"]),
        ("", [None]),
        ("1'bx", [None]),
        ("1", ["1'b1"]),
        ("a", ["a[3]", "a[2]", "a[1]", "a[0]"]),
        ("a[2:1]", ["a[2]", "a[1]"]),
        ("a[1 +: 2]", ["a[2]", "a[1]"]),
        ("up[1 +: 2]", ["up[1]", "up[2]"]),
        ("3'h5", ["1'b1", "1'b0", "1'b1"]),
        ("2'sd1", ["1'b0", "1'b1"]),
        ("{y, {2{a[0]}}, {1'b0}}", ["y", "a[0]", "a[0]", "1'b0"]),
    ],
)
def test_connections(flat, expression, nets):
    [(_, pins)] = flat(module(f"wire [1:0] \\b.c ; wire [0:3] up; cell u(.P({expression}));")).values()
    assert list(pins.values()) == nets
    assert list(pins) == (["P"] if len(nets) == 1 else [f"P[{bit}]" for bit in reversed(range(len(nets)))])


def test_the_quick_path_and_the_tokens_read_alike(flat):
    rng = random.Random(0)
    nets = ["y", "a[0]", "a[3]", "w", "\\w ", "\\a[0] ", "\\x) ", "\\(x ", "\\;x ", "", " y "]
    lines = [
        f"c{rng.randrange(3)} %s \\u{number}{rng.choice('(;)/')} ("
        + rng.choice([",", " ,\n "]).join(f".{pin}({rng.choice(nets)})" for pin in rng.sample("ABC", rng.randrange(4)))
        + ");"
        for number in range(300)
    ]
    plain, with_parameters = (flat(module("\n".join(line % hash for line in lines))) for hash in ("", "#(.W(1))"))
    assert plain == with_parameters
    assert len(plain) == 300


def test_assign_joins_nets_under_the_best_name(flat):
    body = "wire [1:0] w; assign {y, _1_} = w, state = _1_; wire one = 1'b1; cell u(.A(w[1]), .B(_1_), .C(one));"
    assert flat(module(body))["u"][1] == {"A": "y", "B": "w[0]", "C": "one"}


def test_an_array_of_instances_deals_out_a_bus_and_shares_a_wire(flat):
    assert flat(module("buf2 b[0:1] (.A(a[3:2]), .EN(y));")) == {
        "b[0]": ("buf2", {"A": "a[3]", "EN": "y"}),
        "b[1]": ("buf2", {"A": "a[2]", "EN": "y"}),
    }


def test_modules_in_several_files_are_opened_and_boxes_are_not(flat):
    library = """
        (* blackbox *) module ram(input [0:1] D); always @(D) ; endmodule
        `celldefine
        module inv(Y, A); output Y; input A; not (Y, A); specify (A => Y) = 1; endspecify endmodule
        `endcelldefine
        module unused(input a); initial $display("x"); endmodule
    """
    pair = """
        module pair #(parameter W = 2) (input [W-1:0] i, output o, idle);
            inv u(n, i[1]); ram r(.D({n, idle}));
        endmodule
    """
    assert flat(module("pair p(.i(a[1:0]), .o(y), .idle());"), gzip.compress(pair.encode()), library) == {
        "p/u": ("inv", {"Y": "p/n", "A": "a[1]"}),
        "p/r": ("ram", {"D[0]": "p/n", "D[1]": "p/idle"}),
    }


def test_directives_comments_and_line_ends(flat, tmp_path):
    (tmp_path / "defs.vh").write_text("`define TOP_BIT (`WIDTH - 1) // the last\n`define WIDTH 4\n")
    body = """(* src = "a;b" *) cell /* cell v(); */ u( // .X(y),
        `ifdef USE_POWER_PINS .VDD(vdd), `endif
        `ifndef WIDTH .A(y) `elsif NO .A(y) `else .A(a[`TOP_BIT]) `endif );"""
    text = f'\ufeff`timescale 1ns / 1ps\n`include "defs.vh"\n{module(body)}'.replace("\n", "\r\n")
    assert flat(text) == {"u": ("cell", {"VDD": "vdd", "A": "a[3]"})}


def test_spice_and_cdl(flat):
    text = """A title
        .GLOBAL vss
        .SUBCKT inv A Y
        MN Y A vss vss nch w=1u
        .ENDS inv
        .subckt pair i o PARAMS: k=2
        X1 i mid / INV $ a comment
        X2 MID
        * between
        + vss inv m=1
        V0 o mid DC 0
        .ends
        .subckt top in\\[0\\] out VSS
        Xp in[0] out pair k = 3
        Xq 0 out inv m=2
        .ends
        .end
    """
    assert flat(text) == {
        "q[0]": ("inv", {"A": "1'b0", "Y": "out"}),
        "q[1]": ("inv", {"A": "1'b0", "Y": "out"}),
        "p/1": ("inv", {"A": "in[0]", "Y": "out"}),
        "p/2": ("inv", {"A": "out", "Y": "VSS"}),
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (module("always @(posedge a) y <= 1;"), "line 3: `always` makes module top behavioural"),
        (module("assign y = a[0] & a[1];"), "line 3: the operator & makes this behavioural"),
        (module("cell u(.A(~y));"), "line 3: the operator ~"),
        (module("cell u(.A(a[y]));"), "line 3: y is no constant"),
        (module("nand g(y, a[0], a[1]);"), "line 3: `nand` is a gate primitive"),
        (module("nmos g(y, a[0], a[1]);"), "line 3: `nmos` is a transistor"),
        (module("sub s();") + "module sub();\nreg m[0:3];\nendmodule", "line 6: the array m"),
        (module("cell u(.A(a[4]));"), r"line 3: a\[4\] lies outside the bus a\[3:0\]"),
        (module("cell u(.A(y), .A(y));"), "line 3: the pin A of u is connected twice"),
        (module("cell u(.A(y) .B(y));"), "line 3: expected '\\)', but found '.'"),
        (module("cell u(); cell u();"), "two instances named u"),
        (module("cell u(y);"), "line 3: the module or subcircuit cell is missing"),
        (module("top again();"), "line 3: module top places itself"),
        (module("sub s(.q(y));") + "module sub(input p); endmodule", "line 3: module sub .* has no port q"),
        (module("sub s(.p(a));") + "module sub(input p); endmodule", "line 3: the pin p of s has a width of 1"),
        (module("cell u(.A(`X));"), "line 3: the macro `X is not defined"),
        ("`define X `X\n" + module("cell u(.A(`X));"), "in terms of itself"),
        (module("wire [99999999:0] w;"), "line 3: this is 100,000,000 bits wide"),
        (module(f"cell u(.A({'{' * 200}y{'}' * 200}));"), "line 3: brackets nest"),
        (module("/* cell u();"), "line 3: this comment never ends"),
        (module("cell u(.A(y));")[:-16], "line 3: the file ends"),
        (module(""), "line 1: module top has no instances"),
        (module("cell u();") + module("cell v();"), "line 5: top is defined again"),
        (
            "module a(); c u(); endmodule module b(); c u(); endmodule",
            "line 1: no module is named after .* --module: a, b",
        ),
        (".subckt inv a y\n.ends\n.subckt top a\nX1 a inv\n.ends", "line 4: inv .* has 2 ports, but is given 1"),
        (".subckt top a\nX1 a inv\n", "line 1: subcircuit top has no .ends"),
        ("", "n0: this is empty"),
        ('{"modules": {}}', "n0: this is JSON"),
        (bytes(range(256)), "n0: this is not Verilog, SPICE"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) and "line" in value else "",
)
def test_bad_input_names_the_place_and_the_cause(flat, text, words):
    with pytest.raises(ReadError, match=words):
        flat(text)


def test_a_hierarchy_that_doubles_is_refused_at_once(flat):
    levels = [f"module m{level}(); m{level + 1} a(), b(); endmodule" for level in range(60)]
    with pytest.raises(LimitError, match="flattens to over"):
        flat("\n".join([module("m0 u();"), *levels]))


@pytest.mark.parametrize(
    "text",
    [
        "`define W 2\n"
        + module("wire [`W:0] w; assign w = {a[1:0], 1'b0}; s #(1) u[1:0] (.p(w[1:0])); // c\n")
        + "module s #(parameter K = 2*3) (input p); (* k *) c \\x (.A(p), .B({2{4'hf}})); endmodule",
        "* t\n.global g\n.subckt c a b\n.ends\n.subckt top a\nX1 a\n+ g / c m=2\nR1 a g 0\n.ends\n",
    ],
    ids=["verilog", "spice"],
)
def test_a_damaged_file_is_read_or_refused_with_a_message(flat, text):
    rng, refused = random.Random(1), 0
    assert flat(text)
    for _ in range(400):
        at = rng.randrange(len(text))
        try:
            flat(text[:at] + rng.choice(["", *"(){}[];,.:'`\\#=*/+ 09x\n"]) + text[at + rng.randrange(4) :])
        except MaskareaError:
            refused += 1
    assert 50 < refused < 400
