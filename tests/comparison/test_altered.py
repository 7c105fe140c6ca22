"""Cells without a subcircuit, whose devices something outside them changes."""

import gdstk
import pytest
from support.transistors import DIFF, HVI, LVTN, MET2, NWELL, POLY, PSDM, Schematic, Transistor, add_boxes, wrapped

import maskarea
from maskarea.comparison import altered
from maskarea.comparison.wording import message

PAIR = Schematic(
    [Transistor("nfet_01v8", ("y", "a", "VSS", "VSS")), Transistor("nfet_01v8", ("z", "y", "VSS", "VSS"))], "inner"
)
GATES = """module top(inout VSS, a, y, z);
fet0 u0(.D(y), .G(a), .S(VSS), .B(VSS)); fet0 u1(.D(z), .G(y), .S(VSS), .B(VSS));
endmodule"""
OVER_THE_GATE = 0.3, -0.2, 0.9, 1.2


@pytest.fixture
def lvs(tmp_path, monkeypatch):
    monkeypatch.delenv("PDK_ROOT", raising=False)
    (tmp_path / "top.v").write_text(GATES)

    def run(library, quarters=0, mirrored=False):
        top = wrapped(library, "top", quarters, mirrored)["top"]
        return maskarea.lvs(maskarea.from_gdstk(top), tmp_path / "top.v", tech="sky130", threads=1)

    return run


@pytest.mark.parametrize(
    ("shape", "effect"),
    [
        ((POLY, 1.05, -0.2, 1.1, 1.2), "add a "),
        ((LVTN, *OVER_THE_GATE), "into a sky130_fd_pr__nfet_01v8_lvt"),
        ((HVI, *OVER_THE_GATE), "into a sky130_fd_pr__nfet_g5v0d10v5"),
        ((NWELL, *OVER_THE_GATE), "of no model"),
        ((PSDM, *OVER_THE_GATE), "of no model"),
        ((DIFF, 0.42, 0.9, 0.73, 1.1), "change the size"),
        ((POLY, 0.6, -0.2, 0.7, 1.2), "change the size"),
    ],
)
def test_what_the_parent_draws_into_a_box_is_a_finding(lvs, shape, effect):
    result = lvs(PAIR.library(["cell"] * 2, more=[shape]))
    [finding] = result.unpaired
    assert not result and effect in message(finding, result.dbu_um) and "fet0@3,-7" in finding.cause
    assert 3400 < finding.bbox[0] < 4100 and finding.bbox[1] == -7000


def test_so_is_what_a_neighbour_draws(lvs):
    library = PAIR.library(["cell"] * 2)
    add_boxes(fill := library.new_cell("fill"), [(LVTN, *OVER_THE_GATE), (MET2, -9, 7, -8, 7.1)])
    fill.add(gdstk.Label("VSS", (-8.5, 7.05), layer=69, texttype=5))
    library["inner"].add(gdstk.Reference(fill))
    [finding] = lvs(library).findings
    assert "lvt" in finding.cause


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("quarters", range(4))
def test_a_layer_that_changes_no_device_is_none(lvs, quarters, mirrored):
    assert lvs(PAIR.library(["cell"] * 2, mirrored=[1], more=[((64, 18), -9, -9, 50, 9)]), quarters, mirrored)


def test_the_parent_may_complete_a_device(lvs):
    assert lvs(PAIR.library(["implant outside"] * 2))


def test_a_cell_that_is_too_large_is_listed_as_not_checked(lvs, monkeypatch):
    monkeypatch.setattr(altered, "MOST_SHAPES", 1)
    result = lvs(PAIR.library(["cell"] * 2, more=[(LVTN, *OVER_THE_GATE)]))
    assert "Whether shapes from outside change the devices of fet0: too large." in result.not_checked


def test_many_devices_that_the_netlist_lacks_do_not_hide_a_short(lvs):
    library = PAIR.library(["cell"] * 2, more=[(MET2, -5, PAIR.track("a"), -4.8, PAIR.track("y"))])
    add_boxes(bare := library.new_cell("bare"), PAIR.transistors[0].shapes())
    library["inner"].add(gdstk.Reference(bare, (0, 50), columns=150, rows=1, spacing=(20, 0)))
    result = lvs(library)
    assert len(result.extra) == 150 and not any("another design" in each for each in result.warnings)
    assert [(each.nets, each.suspects[0].name) for each in result.shorts] == [(("a", "y"), "met2")]
