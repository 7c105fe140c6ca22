"""Random circuits of sky130 transistors, their netlists, and layouts of them.

The transistors stand in a row. Each terminal goes up on met1 to its net's own track on met2, so any circuit can be
drawn. Lengths are in µm, and the database unit is 1 nm.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

import gdstk

PREFIX = "sky130_fd_pr__"
DIFF, TAP, POLY, LICON, NWELL, NSDM, PSDM = (65, 20), (65, 44), (66, 20), (66, 44), (64, 20), (93, 44), (94, 20)
LI1, MCON, MET1, VIA, MET2 = (67, 20), (67, 44), (68, 20), (68, 44), (69, 20)
LVTN, HVTP, HVI = (125, 44), (78, 44), (75, 20)
MODELS = {
    "nfet_01v8": (),
    "nfet_01v8_lvt": (LVTN,),
    "nfet_g5v0d10v5": (HVI,),
    "nfet_05v0_nvt": (HVI, LVTN),
    "pfet_01v8": (),
    "pfet_01v8_lvt": (LVTN,),
    "pfet_01v8_hvt": (HVTP,),
    "pfet_g5v0d10v5": (HVI,),
}
# What a transistor's cell leaves for its parent to draw. A "flat" one has no cell.
STYLES = {
    "flat": (),
    "cell": (),
    "bare": (),  # its cell has no labels
    "poly outside": (POLY,),
    "implant outside": (NSDM, PSDM),
    "option outside": (LVTN, HVTP, HVI),
    "well outside": (NWELL,),
}
COLUMNS = {"d": 7.0, "g": -1.0, "s": 0.25, "b": -2.25}  # where the terminals leave, at the height PIN_Y
PITCH, PIN_Y, END = 20, 5.0, 0.5  # END is the length of a source or a drain


@dataclass(frozen=True)
class Transistor:
    model: str
    nets: tuple  # d, g, s and b
    w: float = 1.0  # of one finger, up to 3
    l: float = 0.15  # noqa: E741  (up to 1)
    fingers: int = 1  # up to 4
    tapped: bool = True

    def shapes(self):
        """(layer, left, bottom, right, top) of each rectangle."""
        is_p, step = self.model[0] == "p", self.l + END
        right = self.fingers * step + END
        yield DIFF, 0, 0, right, self.w
        for layer in (PSDM if is_p else NSDM, *MODELS[self.model]):
            yield layer, -0.2, -0.2, right + 0.2, self.w + 0.2
        if is_p:
            yield NWELL, -3, -0.4, right + 0.4, 3.4
        yield POLY, -1.2, -0.8, right, -0.5
        for at in range(self.fingers):
            yield POLY, at * step + END, -0.5, (at + 1) * step, self.w + 0.2
        for at in range(self.fingers + 1):
            yield _around(LICON, at * step + END / 2, self.w / 2)
            yield LI1, at * step + 0.1, -1.5 if at % 2 else 0, at * step + 0.4, self.w if at % 2 else 3.8
        yield LI1, 0.1, 3.5, right, 3.8
        yield LI1, 0.1, -1.5, 7.15, -1.2
        yield _around(LICON, COLUMNS["g"], -0.65)
        yield _around(TAP, COLUMNS["b"], 0.25, 0.25)
        yield _around(NSDM if is_p else PSDM, COLUMNS["b"], 0.25, 0.4)
        if self.tapped:
            yield _around(LICON, COLUMNS["b"], 0.25)
        for x, bottom in zip(COLUMNS.values(), (-1.5, -0.8, 0, 0), strict=True):
            yield LI1, x - 0.15, bottom, x + 0.15, PIN_Y + 0.15
            yield _around(MCON, x, PIN_Y)
            yield _around(MET1, x, PIN_Y, 0.15)


def _around(layer, x, y, reach=0.085):
    return layer, x - reach, y - reach, x + reach, y + reach


def add_boxes(cell, boxes):
    for (layer, datatype), left, bottom, right, top in boxes:
        cell.add(gdstk.rectangle((left, bottom), (right, top), layer, datatype))


@dataclass
class Schematic:
    """The bulk of each n transistor must be VSS, since they share the substrate."""

    transistors: list = field(default_factory=list)
    name: str = "top"

    @property
    def nets(self):
        return sorted({net for each in self.transistors for net in each.nets})

    def spice(self, ports=None):
        lines = [f".subckt {self.name} {' '.join(self.nets if ports is None else ports)}"]
        lines += [
            f"XM{at} {' '.join(each.nets)} {PREFIX}{each.model} "
            f"W={each.w * each.fingers:g} L={each.l} nf={each.fingers}"
            for at, each in enumerate(self.transistors)
        ]
        return "\n".join([*lines, ".ends", ""])

    def fingers(self):
        """How often each (model, drain and source, gate, bulk, w, l) is drawn."""
        counts = Counter()
        for each in self.transistors:
            d, g, s, b = each.nets
            counts[PREFIX + each.model, frozenset((d, s)), g, b, each.w, each.l] += each.fingers
        return counts

    def track(self, net):
        """The height of a net's wire on met2."""
        return PIN_Y + 2 + self.nets.index(net)

    def library(self, styles=None, mirrored=(), ports=None, more=()):
        """`styles` has one of STYLES for each transistor, `mirrored` their indices, and `more` further rectangles."""
        library, cells = gdstk.Library(), {}
        top = library.new_cell(self.name)
        for at, each in enumerate(self.transistors):
            style, x, sign = styles[at] if styles else "flat", at * PITCH, -1 if at in mirrored else 1
            outside = [box for box in each.shapes() if style == "flat" or box[0] in STYLES[style]]
            add_boxes(top, ((layer, x + sign * x1, y1, x + sign * x2, y2) for layer, x1, y1, x2, y2 in outside))
            if style != "flat":
                inside = tuple(box for box in each.shapes() if box not in outside)
                if (key := (inside, style == "bare")) not in cells:
                    add_boxes(cells.setdefault(key, library.new_cell(f"fet{len(cells)}")), inside)
                    for pin, column in () if style == "bare" else COLUMNS.items():
                        cells[key].add(gdstk.Label(pin.upper(), (column, PIN_Y), layer=68, texttype=5))
                turn = math.pi if sign < 0 else 0
                top.add(gdstk.Reference(cells[key], (x, 0), rotation=turn, x_reflection=sign < 0))
            for column, net in zip(COLUMNS.values(), each.nets, strict=True):
                up, y = x + sign * column, self.track(net)
                add_boxes(top, [(MET1, up - 0.15, PIN_Y, up + 0.15, y + 0.15), _around(VIA, up, y)])
        for net in self.nets:
            y = self.track(net)
            add_boxes(top, [(MET2, -10, y - 0.15, len(self.transistors) * PITCH, y + 0.15)])
            if ports is None or net in ports:
                top.add(gdstk.Label(net, (-9, y), layer=69, texttype=5))
        add_boxes(top, more)
        return library


def random_schematic(rng, count, net_count=6):
    nets = ["VDD", "VSS", *(f"n{at}" for at in range(net_count))]
    transistors = []
    for _ in range(count):
        model = rng.choice(list(MODELS))
        bulk = "VSS" if model[0] == "n" else rng.choice(["VDD", "VDD", "n0"])
        sizes = rng.choice([0.42, 1.0, 2.5]), rng.choice([0.15, 0.5, 1.0]), rng.choice([1, 1, 2, 3, 4])
        transistors.append(Transistor(model, (*rng.choices(nets, k=3), bulk), *sizes))
    return Schematic(transistors)


def wrapped(library, name, quarters=0, mirrored=False):
    """Add a top cell that places the old one, turned, and repeats its labels."""
    [inner] = library.top_level()
    placed = gdstk.Reference(inner, (3, -7), rotation=quarters * math.pi / 2, x_reflection=mirrored)
    library.new_cell(name).add(placed, *placed.get_labels(depth=0))
    return library
