"""A short to a cell's unlabelled net shows, for whatever reason the instance is flattened."""

import gdstk
import pytest
from support.designs import box, found, placed

from maskarea.connectivity.cells import inner_nets
from maskarea.connectivity.cells import wiring as wired

NETLIST = "module top(inout a); part u(.A(a)); endmodule"


def chip(*wires, inner=None, **transform):
    """The pin A spans x = 0 to 1, and the inner net x = 3 to 4. The wires are given in the cell's coordinates."""
    library = gdstk.Library()
    part = library.new_cell("part").add(box(1, 0, 0, 1, 4), inner or box(1, 3, 0, 4, 4))
    part.add(gdstk.Label("A", (0.5, 0.5), layer=1, texttype=5))
    block = gdstk.Cell("block").add(*wires, gdstk.Label("a", (0.5, 3.5), layer=1, texttype=5))
    moved = gdstk.Reference(block, (30, 70), **transform)
    top = library.new_cell("top").add(*moved.get_polygons(), *moved.get_labels(), placed(part, (30, 70), "u"))
    for name, value in transform.items():
        setattr(top.references[0], name, value)
    return library


def slanted(reach):
    return gdstk.Polygon([(0.5, 0.5), (reach, reach), (reach, reach + 0.3), (0.5, 0.8)], 1)


SHORT = {"shorts": [("a", "u/(inner net)")]}


@pytest.mark.parametrize("inner", [None, gdstk.Polygon([(3, 0), (4, 4), (3, 4)], 1)])
def test_a_slanted_wire(compared, inner):
    assert found(compared(chip(slanted(3.3), inner=inner), NETLIST)) == SHORT
    assert compared(chip(slanted(2.9), inner=inner), NETLIST).matched


def test_a_marker_on_the_instance(compared):
    options = {"stack": "1/0 - 9/0,2/0,3/0", "labels": "1/5=1/0 - 9/0"}
    marker, over = box(9, 0, 2, 0.2, 3), box(3, 9, 9, 10, 10)
    assert found(compared(chip(marker, over, box(1, 0, 1, 4, 1.5)), NETLIST, **options)) == SHORT
    assert compared(chip(marker, over), NETLIST, **options).matched


def test_a_level_that_is_grown(compared):
    options = {"stack": ["grow(1/0, 0.1)"], "labels": ["1/5=1/0"]}
    assert found(compared(chip(box(1, 0, 1, 2.9, 1.5)), NETLIST, **options)) == SHORT
    assert compared(chip(box(1, 0, 1, 2.5, 1.5)), NETLIST, **options).matched


@pytest.mark.parametrize("quarters", range(4))
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_a_large_cell(compared, monkeypatch, quarters, is_mirrored):
    monkeypatch.setattr(wired, "MOST_IN_ABSTRACT", 1)
    monkeypatch.setattr(inner_nets, "MOST_IN_SMALL_CELL", 1)
    transform = {"rotation": quarters * 1.5707963267948966, "x_reflection": is_mirrored}
    bridge = box(2, 0, 1, 1, 2), box(3, 0, 1, 4, 2)
    assert found(compared(chip(*bridge, box(2, 3, 1, 4, 2), **transform), NETLIST)) == SHORT
    assert compared(chip(*bridge, **transform), NETLIST).matched
