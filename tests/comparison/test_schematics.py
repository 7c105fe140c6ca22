"""Schematics as they are written, against small layouts."""

from dataclasses import replace

import gdstk
import pytest
from support.schematics import SUPPLIES, Circuit, Mos, Resistor, Sheet, box

import maskarea
from maskarea.comparison.wording import message

INVERTER = Circuit(
    "lib__inv",
    [*SUPPLIES, "A", "Y"],
    [Mos("XM1", "nfet_01v8", "Y", "A", "VSS", w=2, fingers=4), Mos("XM2", "pfet_01v8", "Y", "A", "VDD")],
)
BUFFER = Circuit("top", [*SUPPLIES, "a", "y"], instances=[(INVERTER, [*SUPPLIES, *nets]) for nets in ("an", "ny")])
VERILOG = "module top(input a, output y); lib__inv u0(.A(a), .Y(n)); lib__inv u1(.A(n), .Y(y)); endmodule"
NMOS = INVERTER.devices[0].spice()


@pytest.fixture
def lvs(tmp_path, monkeypatch):
    monkeypatch.delenv("PDK_ROOT", raising=False)

    def run(layout, *texts):
        files = [tmp_path / f"netlist{at}" for at in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text)
        sheet = layout if isinstance(layout, Sheet) else Sheet(layout)
        return maskarea.lvs(maskarea.from_gdstk(sheet.top), files, tech="sky130", threads=1)

    return run


def messages(result):
    return [message(each, result.dbu_um) for each in result.findings]


@pytest.mark.parametrize(
    "line",
    [
        "MM1 Y A VSS VSS nfet_01v8 w=2 l=0.5 m=4",
        "M1 VSS A Y VSS NFET_01V8 w=8u l=500n",
        "X1 Y A VSS VSS sky130_fd_pr__nfet_01v8 w=8e+06u l=500000u",
        "X1 Y A VSS VSS sky130_fd_pr__nfet_01v8 W='2 * 2' L=0.5 nf=2 mult=2 m=2 ad='unknown / 2'",
        "X1 Y A VSS VSS sky130_fd_pr__nfet_01v8 W=4 L=0.5 mult=2",
        "M1 Y A VSS VSS nfet_01v8 w=3 l=0.5\nM3 VSS A Y VSS nfet_01v8 w=5.05 l=0.5",
    ],
)
def test_ways_to_write_one_transistor(lvs, line):
    assert lvs(INVERTER, INVERTER.spice().replace(NMOS, line))


def test_the_pdks_own_definition_of_a_model_is_not_opened(lvs):
    model = ".subckt sky130_fd_pr__nfet_01v8 d g s b w=8 l=0.5\nM0 d g s b inner__model w=w l=l\nC0 d g 1f\n.ends\n"
    assert lvs(INVERTER, model + INVERTER.spice().replace("W=8 ", ""))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("M1 Y A VSS VSS nfet_1v8 w=8 l=0.5", "the model nfet_1v8 of M1 is not among the technology's devices"),
        ("M1 Y A VSS VSS nfet_01v8 w=0.008 l=0.01", "w=0.008 of M1 may be 0.008 µm or 8000 µm"),
        ("M1 Y A VSS VSS nfet_01v8 w=8e6 l=0.5", "which is no size"),
        ("M1 Y A VSS VSS nfet_01v8 w={wide} l=0.5", "no .param defines wide"),
        ("M1 Y A VSS VSS nfet_01v8 l=0.5", "M1 gives no w"),
        ("M1 Y A VSS nfet_01v8 w=8 l=0.5", "M1 has 3 nets"),
        ("M1 Y A VSS VSS nfet_01v8 w=2 l=0.5 m=4 mult=2", "number of copies is not known"),
        ("C1 Y A 1p", "without a model"),
    ],
)
@pytest.mark.parametrize("circuit", [INVERTER, BUFFER])
def test_a_line_that_is_not_understood_is_refused(lvs, circuit, line, cause):
    with pytest.raises(maskarea.ReadError, match=f"netlist0.*2: .*{cause}"):
        lvs(circuit, circuit.spice().replace(NMOS, line))


def test_a_missing_finger_is_told_as_one(lvs):
    result = lvs(INVERTER.changed("XM1", fingers=3), INVERTER.spice())
    assert messages(result) == ["XM1 has 3 fingers of 2 µm, and the netlist asks for 4. It lies at (6.75, 0)."]
    [wrong] = result.wrong_values
    assert (wrong.parameter, wrong.expected, wrong.found, wrong.bbox) == ("w", 8, 6, (6750, 0, 11250, 2000))


def divider(*pieces):
    return Circuit("top", ["a", "b"], [Resistor(f"R{at}", *each) for at, each in enumerate(pieces)], [], [], False)


def test_resistors_merge_in_series_and_in_parallel(lvs):
    drawn = divider(("a", "x", 2), ("b", "x", 4), ("a", "y", 3), ("y", "b", 3))
    assert lvs(drawn, divider(("a", "b", 6)).spice().replace("L=6", "L=6 m=2"))
    assert [each.parameter for each in lvs(drawn, divider(("a", "b", 6)).spice()).findings] == ["w"]


def test_a_cut_between_the_segments_of_a_resistor_is_one_open(lvs):
    result = lvs(divider(("a", "x", 2), ("x", "y", 2), ("z", "b", 3)), divider(("a", "b", 7)).spice())
    assert [each.net for each in result.findings] == ["R0/(inner net)"]


def test_a_port_between_two_resistors_keeps_them_apart(lvs):
    drawn, asked = (replace(divider(("a", "x", one), ("x", "b", 6 - one)), ports=[*"abx"]) for one in (2, 3))
    assert [each.instance for each in lvs(drawn, asked.spice()).wrong_values] == ["R0", "R1"]


def test_a_bridge_that_puts_two_transistors_in_parallel_is_one_short(lvs):
    devices = [Mos("XM1", "nfet_01v8", "a", "g", "VSS"), Mos("XM2", "nfet_01v8", "b", "g", "VSS", fingers=2)]
    mirror = Circuit("top", ["VSS", "g", "a", "b"], devices)
    sheet = Sheet(replace(mirror, bridges=[("a", "b")]))
    [short] = lvs(sheet, mirror.spice()).findings
    assert short.nets == ("a", "b")
    assert sheet.is_on_bridge(short.suspects[0])


def test_like_stacks_need_not_share_their_inner_net(lvs):
    def stacks(*gates):
        pairs = [(("y", upper, f"x{at}"), (f"x{at}", lower, "VSS")) for at, (upper, lower) in enumerate(gates)]
        devices = [Mos(f"XM{at}", "nfet_01v8", *nets) for at, nets in enumerate(sum(pairs, ()))]
        return Circuit("top", ["VSS", *"aby"], devices)

    doubled = stacks("ab").spice().replace("nf=1", "m=2")
    assert lvs(stacks("ab", "ab"), doubled)
    assert not lvs(stacks("ab", "ba"), doubled)


def with_second_tap(net):
    """XM2's source is on a wire of its own, which taps XM2's well."""
    sheet = Sheet(INVERTER.changed("XM2", s=net))
    box(sheet.top, "tap", 21.8, 2.5, 22.2, 3.5)
    box(sheet.top, "nsdm", 21.6, 2.3, 22.4, 3.7)
    box(sheet.top, "licon", 21.9, 2.9, 22.1, 3.1)
    return sheet


def test_a_well_is_no_wire(lvs):
    [split] = lvs(with_second_tap("piece"), INVERTER.spice()).findings
    assert (split.net, split.pieces) == ("VDD", 2)


def test_two_nets_that_tap_one_well_are_a_short(lvs):
    [short] = lvs(with_second_tap("other"), INVERTER.changed("XM2", s="other").spice()).findings
    assert (short.nets, short.through_well) == (("VDD", "other"), True)


@pytest.mark.parametrize(("devices", "opens"), [(INVERTER.devices[:1], []), (INVERTER.devices, ["A"])])
def test_only_a_cell_of_loose_devices_leaves_its_pins_to_the_parent(lvs, devices, opens):
    circuit = replace(INVERTER, devices=devices)
    sheet = Sheet(replace(circuit.changed("XM1", g="A+other"), ports=[*circuit.ports, "other"]))
    next(label for label in sheet.top.labels if label.text == "other").text = "A"
    assert [each.net for each in lvs(sheet, circuit.spice()).findings] == opens


def test_cells_are_boxes_without_their_library(lvs):
    drawn = replace(BUFFER, instances=[(INVERTER.changed("XM1", w=1), nets) for _, nets in BUFFER.instances])
    result = lvs(drawn, VERILOG)
    assert (result.matched, result.boxes, result.device_count) == (True, ("lib__inv",), 0)
    [wrong] = lvs(drawn, VERILOG, INVERTER.spice()).findings
    assert (wrong.inside, wrong.instance) == ("lib__inv", "XM1")


@pytest.mark.parametrize("flattened", [0, None])
def test_the_library_is_found_in_the_pdk(lvs, tmp_path, monkeypatch, flattened):
    (folder := tmp_path / "pdk/sky130A/libs.ref/lib/spice").mkdir(parents=True)
    (folder / "lib.spice").write_text(INVERTER.spice())
    monkeypatch.setenv("PDK_ROOT", str(tmp_path / "pdk"))
    for netlist in (VERILOG, BUFFER.spice().replace(INVERTER.spice(), "")):
        result = lvs(Sheet(BUFFER).flatten(flattened), netlist)
        assert (result.matched, result.boxes, result.device_count) == (True, (), 4)


def test_the_wells_of_a_library_cell_are_pins(lvs):
    cell = replace(INVERTER.changed("XM2", is_tapped=False), has_substrate_tap=False)
    library = cell.spice().replace("VSS sky", "VNB sky").replace("VDD sky", "VPB sky").replace("A Y", "A Y VNB VPB", 1)
    drawn = replace(BUFFER, instances=[(cell, nets) for _, nets in BUFFER.instances])
    result = lvs(drawn, VERILOG, library)
    assert [(each.net, each.pieces) for each in result.findings] == [("VDD", 3), ("VSS", 2)]
    assert result.instance_count == 2


@pytest.mark.parametrize(
    ("nets", "matched"), [(["bl", "bl"], True), (["bl"], False), (["g0", "g0"], False), (["s0", "s0"], False)]
)
def test_an_empty_subcircuit_is_missing_unless_it_is_the_edge_of_an_array(lvs, nets, matched):
    devices = [Mos(f"XM{at}", "nfet_01v8", "bl", f"g{at}", f"s{at}") for at in range(8)]
    column = Circuit("top", ["VSS", "bl"], devices)
    edges = "".join(f"Xedge{at} {net} VSS edge\n" for at, net in enumerate(nets))
    result = lvs(column, column.spice().replace(".ends", f"{edges}.ends\n.subckt edge BL VSS\n.ends"))
    assert (result.matched, len(result.missing)) == (matched, 0 if matched else len(nets))


@pytest.mark.parametrize(("name", "failed"), [("Y", []), ("A", ["shorts"])])
def test_an_inner_name_on_a_port_is_no_short_where_the_schematic_says_so(tmp_path, name, failed):
    top = replace(
        BUFFER, ports=[*SUPPLIES, "i", "o"], instances=[(INVERTER, [*SUPPLIES, *nets]) for nets in ("in", "no")]
    )
    sheet = Sheet(top).flatten()
    sheet.top.add(
        gdstk.Label(name, next(each.origin for each in sheet.top.labels if each.text == "o"), layer=70, texttype=5)
    )
    (tmp_path / "top.spice").write_text(top.spice())
    rules = maskarea.check(
        maskarea.from_gdstk(sheet.top), tech="sky130", block=True, without="drc", netlist=tmp_path / "top.spice"
    ).rules
    assert [rule.kind for rule in rules if rule.kind in ("shorts", "lvs") and not rule.passed] == failed


def test_a_cell_without_an_implant_is_told_once(lvs):
    sheet = Sheet(BUFFER)
    sheet.library["lib__inv"].filter([(94, 20)])
    result = lvs(sheet, BUFFER.spice())
    assert result.missing == ("XM2",)
    assert [each.inside for each in result.unpaired if each.cause] == ["lib__inv"] * 2  # its gate and its tap


def test_an_empty_cell_is_a_box(lvs):
    sheet = Sheet(BUFFER)
    sheet.library["lib__inv"].filter([(65, 20), (66, 20)])
    result = lvs(sheet, BUFFER.spice())
    assert (result.matched, result.boxes) == (True, ("lib__inv",))


def test_a_layer_that_a_parent_draws_over_a_cell_counts(lvs):
    sheet = Sheet(BUFFER)
    box(sheet.top, "lvtn", 5, -1, 15, 3)
    assert [(each.instance, each.found) for each in lvs(sheet, BUFFER.spice()).findings] == [
        ("0/XM1", "sky130_fd_pr__nfet_01v8_lvt")
    ]


def test_a_device_that_a_netlist_of_cells_lacks_is_extra(lvs):
    sheet = Sheet(BUFFER)
    sheet.top.add(gdstk.Reference(Sheet(replace(divider(("a", "b", 2)), name="loose", ports=[])).top, (0, -30)))
    [extra] = lvs(sheet, VERILOG).findings
    assert (extra.only_in, extra.cell) == ("layout", "sky130_fd_pr__res_generic_po")


def test_a_schematic_of_another_design_gets_one_message(lvs):
    other = replace(divider(*((f"n{at}", "a", 2 + at) for at in range(9))), name="ladder")
    with pytest.raises(maskarea.RequestError, match="ladder is another design than cell lib__inv"):
        lvs(INVERTER, other.spice())
