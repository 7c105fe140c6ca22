"""Verilog, down to a flat netlist."""

import gzip
import os
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from maskarea import LimitError, MaskareaError, ReadError
from maskarea.circuit.flatten import ModuleTree
from maskarea.formats.netlists.read import DesignReading, read_design

LOW, HIGH = "1'b0", "1'b1"


def instances(files):
    """Each instance's cell and the names of the nets at its pins."""
    design = read_design(files)
    netlist = ModuleTree(design, design.top("top")).flattened()
    nets = (netlist.net_names[net] if net >= 0 else None for net in netlist.pin_nets)
    kinds = map(netlist.kinds.__getitem__, netlist.instance_kinds)
    return {
        name: (kind.cell, {pin: next(nets) for pin in kind.pins})
        for name, kind in zip(netlist.instance_names, kinds, strict=True)
    }


@pytest.fixture
def flat(tmp_path):
    def read(*texts):
        files = [tmp_path / f"n{number}" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return instances(files)

    return read


def module(body, header="a, y"):
    return f"module top({header});\ninput [3:0] a; output y;\n{body}\nendmodule\n"


@pytest.mark.parametrize(
    ("expression", "nets"),
    [
        ("y", ["y"]),
        (" a [ 1 + 1 ] ", ["a[2]"]),
        ("\\y ", ["y"]),
        ("Y", ["Y"]),
        ("\\odd(name);//[3] ", ["odd(name);//[3]"]),
        ("\\b.c [1]", ["b.c[1]"]),
        ("", [None]),
        ("1'bx", [None]),
        ("a", ["a[3]", "a[2]", "a[1]", "a[0]"]),
        ("a[2:1]", ["a[2]", "a[1]"]),
        ("a[1 +: 2]", ["a[2]", "a[1]"]),
        ("up[1 +: 2]", ["up[1]", "up[2]"]),
        ("up[2 -: 2]", ["up[1]", "up[2]"]),
        ("grid[1]", ["grid[1][1]", "grid[1][0]"]),
        ("3'h5", [HIGH, LOW, HIGH]),
        ("3'b1z0", [HIGH, None, LOW]),
        ("K[2:1]", [LOW, HIGH]),
        ("K[0] ? y : a[0]", ["a[0]"]),
        ("{y, {2{a[0]}}, {0{y}}, {1'b0}}", ["y", "a[0]", "a[0]", LOW]),
    ],
)
def test_connections(flat, expression, nets):
    declared = "wire [1:0] \\b.c ; wire [0:3] up; wire [1:0] grid [0:2]; localparam K = 4'd2;"
    pins = flat(module(f"{declared} gate first(.P(y)), u(.P({expression}));"))["u"][1]
    assert list(pins.values()) == nets
    assert list(pins) == (["P"] if len(nets) == 1 else [f"P[{bit}]" for bit in reversed(range(len(nets)))])


@pytest.mark.parametrize("use", ["assign {{n2, n1, n0}} = {}; ram u({{n2, n1, n0}});", "ram u({});", "ram #(3) u({});"])
@pytest.mark.parametrize(
    ("constant", "bits"),
    [("'1", "111"), ("1", "001"), ("-2", "110"), ("1'b1", "001"), ("1'sb1", "111"), ("2'sb01", "001"), ("~0", "111")],
)
def test_a_constant_is_extended_as_its_type_says(flat, use, constant, bits):
    pins = flat(module(use.format(constant)), "module ram #(parameter W = 3) (input [W-1:0] D); endmodule")["u"][1]
    assert list(pins.values()) == [f"1'b{bit}" for bit in bits]


def test_assign_joins_nets_under_the_best_name(flat):
    body = "wire [1:0] w; assign {y, _1_} = w, state = _1_; wire one = 1'b1; cell u(.A(w[1]), .B(_1_), .C(one));"
    assert flat(module(body))["u"][1] == {"A": "y", "B": "state", "C": "one"}


def test_supply_nets_stay_apart(tmp_path):
    (tmp_path / "n.v").write_text(module("supply1 VDD, VIO; supply0 VSS; gate u(.A(VDD), .B(VIO), .C(VSS));"))
    design = read_design([tmp_path / "n.v"])
    netlist = ModuleTree(design, design.top("top")).flattened()
    assert {netlist.net_names[net]: level for net, level in netlist.supplies.items()} == {"VDD": 1, "VIO": 1, "VSS": 0}


@pytest.mark.parametrize(
    "cell", ["", "module buf2(input A, EN); endmodule", "module buf2 #(W=1) (input A, EN); endmodule"]
)
@pytest.mark.parametrize(("bounds", "first", "second"), [("0:1", 0, 1), ("5:4", 5, 4)])
def test_an_array_of_instances_deals_out_a_bus_and_shares_a_wire(flat, cell, bounds, first, second):
    assert flat(module(f"buf2 {'#(2)' * ('#' in cell)} b[{bounds}] (.A(a[3:2]), .EN(y));") + cell) == {
        f"b[{first}]": ("buf2", {"A": "a[3]", "EN": "y"}),
        f"b[{second}]": ("buf2", {"A": "a[2]", "EN": "y"}),
    }


def test_connections_by_position_may_be_empty_or_too_few(flat):
    assert flat(module("gate u(a[0], , y);") + "module gate(input A, B, C, D); endmodule") == {
        "u": ("gate", {"A": "a[0]", "B": None, "C": "y"})
    }


@pytest.mark.parametrize("step", [1, -1])
def test_a_netlist_replaces_a_model_of_the_same_name(flat, step):
    subs = ["module sub(input p); always @(p) ; endmodule", "module sub(input p); gate g(.A(p)); endmodule"]
    assert flat(module("sub s(y);"), *subs[::step]) == {"s/g": ("gate", {"A": "y"})}


def test_two_models_of_one_cell_stay_a_model_if_their_ports_agree(tmp_path):
    for other, is_model in [("y, a", True), ("a, y", False)]:
        models = "module inv(inout y, a); not (y, a); endmodule "
        models += f"module inv(inout {other}); f g(.y); not (y, a); endmodule"
        (tmp_path / "n.v").write_text(models)
        assert read_design([tmp_path / "n.v"]).modules["inv"].is_model == is_model


def test_an_array_of_tran_joins_two_buses(flat):
    assert flat(module("wire [0:3] w; tran t[3:0] (w, a); gate u(.A(w[1]));")) == {"u": ("gate", {"A": "a[2]"})}


def test_indices_read_alike_on_the_first_instance_and_on_later_ones(flat):
    body = "wire [-2:1] w; wire [1:0] m [0:0]; gate p(.A(w[-1]), .B(m[0][1])), "
    body += "q(.A(w[-1]), .B(a[1 + 2])), r(.A(w[1]), .B(a[0]));"
    assert [list(pins.values()) for _, pins in flat(module(body)).values()] == [
        ["w[-1]", "m[0][1]"],
        ["w[-1]", "a[3]"],
        ["w[1]", "a[0]"],
    ]


def test_a_port_needs_no_direction(flat):
    sub = "module sub(p, q, idle); wire [1:0] q; gate g(.A(p), .B(q[1])); endmodule"
    assert flat(module("sub s(y, a[1:0], n);"), sub) == {"s/g": ("gate", {"A": "y", "B": "a[1]"})}


def test_wildcards_and_implicit_names_connect(flat):
    sub = "module sub(input [3:0] a, output y); gate g(.A(a[2]), .y); endmodule"
    assert flat(module("sub s(.*);"), sub) == {"s/g": ("gate", {"A": "a[2]", "y": "y"})}


def test_a_module_may_place_itself_with_other_parameters(flat):
    chain = """module chain #(parameter N = 0) (input i, output o);
        if (N == 0) assign o = i; else begin : more gate g(.A(i), .Y(n)); chain #(N - 1) c(n, o); end endmodule"""
    assert flat(module("chain #(2) c(a[0], y);"), chain) == {
        "c/more.g": ("gate", {"A": "a[0]", "Y": "c/more.n"}),
        "c/more.c/more.g": ("gate", {"A": "c/more.n", "Y": "y"}),
    }


def test_a_large_module_is_elaborated_once_for_all_its_instances(flat):
    row = "module row(input i);" + "".join(f"gate g{n}(.A(i));" for n in range(400)) + "endmodule"
    assert len(flat(module("".join(f"row r{n}(y);" for n in range(400))), row)) == 160_000


def test_words_that_only_systemverilog_reserves_are_names_in_plain_verilog(flat):
    modern = "module sub(input logic do_); gate g(.A(do_)); endmodule"
    assert flat(module("wire do, logic; sub bit(do);"), modern) == {"bit/g": ("gate", {"A": "do"})}


def test_modules_in_several_files_are_opened_and_boxes_are_not(flat):
    library = """
        (* blackbox *) module ram(input [0:1] D); always @(D) ; reg [63:0] words [0:1<<24]; endmodule
        `delay_mode_path `suppress_faults `default_decay_time infinite
        primitive flip(output y, input a); table 0 : 1; 1 : 0; endtable endprimitive
        `timescale 1ns / 1ps
        `celldefine
        module inv(Y, A); output Y; input A; flip #`UNIT_DELAY (Y, A); specify (A => Y) = 1; endspecify endmodule
        `endcelldefine
        module unused(input a); initial $display("x") endmodule
    """
    pair = """
        (* blackbox = 0, src = "blackbox" *) module pair #(parameter W = 2) (input [W-1:0] i, output o, idle);
            inv u(n, i[1]); ram r(.D({n, idle}));
        endmodule
    """
    assert flat(module("pair p(.i(a[1:0]), .o(y), .idle());"), gzip.compress(pair.encode()), library) == {
        "p/u": ("inv", {"Y": "p/n", "A": "a[1]"}),
        "p/r": ("ram", {"D[0]": "p/n", "D[1]": "p/idle"}),
    }


@pytest.mark.parametrize("saved", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
def test_directives_comments_and_line_ends(flat, tmp_path, saved):
    (tmp_path / "more").mkdir()
    (tmp_path / "more/defs.vh").write_bytes(saved('`define TOP_BIT (`WIDTH - 1) // the last\n`include "width.vh"\n'))
    (tmp_path / "more/width.vh").write_bytes(saved("`define WIDTH 4"))
    body = """(* src = "a;b" *) gate /* gate v(); */ u( // .X(y), in µm
        `ifdef USE_POWER_PINS .VDD(vdd), `endif
        `ifndef WIDTH .A(y) `elsif NO .A(y) `else .A(a[`TOP_BIT]) `endif );"""
    text = f'\ufeff`timescale 1ns / 1ps\n`include "more/defs.vh"\n{module(body)}'.replace("\n", "\r\n")
    assert flat(text) == {"u": ("gate", {"VDD": "vdd", "A": "a[3]"})}


def test_an_included_pipe_is_not_waited_for(flat, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(ReadError, match="line 1: the included file pipe is not there"):
        flat('`include "pipe"\n' + module("gate u();"))


SUB = "module sub #(parameter K = 0) (input [1:0] p); gate g(.A(p[K])); endmodule"
BAD = [
    (module("always @(posedge a) ;"), "line 3: `always` makes module top behavioural"),
    (module("assign y = a[0] & a[1];"), r"line 3: the expression a\[0\] & a\[1\] is behavioural"),
    (module("gate u(.A(~y));"), "line 3: the expression ~y"),
    (module("gate u(.A(a[y]));"), "line 3: y is no constant"),
    (module("nand g(y, a[0], a[1]);"), "line 3: `nand` is a gate primitive"),
    (module("nmos g(y, a[0], a[1]);"), "line 3: `nmos` is a transistor"),
    (module("tranif1 g(y, p, q);"), "line 3: `tranif1` is a transistor"),
    (module("reg r = 1; gate u(.A(r));"), "line 3: r has an initial value"),
    (module("gate t(.A(y)), u(.A(a[4]));"), r"line 3: a\[4\] lies outside the bus a\[3:0\]"),
    (module("gate u(.A(a[0:1]));"), "line 3: .*(reversed|other way)"),
    (module("sub #(2) s(a[1:0]);") + SUB, r"line 5: p\[2\] lies outside"),
    (module("sub #(.J(1)) s(a[1:0]);") + SUB, "line 3: .*'J'"),
    (module("sub #(1) s(a);") + SUB, "line 3: the pin p of s has a width of 2"),
    (module("sub s(a);") + SUB, "line 3: the pin p of s has a width of 2"),
    (module("sub s(~1'b0);") + SUB, "line 3: the pin p of s has a width of 2"),
    (module("sub s(.q(y));") + SUB, "line 3: module sub .* has no port q"),
    (module("sub s(a[1:0]); gate u(.A(s.p[0]));") + SUB, "line 3: "),
    (module("sub #(1) s(a[1:0]); gate u(.A(s.p[0]));") + SUB, "line 3: p is no net of this module"),
    (module("sub #(1) s(a[1:0]);") + SUB + " " + SUB.replace("[K]", "[0]"), "line 5: sub is defined again"),
    (module("sub #(1) s(a[1:0]);") + module("sub #(0) s(a[1:0]);") + SUB, "line 5: top is defined again"),
    (module("supply0 n; gate u(.A(n));") + module("supply1 n; gate u(.A(n));"), "line 5: top is defined again"),
    (module("gate u(.*);"), r"line 3: \.\* needs the module gate"),
    (module("gate u(.A(y), .A(y));"), "line 3: the pin A of u is connected twice"),
    (module("gate u(.A(y), y);"), "line 3: u mixes connections"),
    (module("gate u(.A(y) .B(y));"), "line 3: expected ','"),
    (module("gate u(); gate u();"), "line 3: redefinition of 'u'"),
    (module("gate u(y);"), "line 3: the module or subcircuit gate is missing"),
    (module("top again();"), "line 3: module top places itself"),
    ("`default_nettype none\nmodule top(); gate u(.A(n)); endmodule", "line 2: .*undeclared identifier 'n'"),
    (module("gate u(.A(`X));"), "line 3: the macro `X is not defined"),
    ("`define X `X\n" + module("gate u(.A(`X));"), "line 4: .*recursive"),
    ("`ifdef X\n" + module("gate u();"), "an `ifdef is still open"),
    (
        module(
            "gate u();\n`pragma protect begin_protected\n"
            "`pragma protect data_block\nAAAA\n`pragma protect end_protected"
        ),
        "encrypted",
    ),
    (module("/* gate u();"), "this comment never ends"),
    (module("gate u(.A(y));")[:-16], "line 3: .* top, from line 1, never ends"),
    (module("gate u();").replace("endmodule", "") + SUB, "top, from line 1, never ends"),
    (module("assign y = ' ;"), "line 3: "),
    (module(""), "line 1: module top has no instances"),
    (module("gate u();") + module("gate v();"), "line 5: top is defined again"),
    (module("ram r(.D(y));") + "(* blackbox *) module ram(input [`W:0] D); endmodule", "line 5: the macro `W"),
    ("module a(); c u(); endmodule module b(); c u(); endmodule", "line 1: no module is named after .* --module: a, b"),
    ("", "n0: this is empty"),
    ('{"modules": {}}', "n0: this is JSON"),
    (bytes(range(256)), "n0: "),
]


@pytest.mark.parametrize(("text", "words"), BAD, ids=[words for _, words in BAD])
def test_bad_input_names_the_place_and_the_cause(flat, text, words):
    with pytest.raises(ReadError, match=words):
        flat(text)


FAN_OUT = "`define M0\n" + "".join(f"`define M{n + 1} {f'`M{n} ' * 10}\n" for n in range(15))
LARGE = [
    (module("wire [9999999:0] w;"), "line 3: this is 10,000,000 bits wide"),
    (module("gate u(.A({2000{ {1000{y}} }}));"), "line 3: this is 2,000,000 bits wide"),
    (module("".join(f"wire [999999:0] w{n};" for n in range(31))), "line 3: module top has over 30,000,000 nets"),
    (module(f"gate u(.A({'{' * 300}y{'}' * 300}));"), "line 3: brackets or blocks nest"),
    (module("gate u[99999:0] ();"), "line 3: this array has over 65,536"),
    (module("sub #(1) u[99999:0] ();") + SUB, "line 3: this array has over 65,536"),
    (module("deep #(0) u();") + "module deep #(N = 0); deep #(N + 1) a(), b(); endmodule", "line 5: modules nest over"),
    (module("m0 u();") + "".join(f"module m{n}; m{n + 1} a(), b(); endmodule\n" for n in range(60)), "flattens to"),
    ('`include "n0"\n' + module("gate u();"), "line 1: files include each other over 50 deep"),
    (FAN_OUT + module("gate u(.A(y `M15));"), "line 19: `M15 takes over"),
    (module("for (genvar i = 0; i < 9999; i++) for (genvar k = 0; k < 9999; k++) gate u();"), "line 3: this generate"),
]


@pytest.mark.parametrize(("text", "words"), LARGE, ids=[words for _, words in LARGE])
def test_a_small_file_that_asks_for_too_much_is_refused(flat, text, words):
    with pytest.raises(LimitError, match=words):
        flat(text)
    assert flat(module("gate u();"))


def test_an_expression_that_overflows_the_stack_of_slang_gets_a_message(flat):
    with pytest.raises(MaskareaError, match=r"n0: line \d"):
        flat(module(f"gate u(); assign y = {'y+' * 100_000}y;"))


def test_readings_on_several_threads_and_a_dropped_one_do_not_mix(tmp_path):
    for number in range(12):
        (tmp_path / f"{number}.v").write_text(module(f"gate u{number}();"))
    DesignReading([tmp_path / "11.v"])
    with ThreadPoolExecutor(2) as pool:
        names = pool.map(lambda number: list(instances([tmp_path / f"{number}.v"])), range(12))
    assert list(names) == [[f"u{number}"] for number in range(12)]


def test_a_damaged_file_is_read_or_refused_with_a_message(flat):
    text = "`define W 2\n" + module("wire [`W:0] w; assign w = {a[1:0], 1'b0}; s #(1) u[1:0] (.p(w[1:0])); // c\n")
    text += "module s #(parameter K = 2*3) (input p); (* k *) c \\x (.A(p), .B({2{4'hf}})); tran (p, q); endmodule"
    rng, messages = random.Random(1), []
    assert flat(text)
    for _ in range(120):
        at = rng.randrange(len(text))
        try:
            flat(text[:at] + rng.choice(["", *"(){}[];,.:'`\\#=*/+ 09x\n"]) + text[at + rng.randrange(4) :])
        except MaskareaError as error:
            messages.append(str(error))
    assert 40 < len(messages) < 120
    assert [message for message in messages if "cannot be read" in message] == []
