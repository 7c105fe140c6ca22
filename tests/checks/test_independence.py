"""Rules share runs of the tiles, a grid and a stack. None may change another's result."""

from pathlib import Path

import gdstk
import pytest
from support.box_files import write_boxes

import maskarea
from maskarea.checks.rulebook import KINDS
from maskarea.connectivity.plane_jobs import PlaneJob
from maskarea.tech.loading import load_technology

ROOT = Path(__file__).parents[2]
OWN = [
    'kind = "area", layer = "met1", max = 1',
    'kind = "area", layer = "met5", max = 0',
    'kind = "components", layer = "met4", max = 2',
    'kind = "density", layer = "met1", min = 0.2, window = 10.0001, step = 7',
    'kind = "density", layer = "met1", max = 0.1, window = 30, edge = "clip"',
    'kind = "min-area", layer = "met2", min = 0.2, exempt = "met4"',
    'kind = "min-hole", layer = "met4 + met5", min = 1000',
    'kind = "inside", layer = "met4", boundary = [0, 0, 50.00025, 50]',
    'kind = "width", layer = "met2", min = 0.1505',
    'kind = "space", layer = "met2", min = 0.2',
    'kind = "enclosure", layer = "met2", inner = "via", min = 0.1',
    'kind = "extension", layer = "poly", inner = "diff", min = 0.2',
    'kind = "overlap", layer = "met1", other = "met2", min = 0.2',
    'kind = "length", layer = "edges(poly) & diff", min = 0.5',
    'kind = "angle", layer = "met4 + met3", max_bend = 45',
    'kind = "grid", layer = "met4", step = 0.007',
    'kind = "layers", forbid = ["met5"]',
    'kind = "pins", lef = "chip.lef"',
    'kind = "power"',
    'kind = "floating-gates", gate = "gate", gate_on = "poly", drivers = { diff = "gate" }',
    'kind = "wells", well = "nwell", tap = "tap & nwell", tap_on = "tap"',
    'kind = "abutting-supplies"',
    *(f'kind = "{kind}"' for kind in ("devices", "dead-cells", "dead-ends", "well-ties", "drivers")),
    f'kind = "lvs", netlist = ["{ROOT / "examples/chip.v"}", "{ROOT / "examples/rom.spice"}"]',
    'kind = "shorts"',
    'kind = "opens"',
    f'kind = "unchanged", golden = "{ROOT / "examples/chip.gds"}", labels = true',
    'kind = "antenna", layer = ["met1", "met2"], gate = "gate", gate_on = "poly", max = 9, cumulative = true',
    'kind = "antenna", layer = "met2", gate = "gate", gate_on = "poly", max = 5, thickness = 0.3',
    # Each of these reaches beyond its level, over the nets of all the others.
    'kind = "antenna", layer = "met1", part = "prBoundary", gate = "gate", gate_on = "poly", max = 5',
    'kind = "antenna", layer = "li1", gate = "nwell", gate_on = "poly", max = 0.1, exempt = "met4", exempt_on = "li1"',
    'kind = "forbidden", layer = "met4 & met3", message = "Move it."',
    'kind = "size", layer = "licon1", shape = "square", short = 0.18',
    'kind = "max-width", layer = "met4", max = 1',
    'kind = "array-space", layer = "via2", min = 0.5, size = 0.2, rows = 2',
    'kind = "reach", layer = "diff & nwell", other = "tap", through = "nwell", max = 3',
    'kind = "net-space", layer = "met2", min = 0.2',
    'kind = "extension", layer = "poly", inner = "diff", min = 0.2',
    'kind = "overlap", layer = "met4", other = "met3", min = 2, metric = "projection"',
    'kind = "length", layer = "edges(met4)", min = 2',
    'kind = "angle", layer = "met4", step = 90',
    'kind = "outline", max_size = [10, 10]',
    'kind = "cell-names", top = "other"',
    'kind = "zero-area"',
    'kind = "obstructions", layer = "met4", lef = "chip.lef"',
    'kind = "template", boundary = "prBoundary", template = [{name = "t", sizes = {a = [9, 9]}, rows = ['
    '{pins = "a[0:1]", layer = "met4", side = "top", size = [0.3, 1], x = 5.0005, pitch = 2}]}]',
    'kind = "pad-frame", layer = "met5", pad = 2, inset = 1, '
    "slots = [{size = [87, 62.4], x = [9, 5, 2], y = [9, 5, 2]}]",
    'kind = "optical-parts", outline = "cell_outline", layer = "met4"',
    'kind = "optical-pins", outline = "cell_outline", pins = "mcon"',
    'kind = "couplers", outline = "cell_outline", pins = "mcon", target = "poly", text = "met4_label", labels = "*", '
    'known_labels = "V*", max_distance = 1, min_pitch = 1, detectors = [127]',
]


def test_a_rule_of_each_kind_gives_the_same_alone_and_with_the_others(checked, tmp_path):
    layout = maskarea.read(ROOT / "examples/short.gds")
    (tmp_path / "chip.lef").write_text("MACRO chip\n  SIZE 10 BY 10 ;\nOBS LAYER met4 ; RECT 0 0 9 9 ; END\nEND chip\n")

    def results(numbers):
        rules = ", ".join(f'{{name = "{number}", {OWN[number]}}}' for number in numbers)
        return checked(layout, f'tech = "sky130"\ntech_rules = false\nrule = [{rules}]').rules

    together = results(range(len(OWN)))
    assert {rule.kind for rule in together} == set(KINDS)
    assert all(rule.status in ("passed", "failed") for rule in together)
    assert sum(rule.status == "failed" for rule in together) >= len(OWN) - 13
    for number, rule in enumerate(together):
        assert results([number]) == (rule,)


@pytest.mark.parametrize(
    ("tech", "file"),
    [
        ("sky130", "examples/short.gds"),
        ("ihp-sg13g2", "tests/reports/antenna_rows_ihp.gds"),
        ("gf180mcuD", "tests/reports/antenna_gf180_top_metal.gds"),
    ],
)
def test_each_rule_of_a_preset_gives_the_same_alone_and_with_the_others(tech, file):
    layout, technology = maskarea.read(ROOT / file), load_technology(tech)
    together = maskarea.check(layout, tech=technology, groups="erc").rules
    tables = {table.required_text("name"): table for table in technology.rules}
    measured = [(tables[rule.name], rule) for rule in together if rule.status in ("passed", "failed")]
    assert len(measured) > 15
    for table, rule in measured:
        alone = technology.with_deck()._replace(read_rules=(table,))
        assert maskarea.check(layout, tech=alone, groups=table.texts("group")).rules == (rule,)


def test_a_part_is_cut_to_its_level(checked, tmp_path):
    """The part lies over two wires, of which only one reaches the gate."""
    layers = {"1/0": [(0, 0, 10, 10)], "2/0": [(0, 0, 10, 30), (50, 0, 60, 900)], "3/0": [(0, 0, 60, 20)]}
    rule = 'kind = "antenna", layer = "2/0", part = "3/0", gate = "1/0", gate_on = "2/0", max = 1'
    [finding] = (
        checked(write_boxes(tmp_path / "a.gds", layers), f'stack = ["2/0"]\nrule = [{{{rule}}}]').rules[0].findings
    )
    assert finding.value == 2


@pytest.mark.parametrize("has_weak_contact", [False, True])
def test_a_check_with_a_netlist_and_a_lef_extracts_once(has_weak_contact, tmp_path, monkeypatch):
    """A weak contact takes a flat pass of its own to place."""
    library = gdstk.read_gds(ROOT / "examples/chip.gds")
    if has_weak_contact:
        library["chip"].add(*(gdstk.rectangle((at, at), (at + 2, at + 2), 72, 20) for at in (-20, -18)))
    library.write_gds(tmp_path / "chip.gds")
    (tmp_path / "chip.lef").write_text("MACRO chip\n  SIZE 10 BY 10 ;\nEND chip\n")
    solvers, make_solver = [], PlaneJob.make_solver

    def counting(job, tuning):
        solvers.append(make_solver(job, tuning))
        return solvers[-1]

    monkeypatch.setattr(PlaneJob, "make_solver", counting)
    files = {"netlist": [ROOT / "examples/chip.v", ROOT / "examples/rom.spice"], "lef": tmp_path / "chip.lef"}
    rules = maskarea.check(tmp_path / "chip.gds", tech="sky130", without="drc", **files).rules
    status = {rule.kind: rule.status for rule in rules}
    assert {status[kind] for kind in ("lvs", "shorts", "power", "floating-gates", "wells", "abutting-supplies")} == {
        "passed"
    }
    assert status["opens"] == ("failed" if has_weak_contact else "passed")
    names = sorted(type(solver).__name__ for solver in solvers)
    assert names == ["AbstractSolver", "AntennaSolver", *["NetSolver"] * has_weak_contact, "WiringSolver"]
