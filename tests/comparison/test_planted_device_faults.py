"""Faults that are planted among transistors come back one for one, whatever the two hierarchies."""

import random
from dataclasses import replace

import pytest
from support.schematics import Sheet, chain, random_circuit

import maskarea
from maskarea.comparison.wording import kind_of, subject

FAULTS = ("width", "length", "fingers", "model", "swap", "bridge", "cut", "cut finger", "tap", "missing")


def planted(fault, circuit, rng):
    """The circuit to draw, and the findings that it should give."""
    degrees = {
        net: sum(each.nets.count(net) for each in circuit.devices) for one in circuit.devices for net in one.nets
    }
    suitable = {
        "tap": lambda mos: mos.model.startswith("p"),
        "cut finger": lambda mos: mos.fingers > 1,
        "swap": lambda mos: min(degrees[mos.g], degrees[mos.d]) > 3,
    }
    mos = rng.choice([each for each in circuit.devices if suitable.get(fault, bool)(each)])
    if fault == "bridge":
        nets = sorted(rng.sample(sorted(degrees), 2))
        return replace(circuit, bridges=[nets]), [("short", " and ".join(nets))]
    if fault == "missing":
        return replace(circuit, devices=[each for each in circuit.devices if each is not mos]), [("missing", mos.name)]
    changes, findings = {
        "width": ({"w": mos.w + 0.1}, [("wrong value", mos.name)]),
        "length": ({"length": mos.length - 0.1}, [("wrong value", mos.name)]),
        "fingers": ({"fingers": mos.fingers + 1}, [("wrong value", mos.name)]),
        "model": ({"model": f"{mos.model}_lvt"}, [("wrong cell", mos.name)]),
        "swap": ({"g": mos.d, "d": mos.g}, [("miswired", f"{mos.name}/d"), ("miswired", f"{mos.name}/g")]),
        "cut": ({"g": "loose"}, [("open", mos.g)]),
        "cut finger": ({"g": f"{mos.g}+loose+{mos.g}"}, [("open", mos.g)]),
        "tap": ({"is_tapped": False}, [("open", "VDD")]),
    }[fault]
    return circuit.changed(mos.name, **changes), findings


def run(tmp_path, sheet, circuit):
    (tmp_path / "top.spice").write_text(circuit.spice())
    return maskarea.lvs(maskarea.from_gdstk(sheet.top), tmp_path / "top.spice", tech="sky130", threads=1)


def told(result):
    return [(kind_of(each), subject(each)) for each in result.findings]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_a_flat_circuit(tmp_path, fault, seed):
    rng = random.Random(f"{fault}{seed}")
    circuit = random_circuit(rng)
    drawn, findings = planted(fault, circuit, rng)
    result = run(tmp_path, sheet := Sheet(drawn), circuit)
    assert told(result) == findings
    assert all(sheet.is_on_bridge(short.suspects[0]) for short in result.shorts)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_a_repeated_cell_is_told_once(tmp_path, fault):
    rng = random.Random(fault)
    circuit = random_circuit(rng)
    drawn, findings = planted(fault, circuit, rng)
    result = run(tmp_path, sheet := Sheet(chain(drawn, 4)), chain(circuit, 4))
    assert told(result) == findings
    assert {each.inside for each in result.findings} == {"block"}
    assert all(sheet.is_on_bridge(short.suspects[0]) for short in result.shorts)


@pytest.mark.parametrize("fault", ["width", "model", "cut finger", "tap"])
@pytest.mark.parametrize("flattened", [False, True])
def test_a_fault_in_one_copy_of_a_cell(tmp_path, fault, flattened):
    rng = random.Random(fault)
    circuit = random_circuit(rng)
    drawn, [(kind, name)] = planted(fault, circuit, rng)
    top = chain(circuit, 4)
    top.instances[2] = replace(drawn, name="edited"), top.instances[2][1]
    result = run(tmp_path, Sheet(top).flatten(None if flattened else 0), chain(circuit, 4))
    outer = dict(zip(circuit.ports, top.instances[2][1], strict=True))
    assert told(result) == [(kind, outer.get(name, f"2/{name}"))]


@pytest.mark.parametrize("flattened", [0, 1, None])
@pytest.mark.parametrize("seed", range(2))
def test_the_hierarchies_need_not_agree(tmp_path, flattened, seed):
    top = chain(random_circuit(random.Random(seed)), 3)
    result = run(tmp_path, Sheet(top).flatten(flattened), top)
    assert (result.matched, result.boxes, result.device_count) == (True, (), 42)
    assert result.instance_count == (3 if flattened == 0 else 42)


@pytest.mark.parametrize("fault", ["bridge", "cut"])
def test_a_fault_is_placed_on_nets_that_have_only_terminals_of_devices(tmp_path, fault):
    circuit = random_circuit(random.Random(0))
    mos = next(each for each in circuit.devices if each.g == "n4")
    drawn = replace(circuit, bridges=[("n4", "n5")]) if fault == "bridge" else circuit.changed(mos.name, g="loose")
    sheet = Sheet(drawn)
    sheet.top.remove(*(label for label in sheet.top.labels if label.text not in circuit.ports))
    [finding] = run(tmp_path, sheet, circuit).findings
    assert sheet.is_on_bridge(finding.suspects[0]) if fault == "bridge" else finding.gap
