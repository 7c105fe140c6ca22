"""Against another layout, what lies outside the cells' pins counts too."""

import gdstk
import pytest
from support.designs import box, found, leaf_cell, placed

SKY130 = {"tech": "sky130", "stack": None, "labels": None}


def analog(wires, shift=0):
    """Four contacted pieces of diffusion, at x = 0, 2, 4 and 6, and a gate. Each wire joins two of the pieces."""

    def shape(layer, *sides, datatype=20):
        return gdstk.rectangle(sides[:2], sides[2:], layer, datatype)

    library = gdstk.Library()
    gate = library.new_cell("gate").add(shape(68, 0, 0, 1, 1), gdstk.Label("A", (0.5, 0.5), layer=68, texttype=5))
    top = library.new_cell("top").add(placed(gate, (-9, 0), "u"))
    for x in range(shift, shift + 8, 2):
        top.add(
            shape(65, x, 0, x + 1, 1), shape(66, x + 0.2, 0.2, x + 0.8, 0.8, datatype=44), shape(67, x, 0, x + 1, 30)
        )
    for track, first, second in wires:
        left, right, y = shift + 2 * first, shift + 2 * second, 2 + 2 * track
        top.add(
            shape(68, left, y, right + 1, y + 1), *(shape(67, x, y, x + 1, y + 1, datatype=44) for x in (left, right))
        )
    return library


SOUND = [(0, 0, 1), (1, 2, 3)]


@pytest.mark.parametrize("shift", [0, 101])
@pytest.mark.parametrize(
    ("wires", "matched"),
    [(SOUND, True), ([(1, 0, 1), (0, 2, 3)], True), (SOUND[:1], False), ([*SOUND, (2, 1, 2)], False)],
)
def test_nets_between_devices(compared, wires, matched, shift):
    assert compared(analog(wires, shift), analog(SOUND), **SKY130).matched == matched


def test_a_short_between_devices_has_its_bridge_and_a_swap_differs(compared):
    [short] = compared(analog([*SOUND, (2, 1, 2)]), analog(SOUND), **SKY130).shorts
    assert short.suspects[0].bbox[1::2] == (6000, 7000)
    assert not compared(analog([(0, 0, 2), (1, 1, 3)]), analog(SOUND), **SKY130).matched


def digital(*wires):
    library = gdstk.Library()
    library.add(cell := leaf_cell("lib_inv"))
    library.new_cell("top").add(placed(cell, (0, 0), "u"), placed(cell, (0, 20), "v"), box(3, 50, 0, 51, 1), *wires)
    return library


def test_two_loose_wires_that_are_joined(compared):
    loose = box(3, 20, 0, 21, 5), box(3, 23, 0, 24, 5)
    assert compared(digital(*loose), digital(*loose)).matched
    assert len(compared(digital(*loose, box(3, 20, 2, 24, 3)), digital(*loose)).shorts) == 1


def test_an_inner_net_that_the_other_layout_wires_is_held_to_that(compared):
    to_output, in_the_other_copy = box(1, 3, 0, 7.5, 0.5), box(1, 3, 20, 7.5, 20.5)
    assert compared(digital(to_output), digital(to_output)).matched
    assert not compared(digital(), digital(to_output)).matched
    assert not compared(digital(to_output, in_the_other_copy), digital(to_output)).matched


def test_a_label_in_pieces_may_not_fall_into_more(compared):
    def pieces(count):
        shapes = [box(3, 20 + 2 * at, 0, 21 + 2 * at, 1) for at in range(count)]
        return digital(*shapes, *(gdstk.Label("p", (20.5 + 2 * at, 0.5), layer=3, texttype=5) for at in range(count)))

    assert compared(pieces(2), pieces(2)).matched
    assert found(compared(pieces(3), pieces(2))) == {"opens": [("p", 3)]}
