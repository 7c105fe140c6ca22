"""Gate-level designs, their netlists, and layouts of them with planted faults.

A layout has its cells in one row. Each pin goes up on 1/0 to its net's own track on 3/0, so any netlist can be drawn.
Lengths are in µm, and the database unit is 1 nm.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import gdstk

STACK = {"stack": "1/0,2/0,3/0", "labels": ["1/5=1/0", "3/5=3/0"]}
OPTIONS = ("--stack", "1/0,2/0,3/0", "--labels", "1/5=1/0", "--labels", "3/5=3/0")
CELLS = {
    "lib_inv": ("A", "Y"),
    "lib_buf": ("A", "X"),
    "lib_nand": ("A", "B", "Y"),
    "lib_nor": ("A", "B", "Y"),
    "lib_and": ("A", "B", "X"),
    "lib_flop": ("CLK", "D", "Q"),
    "lib_bit": ("BL", "BLB", "WL"),
    "lib_fill": (),
}
OTHER_CELL = {
    "lib_inv": "lib_buf",
    "lib_buf": "lib_inv",
    "lib_nand": "lib_nor",
    "lib_nor": "lib_and",
    "lib_and": "lib_nand",
}
WIDTH = 8  # of a cell. Its pins are at x = 1, 3 and 5, and an inner net at 7
RAILS = {"VDD": -3, "VSS": -6}
FAULTS = ("bridge", "cut", "swap", "wrong", "missing", "extra")


@dataclass
class Design:
    instances: dict = field(default_factory=dict)  # name: (cell, {pin: net})
    ports: list = field(default_factory=list)
    name: str = "top"

    def add(self, cell, *nets):
        self.instances[f"u{len(self.instances)}"] = cell, dict(zip(CELLS[cell], nets, strict=True))

    def verilog(self, supplies=False):
        rails = list(RAILS) * supplies
        lines = [f"module {self.name}({', '.join(self.ports + rails)});"]
        lines += [f" inout {port};" for port in self.ports + rails]
        for name, (cell, pins) in self.instances.items():
            pins = pins | {rail: rail for rail in rails}
            lines.append(f" {cell} {name} ({', '.join(f'.{pin}({net})' for pin, net in pins.items())});")
        return "\n".join([*lines, "endmodule", ""])

    def spice(self):
        lines = [f".subckt {cell} {' '.join((*pins, *RAILS))}\n.ends" for cell, pins in CELLS.items()]
        lines.append(f".subckt {self.name} {' '.join((*self.ports, *RAILS))}")
        lines += [
            f"X{name} {' '.join((*pins.values(), *RAILS))} {cell}" for name, (cell, pins) in self.instances.items()
        ]
        return "\n".join([*lines, ".ends", ""])


def random_logic(rng, size=60):
    """Every net has a driver and a load, and no two gates are twins."""
    design = Design(ports=["clk", *(f"i{n}" for n in range(4))])
    nets, unused = design.ports[1:], design.ports[1:]
    for number in range(size):
        cell = rng.choice([*OTHER_CELL, "lib_flop"])
        first = unused.pop(0) if len(unused) > 3 else rng.choice(nets)
        second = rng.choice([net for net in nets if net != first])
        inputs = ["clk", first] if cell == "lib_flop" else [first, second][: len(CELLS[cell]) - 1]
        design.add(cell, *inputs, f"n{number}")
        nets.append(f"n{number}")
        unused.append(f"n{number}")
    design.ports += [net for net in unused if net not in design.ports]
    return design


def ring(rng, size=40):
    """Equal stages, and no port to tell where it starts."""
    design = Design()
    for stage in range(size):
        design.add("lib_inv", f"n{stage}", f"m{stage}")
        design.add("lib_nand", f"m{stage}", "enable", f"n{(stage + 1) % size}")
    return design


def memory(rng, size=8):
    """Its rows can change places, and so can its columns."""
    design = Design(ports=["clk", "out"])
    for line in range(size):
        design.add("lib_buf", "clk", f"w{line}")
        design.add("lib_nand", f"b{line}", f"c{line}", "out")
        for column in range(size):
            design.add("lib_bit", f"b{column}", f"c{column}", f"w{line}")
    return design


def tree(rng, size=63):
    design = Design(ports=["n0"])
    for node in range(1, size + 1):
        design.add("lib_buf" if 2 * node <= size else "lib_inv", f"n{node // 2}", f"n{node}")
    return design


def shift_registers(rng, size=20):
    """Four alike, on one clock and one input."""
    design = Design(ports=["clk", "d"])
    for lane in range(4):
        for stage in range(size):
            design.add("lib_flop", "clk", f"q{lane}_{stage - 1}" if stage else "d", f"p{lane}_{stage}")
            design.add("lib_inv", f"p{lane}_{stage}", f"q{lane}_{stage}")
    return design


class Drawing:
    """A layout of a design. `expected` gains what `lvs` should find for each fault that is planted."""

    def __init__(self, design, rng):
        self.design, self.rng = design, rng
        names = list(design.instances)
        rng.shuffle(names)
        self.instances = {name: (design.instances[name][0], dict(design.instances[name][1])) for name in names}
        self.bridged, self.cut, self.expected = [], [], defaultdict(list)
        self.places = defaultdict(list)  # of the faults, by kind. Known once it is drawn
        self._on_net = defaultdict(list)
        for name, (_, pins) in design.instances.items():
            for net in pins.values():
                self._on_net[net].append(name)
        self._spoilt = set()  # nets at a fault. No other may touch them, or two faults could be told as one

    def plant(self, fault):
        """Returns whether there was room for it."""
        for _ in range(100):
            name, other = self.rng.sample(list(self.design.instances), 2)
            (cell, pins), others = self.design.instances[name], self.design.instances[other][1]
            net, far = self.rng.choice(list(pins.values())), self.rng.choice(list(others.values()))
            nets = {"bridge": {net, far}, "cut": {net}}.get(fault, set(pins.values()))
            near = {
                each for one in nets for at in self._on_net[one][:4] for each in self.design.instances[at][1].values()
            }
            is_possible = {
                "bridge": net != far,
                "cut": len(self._on_net[net]) > 1,
                "swap": len(pins) == 3 and all(len(self._on_net[each]) > 1 for each in list(pins.values())[:2]),
                "wrong": cell in OTHER_CELL,
            }.get(fault, True)
            if is_possible and not nets & self._spoilt:
                self._spoilt |= nets | {each for each in near if len(self._on_net[each]) < 8}
                getattr(self, f"_{fault}")(name, cell, pins, net, far)
                return True
        return False

    def _bridge(self, name, cell, pins, net, far):
        self.bridged.append((net, far))
        self.expected["shorts"].append(tuple(sorted((net, far))))

    def _cut(self, name, cell, pins, net, far):
        self.cut.append(net)
        self.expected["opens"].append((net, 2))

    def _swap(self, name, cell, pins, net, far):
        (first, a), (second, b) = list(pins.items())[:2]
        self.instances[name][1].update({first: b, second: a})
        self.expected["miswired"] += [(name, first, a, b), (name, second, b, a)]

    def _wrong(self, name, cell, pins, net, far):
        self.instances[name] = OTHER_CELL[cell], dict(zip(CELLS[OTHER_CELL[cell]], pins.values(), strict=True))
        self.expected["wrong_cells"].append((name, cell, OTHER_CELL[cell]))

    def _missing(self, name, cell, pins, net, far):
        del self.instances[name]
        self.expected["missing"].append(name)

    def _extra(self, name, cell, pins, net, far):
        """Of a kind that no design has, with one pin on a net."""
        self.instances[f"spare_{name}"] = "lib_diode", {"D": net}
        self.expected["extra"].append(f"spare_{name}")

    def library(self, names=str):
        """`names` gives the name to write for each instance, or None."""
        library = gdstk.Library()
        top = library.new_cell(self.design.name)
        cells = {name: leaf_cell(name) for name in {cell for cell, _ in self.instances.values()}}
        library.add(*cells.values())
        nets = [net for pair in self.bridged for net in pair] + self.design.ports
        nets += [net for _, pins in self.instances.values() for net in pins.values()]
        self.tracks = {net: 4 + 2 * number for number, net in enumerate(dict.fromkeys(nets))}
        self.origins, columns = {}, defaultdict(list)
        for number, (name, (cell, pins)) in enumerate(self.instances.items()):
            self.origins[name] = left = WIDTH * number
            top.add(placed(cells[cell], (left, 0), names(name)))
            for at, net in enumerate(pins.values()):
                x, y = left + 1 + 2 * at, self.tracks[net]
                top.add(box(1, x, 0, x + 1, y + 1), box(2, x, y, x + 1, y + 1))
                columns[net].append(x)
        for net, y in self.tracks.items():
            edges = [-10, max(columns[net], default=0) + 1]
            if net in self.cut:
                x = self.rng.choice(sorted(columns[net])[1:])
                edges[1:1] = x - 0.75, x - 0.25
                self.places["opens"].append((x - 0.75, x - 0.25, y))
            top.add(*(box(3, left, y, right, y + 1) for left, right in zip(edges[::2], edges[1::2], strict=True)))
            if net in self.design.ports:
                top.add(gdstk.Label(net, (-9.5, y + 0.5), layer=3, texttype=5))
        for net, _ in self.bridged:
            top.add(box(3, -5, self.tracks[net] + 1, -4, self.tracks[net] + 2))
            self.places["shorts"].append((-5000, 1000 * (self.tracks[net] + 1), -4000, 1000 * (self.tracks[net] + 2)))
        for rail, y in RAILS.items():
            top.add(box(1, -10, y, 0, y + 1), gdstk.Label(rail, (-9.5, y + 0.5), layer=1, texttype=5))
        return library


def box(layer, left, bottom, right, top):
    return gdstk.rectangle((left, bottom), (right, top), layer=layer)


def placed(cell, origin, name):
    reference = gdstk.Reference(cell, origin)
    if name is not None:
        reference.set_gds_property(61, name)
    return reference


def leaf_cell(name, pins=None):
    cell = gdstk.Cell(name).add(box(1, 7, -1, 7.5, 1))
    cell.add(box(4, 0, 0, 0.001 * sum(name.encode()), 1))  # or else cells with the same pins would be copies
    for at, pin in enumerate(pins or CELLS.get(name, ("D",))):
        cell.add(box(1, 1 + 2 * at, -1, 2 + 2 * at, 1), gdstk.Label(pin, (1.5 + 2 * at, -0.5), layer=1, texttype=5))
    for rail, y in RAILS.items():
        cell.add(box(1, 0, y, WIDTH, y + 1), gdstk.Label(rail, (0.5, y + 0.5), layer=1, texttype=5))
    return cell


def found(result):
    """A result in the form of `Drawing.expected`."""
    lists = {
        "shorts": [short.nets for short in result.shorts],
        "opens": [(each.net, each.pieces) for each in result.opens],
        "miswired": [(each.instance, each.pin, each.expected, each.found) for each in result.miswired],
        "wrong_cells": [(each.instance, each.expected, each.found) for each in result.wrong_cells],
        "missing": list(result.missing),
        "extra": list(result.extra),
    }
    return {kind: items for kind, items in lists.items() if items}
