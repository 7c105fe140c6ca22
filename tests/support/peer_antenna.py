"""KLayout's antenna ratios on sky130's layers, for a rule that it can state too."""

import re

import klayout.db as db

LEVELS = {"licon1": (66, 44), "li1": (67, 20), "mcon": (67, 44), "met1": (68, 20), "via": (68, 44)}
LEVELS |= {"met2": (69, 20), "via2": (69, 44), "met3": (70, 20)}


def ratios_over(path, level, thickness, limit, per_diode_um2):
    """Of each net of a level and those below it that is over `limit + per_diode_um2 * diode area`, ascending."""
    layout = db.Layout()
    layout.read(str(path))
    nets = db.LayoutToNetlist(db.RecursiveShapeIterator(layout, layout.top_cell(), []))

    def drawn(*numbers):
        return nets.make_polygon_layer(layout.layer(*numbers))

    diffusion, tap, poly = drawn(65, 20), drawn(65, 44), drawn(66, 20)
    gate, diode, poly = poly & diffusion, (diffusion - poly) + tap, poly - drawn(66, 15)
    for region in (gate, diode, poly):
        nets.connect(region)
    nets.connect(gate, poly)
    below = [diode, poly]
    for numbers in list(LEVELS.values())[: list(LEVELS).index(level) + 1]:
        top = drawn(*numbers)
        nets.connect(top)
        for region in below:
            nets.connect(region, top)
        below = [top]
    nets.extract_netlist()
    texts = db.Texts()
    nets.antenna_check(gate, 1, 0, top, not thickness, thickness, limit, [[diode, per_diode_um2]], texts)
    return sorted(float(re.search(r"\bratio: ([\d.e+]+)", text.string)[1]) for text in texts.each())
