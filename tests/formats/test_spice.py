"""SPICE and CDL, down to a flat netlist and its devices."""

import random

import pytest

from maskarea import LimitError, ReadError
from maskarea.circuit.flatten import ModuleTree
from maskarea.formats.netlists.read import read_design

INV = ".subckt inv A Y\n.ends\n"


def top(body, ports="a y"):
    """The body starts at line 2."""
    return f".subckt top {ports}\n{body}\n.ends\n{INV}"


@pytest.fixture
def tree(tmp_path):
    def read(*texts, **included):
        files = {f"n{number}": text for number, text in enumerate(texts)}
        for name, text in (files | included).items():
            (tmp_path / name).write_text(text)
        design = read_design([tmp_path / name for name in files])
        return ModuleTree(design, design.top("top"))

    return read


@pytest.fixture
def flat(tree):
    """Each instance's nets, by pin."""

    def read(*texts, **included):
        netlist = tree(*texts, **included).flattened()
        nets = (netlist.net_names[net] for net in netlist.pin_nets)
        kinds = zip(netlist.instance_names, netlist.instance_kinds, strict=True)
        return {name: {pin: next(nets) for pin in netlist.kinds[kind].pins} for name, kind in kinds}

    return read


@pytest.fixture
def value(tree):
    return lambda text, rest="": tree(top(f"M1 a a a a n w={text}") + rest).top.devices[0].parameters["w"]


@pytest.mark.parametrize(
    "text",
    [
        "A title\n" + top("X1 a y inv"),
        "X marks the title\n" + top("X1 a y inv"),
        top("X1 A,Y,INV"),
        top("X1 a \\\n y inv $comment"),
        top("X1 a y /\n+ inv"),
        top("X1 a y $[inv]"),
        top("X1 a $3 inv\n*.CONNECT \\$3\n*+ y"),
        top("X1 a m inv\nV1 m y"),
        top("X1 a y inv m=n\n.param n=0.1*10"),
        top("X1 a y inv\n.if (0)\n.include absent\n.endif"),
        top("X1 a y inv") + ".end\nNotes: anything (at all)\n.global a\n",
        top("X1 a y inv") + ".control\nlet x = 1\n.endc\n.tran 1n 1u\n.model n nmos (level=1)\n",
        top("X1 a y inv") + ".subckt unused a\nX1 a inv m=0.5\n.mystery\n.ends\n",
        ".subckt inv A Y\n.ends\n.end\n" + top("X1 a y inv"),
        ".if (0)\n.subckt inv Y A\n.ends\n.endif\n" + top("X1 a y inv"),
        ".subckt top a y\n.subckt inv Y A\n.ends\nX1 y a inv\n.ends\n" + INV,
        "**.subckt top a\n*+ y\nX1 a y inv\n**.ends\n" + INV,
        "X1 a y inv\n" + INV,
        ".global y g\n.connect y g\n" + top("X1 a g inv"),
        top("X1 a m inv\nX2 m y both") + ".subckt both p p\n.ends\n",
    ],
    ids=lambda text: "",
)
def test_forms_of_one_inverter(flat, text):
    assert flat(text)["1"] == {"A": "a", "Y": "y"}


def test_parameters_are_passed_down_and_choose_the_wiring(flat):
    chain = """.subckt chain i o n=1
        X0 i m inv
        .if (n > 1)
        X1 m o chain n={n-1}
        .else
        .connect m o
        .endif
        .ends\n"""
    assert flat(top("Xc a y chain n='k+1'") + chain, ".param k=5\n.param k=2\n") == {
        "c/0": {"A": "a", "Y": "c/m"},
        "c/1/0": {"A": "c/m", "Y": "c/1/m"},
        "c/1/1/0": {"A": "c/1/m", "Y": "y"},
    }


def test_a_callers_parameter_hides_a_global_one(flat):
    text = (
        top("Xp a y mid") + ".param k=1\n.subckt mid a y k=2\nXq a y low\n.ends\n.subckt low a y\nX1 a y inv m=k\n.ends"
    )
    assert list(flat(text)) == ["p/q/1[0]", "p/q/1[1]"]


def test_a_file_is_included_as_often_as_it_is_named(flat):
    text = top("Xp a y p\n.include body") + ".subckt p a y\n.lib library tt\n.ends\n"
    assert list(flat(text, body="X1 a y inv", library=".lib tt\n.include body\n.endl\n")) == ["1", "p/1"]


def test_a_global_holds_in_every_file(flat):
    text = top("Xp a p\nXq y p", "a y G") + ".subckt p i\nX1 i g inv\n.ends\n"
    assert [pins["Y"] for pins in flat(text, ".global g\n").values()] == ["G", "G"]
    assert [pins["Y"] for pins in flat(text).values()] == ["p/g", "q/g"]


def test_the_pdk_of_another_machine_is_a_warning(tree):
    assert len(tree(".include /absent/models.spice\n.lib absent.lib tt\n" + top("X1 a y inv")).modules.warnings) == 2


def test_a_capacitor_does_not_close_a_macro(tree):
    netlist = tree(top("Xm a y macro") + ".subckt macro i o\nX1 i o inv\nC1 o 0 1f\n.ends").flattened()
    assert list(netlist.instance_names) == ["m/1"]
    assert [(each.name, each.nets[0]) for each in netlist.devices] == [("m/C1", netlist.ports["y"])]


def test_instances_of_one_name_are_all_kept(flat):
    assert list(flat(top("X3 a m inv\nX3 m y inv"))) == ["3", "3#2"]


@pytest.mark.parametrize(
    ("line", "model", "nets", "parameters"),
    [
        ("MM1 d g s b nch W =2u l=.5U m=8.0", "nch", "d g s b", {"w": 2e-6, "l": 5e-7, "m": 8}),
        ("XM1 d g s b nfet_03v3 W=4 nf=2 ad='W / nf'", "nfet_03v3", "d g s b", {"w": 4, "nf": 2, "ad": 2}),
        ("R4 p q $SUB=b $[ppolyf_u] $W=8e-7 r=3k", "ppolyf_u", "p q b", {"w": 8e-7, "r": 3000}),
        ("R1 p q $[metal] 22m l=1u", "metal", "p q", {"value": 0.022, "l": 1e-6}),
        ("R1 p q 7 $[rsil]", "rsil", "p q", {"value": 7}),
        ("R1 p q 7k rsil", "rsil", "p q", {"value": 7000}),
        ("R1 p q 0 rppd \\ w=1", "rppd", "p q 1'b0", {"w": 1}),
        ("R1 1 2 {2 * 3}", "", "1 2", {"value": 6}),
        ("rI12 p q short", "short", "p q", {}),
        ("C1 p q b rfcmim A = 9.6e-12, P = 1meg", "rfcmim", "p q b", {"a": 9.6e-12, "p": 1e6}),
        ("d0 p q diode 0.2p 1.86u $m=1", "diode", "p q", {"value": 2e-13, "value2": 1.86e-6, "m": 1}),
        ("D1 p q 1N4148", "1N4148", "p q", {}),
        ("Q1 c b e s npn 2 off", "npn", "c b e s", {"value": 2}),
        ("V1 p q dc 1.8", "", "p q", {"value": 1.8}),
    ],
)
def test_devices_keep_their_terminals_and_values(tree, line, model, nets, parameters):
    module = tree(top(line)).top
    (device,) = module.devices
    assert (device.model, " ".join(module.net_names[net] for net in device.nets)) == (model, nets)
    assert (dict(device.parameters), device.place.number) == (parameters, 2)


def test_a_value_is_evaluated_only_when_it_is_read(tree):
    (device,) = tree(top("M1 a a a a n w=1 ad='nowhere'")).flattened().devices
    assert device.parameters["w"] == 1
    with pytest.raises(ReadError, match=r"line 2: .* no \.param defines nowhere"):
        device.parameters["ad"]


def test_arithmetic_agrees_with_python(value):
    rng = random.Random(3)

    def expression(depth):
        if not depth:
            return rng.choice(["1", "2.5", "3", "-7", "4e-1", "2**3", "-2**2"])
        left, right = expression(depth - 1), expression(rng.randrange(depth))
        return rng.choice(["{} + {}", "{}-{}", "{}*{}", "({})/3*({})", "max({}, {})", "(({})<({}))"]).format(
            left, right
        )

    for text in (expression(4) for _ in range(100)):
        assert value(f"'{text}'") == pytest.approx(float(eval(text)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [("{0 ? 1/0 : 1 ? 5 : no}", 5), ("{0 && no || 2}", 1), ("2^3^2", 512), ("int(-2.7)", -2), ("10uF", 1e-5)],
)
def test_expressions(value, text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    ("text", "rest", "words"),
    [
        ("1/0", "", "/ gives no finite value"),
        ("4k7", "", "'7' is out of place"),
        ("{f(1)}", ".param f(x)=x", "the function f is unknown"),
        ("p", ".param p=q q=p", "defined in terms of itself"),
        ("1M", "*.MEGA", "tools disagree on the suffix M"),
    ],
)
def test_a_value_is_never_guessed(value, text, rest, words):
    with pytest.raises(ReadError, match=words):
        value(text, rest)


RAM = ".subckt RAM D<0> d<1> q\nM1 q d<0> d<1> q n\n.ends\n"
CALLER = "module top(input a, b, output y); ram m({}); endmodule\n"


@pytest.mark.parametrize("connections", [".d({b, a}), .Q(y)", "{b, a}, y", "a, b, y"])
def test_a_verilog_bus_goes_on_single_bits_from_the_highest_down(flat, connections):
    assert flat(CALLER.format(connections), RAM) == {"m": {"D[0]": "a", "d[1]": "b", "q": "y"}}


def test_a_verilog_stub_gives_the_direction_and_spice_the_body(flat):
    stub = "module ram(output q, input [0:1] d); endmodule\n"
    body = ".subckt RAM d<1> d<0> q\nX1 d<0> q inv\n.ends\n" + INV
    assert flat(CALLER.format("y, {b, a}") + stub, body) == {"m/1": {"A": "b", "Y": "y"}}


def test_spice_calls_a_verilog_module_bit_by_bit_and_in_any_case(flat):
    module = "module Pair(input [1:0] d); inv u(.A(d[0]), .Y(d[1])); endmodule\n"
    assert flat(top("Xp a y PAIR"), module) == {"p/u": {"A": "y", "Y": "a"}}


def test_verilog_keeps_its_cases_apart_over_one_subcircuit(tree):
    verilog = "module top(input a, output y); inv u(.A(a)); INV v(.A(y)); endmodule\n"
    assert tree(verilog, INV).leaves == {"inv", "INV"}


def test_the_order_of_pins_is_that_of_the_callers_own_file(flat):
    assert flat(".subckt inv Y A\nM1 Y A Y Y n\n.ends\n", top("X1 a y inv"))["1"] == {"A": "a", "Y": "y"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (top("X1 a inv"), "line 2: inv .* has 2 ports, but is given 1"),
        (top("X1 a y absent m=1"), "line 2: the module or subcircuit absent is missing"),
        (top("X1 a y top"), "line 2: module top places itself"),
        (top("X1 a y inv m=1.5"), "line 2: the multiplier of X1 is 1.5"),
        (top("X1 a y inv m=k"), "line 2: .* no .param defines k"),
        (top("X1 a y inv $SUB=a"), r"line 2: X1 has a \$SUB"),
        (top("X1 inv $PINS A=a Z=y"), "line 2: module inv .* has no port Z"),
        (top("X1 inv $PINS A=a a=y"), "line 2: the pin A of inv is connected twice"),
        (top("X1 inv $PINS A=a y"), "line 2: expected pin=net"),
        (top("X1 d<3:0> y inv"), "line 1: d<3:0> in subcircuit top is a range"),
        (top("X1 a y inv\nu2 a y inv"), "line 3: 'u2' starts no SPICE statement"),
        (top("X1 a y inv\nE1 a 0 y 0 1"), "line 3: E1 is an element for simulation"),
        (top("X1 a y inv\nR1 a"), "line 3: R1 needs 2 to 3 nets"),
        (top("X1 a y inv\n*.J a y"), r"line 3: '\*.J' is not understood"),
        (top("X1 a y inv\n.if (k)\n.endif"), "line 3: .* no .param defines k"),
        (top("X1 a y inv\n.if (1)"), "line 3: .if has no .endif"),
        (top(".if (1)\n.else\n.else\n.endif"), "line 4: .else follows the .else"),
        (top("X1 a y inv\n.include /absent"), "line 3: the included file /absent is not there"),
        (top("Xm a y m") + ".subckt m a y\nC1 a y 1\n.include absent\n.ends", "line 8: the included file absent"),
        (top("Xm a y m") + ".subckt m a y\nC1 a y 1\nX1 a inv\n.ends", "line 8: inv .* has 2 ports"),
        (".include absent\n" + top("X1 a y inv"), "line 1: the included file absent is not there"),
        (".include n0\n" + top("X1 a y inv"), "line 1: n0 includes itself"),
        (".lib n0 tt\n" + top("X1 a y inv"), "line 1: n0 has no section tt"),
        (".alter\n" + top("X1 a y inv"), "line 1: '.alter' is not understood"),
        (".connect a y\n" + top("X1 a y inv"), "line 1: .connect stands in no subcircuit"),
        (".param k=0\n.if (k)\n.endif\n.param k=1\n" + top(""), "line 4: the parameter k is set again"),
        (top("X1 a y inv") + ".subckt INV Y A\n.ends", "line 2: inv is defined twice, with other ports"),
        (top("X1 a y inv") + ".subckt TOP a y\nX1 y a inv\n.ends", "line 6: TOP is defined again"),
        (top("X1 a y inv") + ".control\nrun", "line 6: .control has no .endc"),
        (".subckt top a\nX1 a inv\n", "line 1: subcircuit top has no .ends"),
    ],
    ids=lambda text: text[:40] if text.startswith("line") else "",
)
def test_what_could_change_the_wiring_is_refused(flat, text, words):
    with pytest.raises(ReadError, match=words):
        flat(text)


def levels(count, body):
    return top("X1 a y s0") + "".join(f".subckt s{n} a y\n{body.format(f's{n + 1}')}\n.ends\n" for n in range(count))


BOMBS = {
    "multiplier of X1 is over": top("X1 a y inv m=1e9"),
    "nest over 100 deep": top(f"X1 a y inv m={'(' * 3000}1{')' * 3000}"),
    "parameters nest over": top("X1 a y inv m=p999") + "".join(f".param p{n + 1}=p{n}\n" for n in range(999)),
    "over 10,000 characters": top(f"X1 a y inv m={'1+' * 9000}1"),
    "levels of modules": levels(3000, "X1 a y {}") + ".subckt s3000 a y\n.ends",
    "flattens to over": levels(40, "X1 a y {0}\nX2 a y {0}") + ".subckt s40 a y\n.ends",
    "over 5,000,000 instances": top("X1 a y s m=9999") + ".subckt s a y\nX1 a y inv m=9999\n.ends",
    "bytes of names": top(f"X{'long' * 999} a y inv m=999999"),
    "call each other over 100 deep": top("X1 a y s") + ".subckt s a y n=0\nX1 a y s n={n+1}\n.ends",
    "variants of subcircuits": top("X1 a y s") + ".subckt s a y n=0\nX1 a y s n={2*n}\nX2 a y s n={2*n+1}\n.ends",
    "different definitions": "".join(f".subckt s p{n}\n.ends\n" for n in range(99)),
    "stand in no subcircuit": ".connect a b\n" * 2000 + INV,
    "definitions nest over": ".subckt s\n" * 3000,
}


@pytest.mark.parametrize("words", BOMBS)
def test_past_a_limit_the_refusal_names_the_line(flat, words):
    with pytest.raises(LimitError, match=rf"n0: line \d+: .*{words}"):
        flat(BOMBS[words])


@pytest.mark.parametrize(("count", "words"), [(40, "inclusions repeat over"), (60, "include each other over 50")])
def test_inclusions_that_double_are_refused(flat, count, words):
    files = {f"f{n}": f".include f{n + 1}\n" * 2 for n in range(count)} | {f"f{count}": "X1 a y inv"}
    with pytest.raises(LimitError, match=words):
        flat(top(".include f0"), **files)
