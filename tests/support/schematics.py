"""Schematics of transistors, and sky130 layouts of them in which faults can be planted.

A cell has its devices in one row. Each terminal goes up on li1 to its net's own track on met1. A parent has its cells
in one row, and takes their ports up on met2 to tracks on met3. Lengths are in µm.
"""

from dataclasses import dataclass, field, replace

import gdstk

LAYERS = {
    **{"nwell": (64, 20), "diff": (65, 20), "tap": (65, 44), "poly": (66, 20), "licon": (66, 44), "li1": (67, 20)},
    **{"mcon": (67, 44), "met1": (68, 20), "via": (68, 44), "met2": (69, 20), "via2": (69, 44), "met3": (70, 20)},
    **{"nsdm": (93, 44), "psdm": (94, 20), "lvtn": (125, 44), "poly_res": (66, 13)},
}
SUPPLIES = ("VDD", "VSS")
FIRST_TRACK, PARENT_TRACK = 10, 60


@dataclass
class Mos:
    name: str
    model: str
    d: str
    g: str
    s: str
    w: float = 1  # of a finger
    length: float = 0.5
    fingers: int = 1
    is_tapped: bool = True

    @property
    def bulk(self):
        return "VDD" if self.model.startswith("p") else "VSS"

    @property
    def nets(self):
        return self.d, self.g, self.s, self.bulk

    def spice(self):
        sizes = f"W={self.w * self.fingers:g} L={self.length:g} nf={self.fingers}"
        return f"{self.name} {' '.join(self.nets)} sky130_fd_pr__{self.model} {sizes}"


@dataclass
class Resistor:
    name: str
    a: str
    b: str
    length: float = 2

    @property
    def nets(self):
        return self.a, self.b

    def spice(self):
        return f"{self.name} {self.a} {self.b} sky130_fd_pr__res_generic_po W=0.5 L={self.length:g}"


@dataclass
class Circuit:
    name: str
    ports: list
    devices: list = field(default_factory=list)
    instances: list = field(default_factory=list)  # (circuit, nets)
    bridges: list = field(default_factory=list)  # pairs of nets, in the layout alone
    has_substrate_tap: bool = True

    def spice(self):
        lines = [*{child.name: child.spice() for child, _ in self.instances}.values()]
        lines += [f".subckt {self.name} {' '.join(self.ports)}", *(device.spice() for device in self.devices)]
        lines += [f"X{at} {' '.join(nets)} {child.name}" for at, (child, nets) in enumerate(self.instances)]
        return "\n".join([*lines, ".ends", ""])

    def changed(self, name, **changes):
        """A copy in which one device differs."""
        return replace(self, devices=[replace(each, **changes) if each.name == name else each for each in self.devices])


def random_circuit(rng, size=14, name="block"):
    """Every net has several terminals, and no two transistors have the same gate and an end in common."""
    signals = [f"n{at}" for at in range(size // 2)]
    circuit, taken = Circuit(name, [*SUPPLIES, *signals[:3]]), set()
    while len(circuit.devices) < size:
        at = len(circuit.devices)
        model, drain = rng.choice(["nfet_01v8", "pfet_01v8"]), signals[at % len(signals)]
        gate = signals[(at + 1) % len(signals)] if at < len(signals) else rng.choice(signals)
        source = rng.choice([*signals, *["VDD" if model[0] == "p" else "VSS"] * 4])
        if len({drain, gate, source}) == 3 and taken.isdisjoint(keys := {(gate, drain), (gate, source)}):
            taken |= keys
            sizes = rng.choice([1, 2]), rng.choice([0.5, 1]), rng.choice([1, 2, 3])
            circuit.devices.append(Mos(f"XM{at}", model, drain, gate, source, *sizes))
    return circuit


def chain(child, count, name="top"):
    """Of a `random_circuit`: each copy's second port is on the next one's first."""
    instances = [(child, [*SUPPLIES, f"c{at}", f"c{at + 1}", f"o{at}"]) for at in range(count)]
    return Circuit(name, [*SUPPLIES, "c0", *(f"o{at}" for at in range(count))], instances=instances)


def box(cell, layer, left, bottom, right, top):
    cell.add(gdstk.rectangle((left, bottom), (right, top), *LAYERS[layer]))


class Sheet:
    """The layout of a circuit."""

    def __init__(self, circuit):
        self.library, self._bridges, self._drawn = gdstk.Library(), [], {}
        self.top = self._cell(circuit)[0]

    def is_on_bridge(self, shape):
        """It may be the wire or one of its vias."""
        left, bottom, right, top = shape.bbox
        return any(box[0] <= left and box[1] <= bottom and right <= box[2] and top <= box[3] for box in self._bridges)

    def flatten(self, count=None):
        """The first few instances of the top, or all."""
        for reference in self.top.references[:count]:
            self.top.add(*reference.get_polygons())
            self.top.remove(reference)
        for cell in set(self.library.cells) - {self.top, *self.top.dependencies(True)}:
            self.library.remove(cell)
        return self

    def _cell(self, circuit):
        if circuit.name not in self._drawn:
            cell = self.library.new_cell(circuit.name)
            risers = []  # (net, x, y)
            width = (
                self._instances(cell, circuit, risers) if circuit.instances else self._devices(cell, circuit, risers)
            )
            self._drawn[circuit.name] = cell, *self._wire(cell, circuit, risers, width)
        return self._drawn[circuit.name]

    def _instances(self, cell, circuit, risers):
        x = 0
        for child, nets in circuit.instances:
            drawn, tracks, width = self._cell(child)
            cell.add(gdstk.Reference(drawn, (x, 0)))
            for at, (port, net) in enumerate(zip(child.ports, nets, strict=True)):
                risers.append((net, x + 1 + at, tracks[port]))
            x += width + 4
        return x

    def _devices(self, cell, circuit, risers):
        x = 2
        if circuit.has_substrate_tap:
            self._tap(cell, "psdm", x, "VSS", risers)
        for device in circuit.devices:
            x = (self._mos if isinstance(device, Mos) else self._resistor)(cell, device, x + 4, risers)
        return x + 4

    def _tap(self, cell, implant, x, net, risers):
        box(cell, "tap", x - 0.3, 0, x + 0.3, 1)
        box(cell, implant, x - 0.5, -0.2, x + 0.5, 1.2)
        risers.append((net, x, 0.3))

    def _mos(self, cell, mos, x, risers):
        end, is_p = x + 2 * mos.fingers, mos.model.startswith("p")
        box(cell, "diff", x - 0.3, 0, end + 0.3, mos.w)
        for layer in ["psdm" if is_p else "nsdm", *["lvtn"] * mos.model.endswith("lvt")]:
            box(cell, layer, x - 0.5, -0.2, end + 0.5, mos.w + 0.2)
        risers += [((mos.d, mos.s)[at % 2], x + 2 * at, 0.3) for at in range(mos.fingers + 1)]
        gates = mos.g.split("+")  # each finger may have its own
        for at in range(mos.fingers):
            middle = x + 2 * at + 1
            box(cell, "poly", middle - mos.length / 2, -0.3, middle + mos.length / 2, 6)
            risers.append((gates[at % len(gates)], middle, 5.5))
        if is_p:
            box(cell, "nwell", x - 1, -1, end + 3, 5)
            if mos.is_tapped:
                self._tap(cell, "nsdm", end + 2, "VDD", risers)
        return end + 2

    def _resistor(self, cell, resistor, x, risers):
        end = x + resistor.length + 1
        box(cell, "poly", x - 0.3, 0, end + 0.3, 0.5)
        box(cell, "poly_res", x + 0.5, 0, end - 0.5, 0.5)
        risers += [(resistor.a, x, 0.25), (resistor.b, end, 0.25)]
        return end

    def _wire(self, cell, circuit, risers, width):
        lower, riser, upper, track = (
            ("via", "met2", "via2", "met3") if circuit.instances else ("licon", "li1", "mcon", "met1")
        )
        first = PARENT_TRACK if circuit.instances else FIRST_TRACK
        nets = dict.fromkeys([*circuit.ports, *(net for net, _, _ in risers)])
        tracks = {net: first + at for at, net in enumerate(nets)}
        for net, y in tracks.items():
            box(cell, track, 0, y - 0.2, width, y + 0.2)
            if net in circuit.ports:
                cell.add(gdstk.Label(net, (0.1, y), layer=LAYERS[track][0], texttype=5))
        for net, x, y in risers:
            box(cell, riser, x - 0.15, y - 0.15, x + 0.15, tracks[net] + 0.15)
            box(cell, lower, x - 0.1, y - 0.1, x + 0.1, y + 0.1)
            box(cell, upper, x - 0.1, tracks[net] - 0.1, x + 0.1, tracks[net] + 0.1)
        for pair in circuit.bridges:
            low, high = sorted(tracks[net] for net in pair)
            bridge = width - 1.15, low - 0.15, width - 0.85, high + 0.15
            box(cell, riser, *bridge)
            for y in (low, high):
                box(cell, upper, width - 1.1, y - 0.1, width - 0.9, y + 0.1)
            self._bridges.append(tuple(round(1000 * side) for side in bridge))
        return tracks, width
