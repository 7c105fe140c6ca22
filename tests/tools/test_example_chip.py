"""The committed example chip: it comes from its script, and KLayout finds its nets sound."""

from collections import defaultdict
from pathlib import Path

import klayout.db as db

from examples import make_chip

CHIP = Path(make_chip.__file__).with_name("chip.gds")


def extract(path):
    """The nets under each top-level label, and the number of gates that no diffusion or input pin drives."""
    layout = db.Layout()
    layout.read(str(path))
    top = layout.top_cell()

    def drawn(layer):
        return db.Region(top.begin_shapes_rec(layout.layer(*layer)))

    poly, licon, terminals = (
        drawn(make_chip.POLY),
        drawn(make_chip.LICON),
        drawn(make_chip.DIFF) - drawn(make_chip.POLY),
    )
    stack = {(number, kind): drawn((number, kind)) for number in range(67, 73) for kind in (20, 44)}
    extractor = db.LayoutToNetlist("chip", layout.dbu)
    taps, metals = drawn(make_chip.TAP), list(stack.values())
    for number, region in enumerate([poly, licon, terminals, taps, *metals]):
        extractor.register(region, f"layer{number}")
        extractor.connect(region)
    for lower, upper in [
        (poly, licon),
        (terminals, licon),
        (taps, licon),
        *zip([licon, *metals], metals, strict=False),
    ]:
        extractor.connect(lower, upper)
    extractor.extract_netlist()

    nets = defaultdict(set)
    for number in range(67, 73):
        for shape in top.each_shape(layout.layer(number, 5)):
            net = extractor.probe_net(stack[number, 20], db.Point(shape.text.x, shape.text.y))
            nets[shape.text_string].add(net.cluster_id)

    def nets_of(region, parts):
        return {extractor.probe_net(region, part.bbox().center()).cluster_id for part in parts.each()}

    gates = nets_of(poly, poly & drawn(make_chip.DIFF))
    return nets, len(gates - nets_of(terminals, terminals) - set().union(*nets.values()))


def test_script_writes_the_committed_bytes(tmp_path):
    make_chip.write(make_chip.build(), tmp_path / "chip.gds")
    assert (tmp_path / "chip.gds").read_bytes() == CHIP.read_bytes()


def test_no_short_no_open_and_no_floating_gate():
    nets, floating_gates = extract(CHIP)
    assert {"VPWR", "VGND", "clk", "din[7]", "dout[31]"} <= nets.keys()
    assert all(len(pieces) == 1 for pieces in nets.values())
    assert len(set().union(*nets.values())) == len(nets)
    assert floating_gates == 0


def test_bridge_between_two_straps_shorts_the_supplies(tmp_path):
    library = make_chip.build()
    library["chip"].add(make_chip.box(make_chip.MET4, 7, 12, 15.5, 12.3))
    make_chip.write(library, tmp_path / "bridged.gds")
    nets, _ = extract(tmp_path / "bridged.gds")
    assert nets["VPWR"] == nets["VGND"]
