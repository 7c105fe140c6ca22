"""Small blocks that keep Tiny Tapeout's templates, from figures that were read off the shuttle's DEF files."""

from typing import NamedTuple

import gdstk

BUSES = ("uio_oe", "uio_out", "uo_out", "uio_in", "ui_in")
PINS = [*(f"{bus}[{bit}]" for bus in BUSES for bit in range(7, -1, -1)), "rst_n", "clk", "ena"]  # from the left
TOP = "tt_um_test"


class Metal(NamedTuple):
    name: str
    layer: tuple[int, int]
    pin: tuple[int, int] | None
    label: tuple[int, int]


class Shuttle(NamedTuple):
    size: tuple[float, float]
    boundary: tuple[int, int]
    first_x: float
    pitch: float
    signal: Metal
    strap: Metal
    strap_width: float
    below: list[tuple[int, int]]  # the layers from the lowest metal up to the straps'


_MET4 = Metal("met4", (71, 20), (71, 16), (71, 5))
_GF_METAL4 = Metal("Metal4", (46, 0), None, (46, 10))
_SKY_BELOW = [(number, datatype) for number in (67, 68, 69, 70) for datatype in (20, 44)]
SHUTTLES = {
    "tinytapeout-sky130": Shuttle((161, 111.52), (235, 4), 30.82, 2.76, _MET4, _MET4, 1.2, _SKY_BELOW),
    "tinytapeout-ihp": Shuttle(
        *((202.08, 154.98), (189, 4), 29.76, 3.84),
        *(Metal("Metal4", (50, 0), (50, 2), (50, 25)), Metal("TopMetal1", (126, 0), (126, 2), (126, 25)), 2.1),
        [(number, 0) for number in (8, 19, 10, 29, 30, 49, 50, 66, 67, 125)],
    ),
    "tinytapeout-gf180": Shuttle(
        *((346.64, 160.72), (0, 0), 32.76, 7.28, _GF_METAL4, _GF_METAL4, 1.2),
        [(number, 0) for number in (34, 35, 36, 38, 42, 40)],
    ),
}


def box(layer, *sides):
    return gdstk.rectangle(sides[:2], sides[2:], *layer)


class Tile:
    """All its outputs are unused, and on VGND. Change `pins`, `lef_pins` or `shapes`, and then `write` it."""

    def __init__(self, preset, **changes):
        self.shuttle = shuttle = SHUTTLES[preset]._replace(**changes)
        self.name, self.size, self.more_cells, self.shift = TOP, shuttle.size, [], (0, 0)
        self.uses = {"VGND": "GROUND", "VPWR": "POWER", "VAPWR": "POWER"}
        height = shuttle.size[1]
        self.pins = {}  # the metal and the box of each
        for index, name in enumerate(PINS):
            x = shuttle.first_x + index * shuttle.pitch
            self.pins[name] = shuttle.signal, (x - 0.15, height - 1, x + 0.15, height)
        bar = 3, height - 12, shuttle.first_x + 23 * shuttle.pitch + 0.15, height - 11
        self.shapes = {"boundary": box(shuttle.boundary, 0, 0, *shuttle.size), "bar": box(shuttle.signal.layer, *bar)}
        for name in PINS[:24]:
            left, _, right, _ = self.pins[name][1]
            self.shapes[name] = box(shuttle.signal.layer, left, height - 12, right, height - 1)
        for name, x, y in (("VGND", 3, height - 12), ("VPWR", 0.2, 20)):
            self.pins[name] = shuttle.strap, (x, 10, x + shuttle.strap_width, height - 10)
            self.shapes |= {(name, layer): box(layer, x, y, x + 1, y + 1) for layer in shuttle.below}
        self.lef_pins = self.pins
        self.obstruction = 0, 0, shuttle.size[0], height - 1.3

    def write(self, folder):
        """Return the paths of the layout and of its LEF."""
        cell = gdstk.Cell(self.name).add(*self.shapes.values())
        for name, (metal, sides) in self.pins.items():
            cell.add(*(box(layer, *sides) for layer in (metal.layer, metal.pin) if layer))
            centre = (sides[0] + sides[2]) / 2, (sides[1] + sides[3]) / 2
            cell.add(gdstk.Label(name, centre, layer=metal.label[0], texttype=metal.label[1]))
        for polygon in cell.polygons:
            polygon.translate(*self.shift)
        for label in cell.labels:
            label.origin = label.origin[0] + self.shift[0], label.origin[1] + self.shift[1]
        library = gdstk.Library()
        library.add(cell, *self.more_cells)
        library.write_gds(layout := folder / f"{TOP}.gds")
        (lef := folder / f"{TOP}.lef").write_text(self._lef())
        return layout, lef

    def _lef(self):
        def rectangle(layer, sides):
            return f"LAYER {layer} ; RECT {' '.join(f'{side:.3f}' for side in sides)} ;"

        lines = [f"MACRO {self.name}", f"SIZE {self.size[0]} BY {self.size[1]} ;"]
        for name, (metal, sides) in self.lef_pins.items():
            lines.append(
                f"PIN {name} USE {self.uses.get(name, 'SIGNAL')} ; PORT {rectangle(metal.name, sides)} END END {name}"
            )
        layers = ("met1", "met2", "met3", "met4", "Metal1", "Metal2", "Metal3", "Metal4", "Metal5", "TopMetal1")
        lines += ["OBS", *(rectangle(layer, self.obstruction) for layer in layers), "END", f"END {self.name}"]
        return "\n".join(lines)
