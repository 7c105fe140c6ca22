"""Writes chip.gds and its netlists chip.v and rom.spice: routed cells, a ROM and a power grid, on sky130's layers.

The logic is random and the cells are toys, but the chip passes the rules of the sky130 preset. For a variant,
call `build()`, change the library's "chip" cell and pass the library to `write()`. Lengths are in µm.
"""

import datetime
import math
import random
from functools import partial
from itertools import pairwise
from pathlib import Path

import gdstk

NWELL, DIFF, TAP, POLY, NSDM, PSDM = (64, 20), (65, 20), (65, 44), (66, 20), (93, 44), (94, 20)
NPC = (95, 20)
LI1, MET1, MET2, MET3, MET4, MET5 = ((number, 20) for number in range(67, 73))
LICON, MCON, VIA, VIA2, VIA3, VIA4 = ((number, 44) for number in range(66, 72))
OUTLINE, BOUNDARY = (81, 4), (235, 4)

SITE, TRACK, HEIGHT = 0.46, 0.68, 2.72  # the pitches of met2 columns, met3 tracks and cell rows
ROWS, SITES, PIN_Y = 20, 92, 1.19
ROM_X, ROM_COLUMNS, ROM_PAIRS = 48.3, 32, 32
DIE = (-5.0, -4.0, 82.0, 58.4)
STRAPS = {14: "VGND", 34: "VPWR", 54: "VGND", 74: "VPWR"}  # by column


def box(layer, left, bottom, right, top):
    return gdstk.rectangle((left, bottom), (right, top), *layer)


def pad(layer, x, y, width=0.17, height=None):
    height = height or width
    return box(layer, x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def wire(layer, width, *points):
    return gdstk.FlexPath(points, width, ends="extended", simple_path=True, layer=layer[0], datatype=layer[1])


def label(layer, text, x, y):
    return gdstk.Label(text, (x, y), layer=layer[0], texttype=5)


def port(layer, text, x, y, size):
    return pad((layer[0], 16), x, y, size), label(layer, text, x, y)


def row_cell(name, sites, implants=(NSDM, PSDM), between=(1.015, 1.355)):
    """What all standard cells share: the outline, the well, the two implants with a gap, and the two rails."""
    width = sites * SITE
    cell = gdstk.Cell(name).add(box(OUTLINE, 0, 0, width, HEIGHT), box(NWELL, -0.19, 1.305, width + 0.19, 2.91))
    cell.add(box(implants[0], 0, -0.19, width, between[0]), box(implants[1], 0, between[1], width, 2.91))
    for y, supply in ((0, "VGND"), (HEIGHT, "VPWR")):
        cell.add(pad(MET1, width / 2, y, width, 0.48), pad(LI1, width / 2, y, width, 0.17))
        cell.add(label(MET1, supply, SITE / 2, y), *(pad(MCON, (site + 0.5) * SITE, y) for site in range(sites)))
    return cell


def nand(inputs):
    """A gate with its inputs on sites 1 to `inputs` and its output on the next, which is its last."""
    cell = row_cell(f"nand{inputs}" if inputs > 1 else "inv", inputs + 2)
    last = (inputs + 1) * SITE
    cell.add(box(DIFF, 0.31, 0.235, last + 0.15, 0.885), box(DIFF, 0.31, 1.485, last + 0.15, 2.485))
    cell.add(box(NPC, 0, 0.975, last + SITE, 1.345))
    for site in range(1, inputs + 1):
        x = (site + 0.5) * SITE
        cut = x + 0.01 * (2 * site - inputs - 1)  # the contacts' pads need a little more than a site each
        cell.add(pad(POLY, x, HEIGHT / 2, 0.15, 2.51), pad(POLY, cut, 1.16, 0.27, 0.33), pad(LICON, cut, 1.16))
        cell.add(box(LI1, min(x, cut) - 0.085, 0.995, max(x, cut) + 0.085, 1.335))
        cell.add(label(LI1, chr(ord("A") + site - 1), x, PIN_Y))
    for site in range(1, inputs + 2):  # pull-ups side by side: supply and output take turns
        x, (bottom, top, cuts) = site * SITE, ((1.87, HEIGHT, [2.3]) if site % 2 else (1.53, 2.465, [1.96, 2.3]))
        cell.add(box(LI1, x - 0.085, bottom, x + 0.085, top), *(pad(LICON, x, y) for y in cuts))
    cell.add(pad(LI1, SITE, 0.4, 0.17, 0.8), pad(LICON, SITE, 0.56), pad(LICON, last, 0.56))  # pull-downs in series
    out = last + SITE / 2
    cell.add(box(LI1, 2 * SITE - 0.085, 1.53, out + 0.085, 1.7), box(LI1, out - 0.085, 0.395, out + 0.085, 1.7))
    return cell.add(box(LI1, last - 0.085, 0.395, out + 0.085, 0.725), label(LI1, "Y", out, PIN_Y))


def tap():
    cell = row_cell("tap", 1, implants=(PSDM, NSDM), between=(0.975, 1.395))
    for y, rail in ((0.55, 0), (2.0, HEIGHT)):
        cell.add(pad(TAP, 0.23, y, 0.17, 0.6), pad(LICON, 0.23, y), box(LI1, 0.085, y - 0.2, 0.375, y + 0.2))
        cell.add(box(LI1, 0.085, y, 0.375, rail))
    return cell


def via(name, *pads):
    return gdstk.Cell(name).add(*(pad(layer, 0, 0, *size) for layer, *size in pads))


class Router:
    """Joins pins by met2 columns and met3 tracks. A node (layer, column, track) belongs to one net at most."""

    def __init__(self, chip):
        self.chip, self.owners, self.vias = chip, {}, set()
        self.gates, self.inputs = [], {}  # for the netlist: each cell with its pins' nodes, and the ports by node
        self.word_lines, self.ones = [], []  # and the ROM's pins, and the rows on each bit line
        self.via12 = via("via_li1_met2", (MCON, 0.17), (MET1, 0.26, 0.32), (VIA, 0.15), (MET2, 0.26, 0.32))
        self.via23 = via("via_met2_met3", (MET2, 0.28, 0.37), (VIA2, 0.2), (MET3, 0.33))

    @staticmethod
    def point(column, track):
        return (column + 0.5) * SITE, (track + 0.5) * TRACK

    def pin(self, column, track, y):
        """Brings li1 up to met2 and keeps that node for the pin, which also names the net that it drives."""
        self.chip.add(gdstk.Reference(self.via12, (self.point(column, track)[0], y)))
        self.owners[MET2, column, track] = (column, track)
        return column, track

    def climb(self, node):
        """Joins met2 and met3 at a node, once."""
        if node not in self.vias:
            self.vias.add(node)
            self.chip.add(gdstk.Reference(self.via23, self.point(*node)))

    def crowds(self, track, *ends):
        """Whether a met3 wire would end right beside another, which leaves too narrow a gap."""
        return any(
            (MET3, end, track) not in self.owners and isinstance(self.owners.get((MET3, beyond, track)), tuple)
            for end, beyond in ((min(ends), min(ends) - 1), (max(ends), max(ends) + 1))
        )

    def connect(self, source, sink):
        """Draws a route on the first free track, if there is one."""
        net = self.owners[MET2, *source]
        low, high = sorted((source[1], sink[1]))
        for track in (*range(low, high + 1), low - 1, high + 1, low - 2, high + 2):
            if self.crowds(track, source[0], sink[0]):
                continue
            corners = source, (source[0], track), (sink[0], track), sink
            legs = list(zip((MET2, MET3, MET2), pairwise(corners), strict=True))
            nodes = [
                (layer, column, row)
                for layer, (a, b) in legs
                for column in range(min(a[0], b[0]), max(a[0], b[0]) + 1)
                for row in range(min(a[1], b[1]), max(a[1], b[1]) + 1)
            ]
            if source[0] != sink[0] and all(self.owners.get(node, net) in (net, sink) for node in nodes):
                for layer, (a, b) in legs:
                    if a != b:
                        self.chip.add(wire(layer, 0.33 if layer == MET3 else 0.14, self.point(*a), self.point(*b)))
                self.climb(corners[1])
                self.climb(corners[2])
                self.owners.update(dict.fromkeys(nodes, net))
                return True
        return False


def add_rows(chip, router, rng):
    """Fills the rows with gates in random order; returns their input pins and output pins."""
    gates = {inputs: nand(inputs) for inputs in (1, 2, 3)}
    tap_cell, fill = tap(), row_cell("fill", 1)
    sinks, drivers = [], []
    for row in range(ROWS):
        flip, site = row % 2, 0
        y, track = (row + flip) * HEIGHT, 4 * row + 1 + flip
        while site < SITES:
            inputs = rng.choice((0, 0, 0, 1, 1, 2, 2, 3))
            room = min(30 - site % 30, SITES - site)  # up to the next tap
            cell = tap_cell if site % 30 == 0 else gates[inputs] if 0 < inputs <= room - 2 else fill
            chip.add(gdstk.Reference(cell, (site * SITE, y), x_reflection=bool(flip)))
            if cell not in (tap_cell, fill):
                pins = [router.pin(site + 1 + n, track, y + (-PIN_Y if flip else PIN_Y)) for n in range(inputs + 1)]
                router.gates.append((cell.name, pins))
                sinks += pins[:-1]
                drivers.append(pins[-1])
                site += inputs + 1
            site += 1
    return sinks, drivers


def add_power(chip, router):
    """Rails on met1, straps on met4 and bars on met5."""
    up = (VIA, 0.15), (MET2, 1.2, 0.37), (VIA2, 0.2), (MET3, 1.2, 0.33), (VIA3, 0.2), (MET4, 1.2, 0.33)
    via14, via45 = via("via_met1_met4", *up), via("via_met4_met5", (MET4, 1.18), (VIA4, 0.8), (MET5, 1.42))
    bars = {6.8: "VGND", 20.4: "VPWR", 34.0: "VGND", 47.6: "VPWR"}
    for y, supply in bars.items():
        chip.add(box(MET5, DIE[0], y - 0.8, DIE[2], y + 0.8), *port(MET5, supply, DIE[0] + 0.8, y, 1.6))
    for column, supply in STRAPS.items():
        x = router.point(column, 0)[0]
        chip.add(box(MET4, x - 0.8, -2, x + 0.8, ROWS * HEIGHT + 2), *port(MET4, supply, x, -1.2, 1.6))
        chip.add(*(gdstk.Reference(via45, (x, y)) for y in bars if bars[y] == supply))
        for rail in range(supply == "VPWR", ROWS + 1, 2):
            chip.add(gdstk.Reference(via14, (x, rail * HEIGHT)))
            for track in (4 * rail - 1, 4 * rail):
                router.owners.update({(on, column + n, track): supply for on in (MET2, MET3) for n in range(-2, 3)})


def add_rom(chip, router, rng):
    """A NOR ROM: a pair of transistors on each drain, and a via where a drain reaches its bit line."""
    pair = gdstk.Cell("rom_pair").add(box(DIFF, 0.25, -0.15, 0.67, 1.51), box(NSDM, 0, -0.28, 0.92, 1.64))
    pair.add(pad(POLY, 0.46, 0.34, 0.92, 0.15), pad(POLY, 0.46, 1.02, 0.92, 0.15), pad(MET2, 0.46, 0.68, 0.14, 1.36))
    for y, width in ((0, 0.92), (0.68, 0.34), (1.36, 0.92)):
        pair.add(pad(LI1, 0.46, y, width, 0.17), pad(LICON, 0.46, y))
    chip.add(gdstk.Reference(pair, (ROM_X, 0), columns=ROM_COLUMNS, rows=ROM_PAIRS, spacing=(0.92, 1.36)))
    for column in range(ROM_COLUMNS):
        x = ROM_X + (column + 0.5) * 0.92
        chip.add(wire(MET2, 0.14, (x, 0), (x, DIE[1] + 0.07)), *port(MET2, f"dout[{column}]", x, DIE[1] + 0.07, 0.14))
        ones = [row for row in range(ROM_PAIRS) if rng.random() < 0.4]
        router.ones.append(ones)
        chip.add(*(gdstk.Reference(router.via12, (x, (row + 0.5) * 1.36)) for row in ones))
    ground = ROM_X + ROM_COLUMNS * 0.92 + 0.5
    chip.add(wire(MET1, 0.48, (SITES * SITE, 0), (ground, 0), (ground, ROM_PAIRS * 1.36)))
    for row in range(ROM_PAIRS + 1):
        chip.add(wire(LI1, 0.17, (ground - 0.5, row * 1.36), (ground, row * 1.36)), pad(MCON, ground, row * 1.36))
    for row in range(0, ROM_PAIRS + 1, 8):  # substrate taps on the ground lines, within 15 µm of each transistor
        y = row * 1.36
        for x in (ROM_X - 0.4, ground - 0.09):
            chip.add(pad(TAP, x, y, 0.42, 0.17), pad(PSDM, x, y, 0.67, 0.42), pad(LICON, x, y))
        chip.add(wire(LI1, 0.17, (ROM_X - 0.48, y), (ROM_X, y)))
    word_lines = []
    for track in range(2 * ROM_PAIRS):
        column = SITES + 3 + 2 * (track % 4)
        x, y = router.point(column, track)
        chip.add(wire(POLY, 0.15, (x, y), (ROM_X, y)), pad(POLY, x, y, 0.33, 0.27), pad(NPC, x, y, 0.37))
        chip.add(pad(LICON, x, y), pad(LI1, x, y, 0.33))
        if track:  # the lowest word line lies by the ground wire, and is a dummy tied to it
            word_lines.append(router.pin(column, track, y))
        else:
            chip.add(pad(MCON, x, y), box(MET1, x - 0.13, 0, x + 0.13, y + 0.16))
    return word_lines


def add_inputs(chip, router):
    """Pins on the left edge; returns where their nets start."""
    names, starts = ["clk", "rst_n", *(f"din[{bit}]" for bit in range(8))], []
    for number, name in enumerate(names):
        start = (-2 - number % 4, 8 * number + 3)
        x, y = router.point(*start)
        chip.add(wire(MET3, 0.3, (DIE[0] + 0.15, y), (x, y)), *port(MET3, name, DIE[0] + 0.15, y, 0.3))
        router.climb(start)
        router.owners.update({(MET3, column, start[1]): start for column in range(-6, start[0] + 1)})
        router.owners[MET2, *start] = start
        router.inputs[start] = name
        starts.append(start)
    return starts


def routed():
    """The router, once it has drawn the whole chip."""
    rng, chip = random.Random(130), gdstk.Cell("chip").add(box(BOUNDARY, *DIE))
    router = Router(chip)
    add_power(chip, router)
    sinks, drivers = add_rows(chip, router, rng)
    word_lines, inputs = add_rom(chip, router, rng), add_inputs(chip, router)
    router.word_lines, sources = word_lines, inputs + drivers
    for start in inputs:  # each pin of the chip feeds at least its nearest gate
        sinks.remove(next(sink for sink in sorted(sinks, key=partial(math.dist, start)) if router.connect(start, sink)))
    for sink in word_lines + sorted(sinks):
        # A signal comes from nearby on the left, so the logic has no loops. It may branch off another input pin.
        near = [source for source in sources if source[0] < sink[0]]
        near.sort(key=lambda source: sink[0] - source[0] + abs(sink[1] - source[1]) + 12 * rng.random())
        if not any(router.connect(source, sink) for source in near):
            raise RuntimeError(f"No route to the pin at {router.point(*sink)}: try another seed.")
        if sink not in word_lines:
            sources.append(sink)
    return router


def build():
    """The chip as a gdstk library, with the top cell "chip"."""
    chip = routed().chip
    return gdstk.Library("maskarea_example").add(chip, *sorted(chip.dependencies(True), key=lambda cell: cell.name))


def netlist():
    """What the router was to join, as Verilog. The ROM is drawn as bare transistors, which `rom_netlist` gives."""
    router = routed()
    names = router.inputs | {pins[-1]: f"n{number}" for number, (_, pins) in enumerate(router.gates)}
    lines = ["module chip (clk, rst_n, din, dout);", "  input clk, rst_n;", "  input [7:0] din;"]
    lines.append(f"  output [{ROM_COLUMNS - 1}:0] dout;")
    for number, (cell, pins) in enumerate(router.gates):
        labels = [*"ABC"[: len(pins) - 1], "Y"]
        nets = (f".{label}({names[router.owners[MET2, *pin]]})" for label, pin in zip(labels, pins, strict=True))
        lines.append(f"  {cell} g{number} ({', '.join(nets)});")
    words = ", ".join(names[router.owners[MET2, *pin]] for pin in reversed(router.word_lines))
    return "\n".join([*lines, f"  rom rom (.word({{{words}}}), .dout(dout));", "endmodule", ""])


def rom_netlist():
    """As SPICE. The lowest word line is a dummy on ground."""
    router = routed()
    words = ["VGND", *(f"word[{line}]" for line in range(len(router.word_lines)))]
    lines = [f".subckt rom {' '.join(words)} {' '.join(f'dout[{column}]' for column in range(ROM_COLUMNS))}"]
    for column, ones in enumerate(router.ones):
        for line, word in enumerate(words):
            drain = f"dout[{column}]" if line // 2 in ones else f"d{column}_{line // 2}"
            lines.append(f"M{column}_{line} {drain} {word} VGND VGND nfet_01v8 w=0.42 l=0.15")
    return "\n".join([*lines, ".ends", ""])


def write(library, path):
    """Writes GDSII with a fixed date, so that the same library gives the same bytes."""
    library.write_gds(path, timestamp=datetime.datetime(2000, 1, 1))


if __name__ == "__main__":
    write(build(), Path(__file__).with_name("chip.gds"))
    Path(__file__).with_name("chip.v").write_text(netlist())
    Path(__file__).with_name("rom.spice").write_text(rom_netlist())
