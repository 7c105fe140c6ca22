"""One circuit, written in many ways as SPICE and CDL, against its layout."""

import copy
import random

import gdstk
import pytest
from support.designs import Design, Drawing, random_logic
from support.spice_styles import SpiceWriter

import maskarea


def with_a_bus(design):
    names = {f"i{bit}": f"i[{bit}]" for bit in range(4)}
    instances = {
        name: (cell, {pin: names.get(net, net) for pin, net in pins.items()})
        for name, (cell, pins) in design.instances.items()
    }
    return Design(instances, [names.get(port, port) for port in design.ports])


def rewired(design, rng):
    """One input goes to another net."""
    design = copy.deepcopy(design)
    _, pins = rng.choice(list(design.instances.values()))
    pin = next(iter(pins))
    pins[pin] = rng.choice([net for net in design.ports if net not in pins.values()])
    return design


@pytest.mark.parametrize("seed", range(25))
def test_every_style_matches_and_none_with_a_connection_changed(compared, tmp_path, seed):
    rng = random.Random(seed)
    design = with_a_bus(random_logic(rng, 16))
    library = Drawing(design, rng).library()
    for written, is_same in ((design, True), (rewired(design, rng), False)):
        writer = SpiceWriter(written, random.Random(seed))
        texts = writer.texts()
        for name, text in writer.files.items():
            (tmp_path / name).write_text(text)
        assert compared(library, *texts).matched == is_same


@pytest.mark.parametrize("line", ["M1 a a a a nfet", "X1 a a a a sky130_fd_pr__nfet_01v8", "R1 clk i0 1k"])
def test_a_device_among_the_cells_is_not_passed_over(compared, line):
    design = random_logic(rng := random.Random(0), 8)
    text = design.spice().removesuffix(".ends\n") + f"{line}\n.ends\n"
    with pytest.raises(maskarea.MaskareaError, match=rf"line \d+: {line.split()[0]} is "):
        compared(Drawing(design, rng).library(), text)


def test_a_macro_of_undefined_cells_with_sizes_is_no_box(compared):
    design = Design(ports=["a", "y"], name="macro")
    design.add("lib_inv", "a", "y")
    library = Drawing(design, random.Random(0)).library()
    library.new_cell("top").add(gdstk.Reference(library["macro"]))
    text = ".subckt macro a y\nX1 y a lib_inv w=1\n.ends\n.subckt top\nXm a y macro\n.ends\n"
    with pytest.raises(maskarea.ReadError, match="line 2: lib_inv is a cell of the layout, but its subcircuit is"):
        compared(library, text)
