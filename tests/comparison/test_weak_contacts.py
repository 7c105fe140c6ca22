"""A corner, or a via that only abuts a wire, neither joins one net nor parts two."""

import gdstk
import pytest
from support.designs import box, placed

import maskarea

NETLIST = "module top(); wire n, m; leaf u0(.P(n)); leaf u1(.P(%s)); endmodule"
WIRINGS = {
    "corner of two wires": [(1, 0, 0, 5, 1), (1, 5, 1, 11, 2), (1, 10, 0, 11, 2)],
    "corner of a pin": [(1, 1, 1, 11, 2), (1, 10, 0, 11, 2)],
    "via beside a wire": [(1, 0, 0, 4, 1), (2, 4, 0, 5, 1), (3, 4, 0, 11, 1), (2, 10, 0, 11, 1)],
    "via beside a pin": [(2, 1, 0, 2, 1), (3, 1, 0, 11, 1), (2, 10, 0, 11, 1)],
}


@pytest.fixture
def compared(tmp_path):
    def compared(wires, second_net):
        library = gdstk.Library()
        leaf = library.new_cell("leaf").add(box(1, 0, 0, 1, 1), gdstk.Label("P", (0.5, 0.5), layer=1, texttype=5))
        top = library.new_cell("top").add(placed(leaf, (0, 0), "u0"), placed(leaf, (10, 0), "u1"))
        top.add(*(box(*wire) for wire in wires))
        (tmp_path / "top.v").write_text(NETLIST % second_net)
        return maskarea.lvs(maskarea.from_gdstk(top), tmp_path / "top.v", stack="1/0,2/0,3/0")

    return compared


@pytest.mark.parametrize("name", WIRINGS)
def test_one_net_is_open_and_two_nets_are_shorted(compared, name):
    [opened] = compared(WIRINGS[name], "n").opens
    assert (opened.net, opened.gap.distance_dbu) == ("n", 0)
    assert [short.nets for short in compared(WIRINGS[name], "m").shorts] == [("m", "n")]


@pytest.mark.parametrize("name", WIRINGS)
def test_beside_a_sound_wire_it_does_no_harm(compared, name):
    assert compared([*WIRINGS[name], (1, 0, 0, 11, 1)], "n").matched
