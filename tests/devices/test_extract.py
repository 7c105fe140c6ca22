"""`extract` on generated layouts. The netlists are read back by a few lines here, which know nothing of the product."""

import json
import random
import re
import subprocess
from collections import Counter

import gdstk
import pytest
from support.transistors import (
    DIFF,
    HVI,
    LVTN,
    NSDM,
    NWELL,
    PITCH,
    POLY,
    PREFIX,
    PSDM,
    STYLES,
    Schematic,
    Transistor,
    add_boxes,
    random_schematic,
    wrapped,
)

import maskarea
from maskarea.cli.main import main
from maskarea.tiling.tuning import Tuning

INVERTER = Schematic(
    [Transistor("nfet_01v8", ("Y", "A", "VSS", "VSS")), Transistor("pfet_01v8", ("Y", "A", "VDD", "VDD"), fingers=2)]
)


def subcircuits(text):
    cells = {}
    for first, *words in map(str.split, filter(None, text.replace("\n+", " ").splitlines()[1:])):
        if first == ".subckt":
            cells[words[0]] = words[1:], (lines := [])
        elif first != ".ends":
            *nets, callee = (word for word in words if "=" not in word)
            lines.append((first, nets, callee, {k: float(v) for k, v in re.findall(r"(\w+)=(\S+)", " ".join(words))}))
    return cells


def flattened(cells, name, outer=None, path=""):
    ports, lines = cells[name]
    names = dict(zip(ports, outer or ports, strict=True))
    for title, nets, callee, sizes in lines:
        nets = [names.get(net, f"{path}/{net}") for net in nets]
        yield from flattened(cells, callee, nets, f"{path}/{title}") if callee in cells else [(callee, nets, sizes)]


def fingers(text, top):
    devices = flattened(subcircuits(text), top)
    return Counter((model, frozenset((d, s)), g, b, size["w"], size["l"]) for model, (d, g, s, b), size in devices)


@pytest.fixture
def extracted(tmp_path):
    def run(library, tech="sky130", **options):
        library.write_gds(tmp_path / "a.gds")
        result = maskarea.extract(tmp_path / "a.gds", tech=tech, out=tmp_path / "a.spice", **options)
        return result, (tmp_path / "a.spice").read_text()

    return run


@pytest.mark.parametrize("seed", range(16))
def test_generated_layouts_give_their_circuits(extracted, monkeypatch, seed):
    rng = random.Random(seed)
    if seed % 3 == 0:
        monkeypatch.setattr("maskarea.tiling.run.tiler.Tuning", lambda: Tuning(leaf_shapes=12, leaf_side=400))
    schematic = random_schematic(rng, 7)
    schematic.transistors += schematic.transistors[:2]
    styles = rng.choices(list(STYLES), k=9) if seed % 4 else [rng.choice(["flat", "cell"])] * 9
    library = wrapped(schematic.library(styles, rng.sample(range(9), 4)), "chip", seed % 4, seed % 8 >= 4)
    result, text = extracted(library, flat=seed >= 12)
    assert fingers(text, "chip") == schematic.fingers()
    assert result.devices == Counter(key[0] for key in schematic.fingers().elements())
    assert result
    assert not result.warnings


def test_each_kind_of_cell_is_written_once_and_only_a_changed_one_is_opened(extracted):
    schematic = Schematic([Transistor("nfet_01v8_lvt", (f"d{at}", "G", "VSS", "VSS")) for at in range(4)])
    _, text = extracted(wrapped(schematic.library(["cell", "cell", "option outside", "cell"]), "chip"))
    calls = {name: Counter(line[2] for line in lines) for name, (_, lines) in subcircuits(text).items()}
    model = PREFIX + "nfet_01v8_lvt"
    assert calls == {"fet0": {model: 1}, "top": {"fet0": 3, model: 1}, "chip": {"top": 1}}


def test_one_copy_under_a_marker_of_the_parent_is_of_another_model(extracted):
    schematic = Schematic([Transistor("nfet_01v8", ("D", "G", "VSS", "VSS"))] * 3)
    result, _ = extracted(schematic.library(["cell"] * 3, more=[(HVI, PITCH - 1, -1, PITCH + 3, 2)]))
    assert result.devices == {PREFIX + "nfet_01v8": 2, PREFIX + "nfet_g5v0d10v5": 1}


def test_two_copies_on_one_spot_are_one_device(extracted):
    library = INVERTER.library(["cell"] * 2)
    library["top"].add(library["top"].references[0].copy())
    assert fingers(extracted(library)[1], "top") == INVERTER.fingers()


@pytest.mark.parametrize("gate_inside", [True, False])
def test_a_drain_may_lie_in_the_abutting_cell(extracted, gate_inside):
    gate = [(DIFF, 0, 0, 1, 1), (POLY, 0.5, -0.2, 1, 1.2), (NSDM, -1, -1, 3, 2)]
    parts = gate, [(DIFF, 1, 0, 2, 1)]
    library = gdstk.Library()
    top, part = library.new_cell("top"), library.new_cell("part")
    add_boxes(part, parts[not gate_inside])
    add_boxes(top.add(gdstk.Reference(part)), parts[gate_inside])
    part.add(gdstk.Label("P", (0.2 if gate_inside else 1.5, 0.5), layer=65, texttype=6))
    result, _ = extracted(library)
    assert (result.devices, result.unexplained) == ({PREFIX + "nfet_01v8": 1}, ())


def test_a_wire_on_an_inner_net_gives_the_cell_another_port(extracted):
    library = INVERTER.library(["cell"] * 2)
    library["fet0"].remove(*(label for label in library["fet0"].labels if label.text == "G"))
    _, text = extracted(wrapped(library, "chip"))
    assert fingers(text, "chip") == INVERTER.fingers()
    assert len(subcircuits(text)["fet0"][0]) == 4


def test_a_shared_drain_is_parted_between_its_fingers(extracted):
    _, text = extracted(INVERTER.library())
    for model, (d, _, s, _), sizes in flattened(subcircuits(text), "top"):
        junctions = {d: (sizes["ad"], sizes["pd"]), s: (sizes["as"], sizes["ps"])}
        assert junctions == (
            {"Y": (0.5, 3), "VSS": (0.5, 3)} if "nfet" in model else {"Y": (0.25, 1.5), "VDD": (0.5, 3)}
        )


def lone(*boxes, polygons=()):
    library = gdstk.Library()
    add_boxes(library.new_cell("top").add(*polygons), boxes)
    return library


@pytest.mark.parametrize(
    ("gate", "w", "length"),
    [
        (gdstk.Polygon([(0, -1), (1, -1), (7, 5), (6, 5)], *POLY), 4 * 2**0.5, 0.5**0.5),
        (gdstk.Polygon([(2, -1), (3, -1), (3, 2), (6, 2), (6, 5), (5, 5), (5, 3), (2, 3)], *POLY), 7, 1),
        (
            gdstk.boolean(gdstk.rectangle((1, 0.5), (4, 3.5)), gdstk.rectangle((2, 1.5), (3, 2.5)), "not", 1e-3, *POLY)[
                0
            ],
            8,
            1,
        ),
    ],
    ids=["slanted", "bent", "ring"],
)
def test_the_width_of_any_gate_is_the_mean_of_its_two_edges(extracted, gate, w, length):
    _, text = extracted(lone((DIFF, 0, 0, 8, 4), (NSDM, -1, -1, 9, 5), polygons=[gate]))
    [(_, (d, _, s, _), sizes)] = flattened(subcircuits(text), "top")
    assert (sizes["w"], sizes["l"]) == pytest.approx((w, length))
    assert d != s


CHANNEL = (DIFF, 0, 0, 3, 1), (POLY, 1, -1, 2, 2)


@pytest.mark.parametrize(
    ("boxes", "cause", "bbox"),
    [
        (CHANNEL, "a gate without an implant", (1000, 0, 2000, 1000)),
        ((*CHANNEL, (PSDM, -1, -1, 4, 2)), "a p gate outside nwell", (1000, 0, 2000, 1000)),
        ((*CHANNEL, (NSDM, -1, -1, 4, 2), (NWELL, -1, -1, 4, 2)), "a gate is no device", (1000, 0, 2000, 1000)),
        ((CHANNEL[0], (POLY, 1, -1, 2, 0.8), (NSDM, -1, -1, 4, 2)), "abuts 1 piece of diff", (1000, 0, 2000, 800)),
        ((*CHANNEL, (NSDM, -1, -1, 4, 2), (LVTN, -1, -1, 1.5, 2)), "abuts 1 piece of diff", (1000, 0, 1500, 1000)),
        ((((68, 20), 0, 0, 3, 1), ((68, 13), 2, 0, 3, 1)), "res_generic_m1 abuts 1 piece", (2000, 0, 3000, 1000)),
        ((CHANNEL[0], ((89, 44), 5, 0, 7, 2)), "a capacitor's plate", (5000, 0, 7000, 2000)),
        ((CHANNEL[0], ((82, 44), 5, 0, 7, 2)), "a marked pnp", (5000, 0, 7000, 2000)),
    ],
)
def test_what_no_model_explains_is_placed(extracted, boxes, cause, bbox):
    result, _ = extracted(lone(*boxes))
    assert not result
    assert not result.devices
    assert cause in result.unexplained[0].cause
    assert result.unexplained[0].bbox == bbox


def test_a_fault_inside_a_cell_is_placed_in_each_copy(extracted):
    library = Schematic(INVERTER.transistors[:1] * 2).library(["cell"] * 2)
    library["fet0"].filter([NSDM])
    result, _ = extracted(wrapped(library, "chip"))
    assert [each.bbox for each in result.unexplained] == [(x, -7000, x + 150, -6000) for x in (3500, 23500)]


def test_the_substrate_joins_no_two_wires(extracted):
    schematic = Schematic([Transistor("nfet_01v8", ("D", "G", ground, ground)) for ground in ("VSS", "AVSS")])
    result, text = extracted(schematic.library(["cell", "flat"]))
    assert {key[1] for key in fingers(text, "top")} == {frozenset(("D", "VSS")), frozenset(("D", "AVSS"))}
    assert "2 nets (AVSS, VSS) meet in a well or the substrate" in result.warnings[0]


@pytest.mark.parametrize("marker", [(64, 18), (81, 53)], ids=["deep well", "fence"])
def test_the_parent_may_set_one_copy_apart_from_the_substrate(extracted, marker):
    schematic = Schematic([Transistor("nfet_01v8", ("D", "G", ground, ground)) for ground in ("VSS", "AVSS")])
    result, text = extracted(wrapped(schematic.library(["cell"] * 2, more=[(marker, 15, -5, 30, 5)]), "chip"))
    assert (fingers(text, "chip"), result.warnings) == (schematic.fingers(), ())


def test_a_well_without_a_tap_is_a_net_of_its_own(extracted):
    _, text = extracted(Schematic([Transistor("pfet_01v8", ("D", "G", "VDD", "VDD"), tapped=False)]).library())
    [(_, _, _, bulk, _, _)] = fingers(text, "top")
    assert bulk not in ("D", "G", "VDD")


def test_any_text_stays_one_name(extracted):
    names = ["a b", "A_B", "x\n.control\nshell ls", "0", "w=1", "$c;d", "d<0>", "d[0]", "µ", "net1", "*", "{1+1}"]
    schematic = Schematic([Transistor("nfet_01v8", (*names[at : at + 3], "VSS")) for at in range(0, 12, 3)], "a (b)")
    _, text = extracted(schematic.library())
    [(ports, lines)] = subcircuits(text).values()
    assert len({port.lower().replace("<", "[").replace(">", "]") for port in ports} - {"0"}) == 13
    assert {"A_B", "net1", "VSS"} <= {*ports} == {net for line in lines for net in line[1]}
    assert not re.search(r"[$;{}()]|^\.control", text, re.MULTILINE)


@pytest.mark.parametrize("flat", [False, True])
def test_ngspice_simulates_an_extracted_inverter(extracted, tmp_path, flat):
    extracted(INVERTER.library(["cell"] * 2), flat=flat)
    models = "".join(
        f".subckt {PREFIX}{kind}fet_01v8 d g s b w=1 l=1 ad=0 as=0 pd=0 ps=0\n"
        f"M1 d g s b {kind} w={{w*1u}} l={{l*1u}}\n.ends\n.model {kind} {kind}mos level=1 vto={threshold} kp=1e-4\n"
        for kind, threshold in (("n", 0.5), ("p", -0.5))
    )
    bench = "X1 a vdd 0 y top\nV1 vdd 0 1.8\nV2 a 0 0\n.dc V2 0 1.8 0.45\n.print dc v(y)\n.end\n"
    (tmp_path / "bench.cir").write_text(f"* inverter\n.include a.spice\n{models}{bench}")
    run = subprocess.run(["ngspice", "-b", "bench.cir"], cwd=tmp_path, capture_output=True, text=True, check=True)
    volts = [float(each) for each in re.findall(r"^\d\s+\S+\s+(\S+)", run.stdout, re.MULTILINE)]
    assert volts[:2] + volts[3:] == pytest.approx([1.8, 1.8, 0, 0], abs=0.01)
    assert volts[2] > 1.4  # in the middle, the two fingers of the p transistor win


def test_the_command_counts_writes_and_fails(tmp_path, capsys):
    INVERTER.library().write_gds(tmp_path / "a.gds")
    assert (
        main(["extract", str(tmp_path / "a.gds"), "--tech", "sky130", "--json", "--out", str(tmp_path / "a.sp")]) == 0
    )
    assert json.loads(capsys.readouterr().out)["devices"] == {PREFIX + "nfet_01v8": 1, PREFIX + "pfet_01v8": 2}
    assert fingers((tmp_path / "a.sp").read_text(), "top") == INVERTER.fingers()
    lone(*CHANNEL).write_gds(tmp_path / "b.gds")
    assert main(["extract", str(tmp_path / "b.gds"), "--tech", "sky130"]) == 1
    assert "a gate without an implant" in capsys.readouterr().out
    assert main(["extract", str(tmp_path / "b.gds")]) == 2
    assert "devices need a technology" in capsys.readouterr().err


def test_an_array_of_too_many_bare_devices_is_refused_before_it_is_unfolded(extracted):
    library = lone(*CHANNEL, (NSDM, -1, -1, 4, 2))
    library.new_cell("array").add(gdstk.Reference(library["top"], columns=3000, rows=3000, spacing=(6, 4)))
    with pytest.raises(maskarea.LimitError, match="limit is 2,000,000"):
        extracted(library)
