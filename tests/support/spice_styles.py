"""Writes one design as SPICE or CDL, in a legal way that a seed picks."""

import re

from support.designs import CELLS, RAILS


class SpiceWriter:
    def __init__(self, design, rng):
        self.design, self.rng = design, rng
        self.files = {}  # the included ones, by name
        self.rails = [] if rng.random() < 0.4 else list(RAILS)  # the inner subcircuits' ports. Or else they are global
        self.orders = {cell: rng.sample([*pins, *RAILS], len(pins) + 2) for cell, pins in CELLS.items()}
        self.definitions = [self._cell(cell, pins) for cell, pins in self.orders.items()]

    def texts(self):
        """The files to name. Those in `files` must lie beside them."""
        rng, design = self.rng, self.design
        body = self._body(design.instances, design.ports, depth=2)
        header = " ".join(["top", *map(self._spelt, rng.sample([*design.ports, *RAILS], len(design.ports) + 2))])
        stars = rng.choice(["", "", "**"])
        blocks = [[f"{stars}.subckt {header}", *body, f"{stars}.ends"]]
        blocks += map(self._maybe_included, self.definitions)
        if not self.rails:
            blocks.append([rng.choice([".global VDD vss", "*.GLOBAL VDD:P VSS:G"])])
        rng.shuffle(blocks)
        blocks.insert(0 if stars else rng.randrange(len(blocks)), [".param one=1 zero='one - 1'"])
        cut = rng.randrange(len(blocks))
        parts = [part for part in (blocks[:cut], blocks[cut:]) if part]
        return [self._text(["* made by a test", *(line for block in part for line in block), ".end"]) for part in parts]

    def _cell(self, cell, pins):
        inside = self.rng.choice([[], ["M1 a VDD VSS VSS nch w='unknown * 2'"], ["X1 a VSS VDD VDD pfet_03v3 W=1u"]])
        return [f".SUBCKT {self._spelt(cell)} {' '.join(pins)}", *inside, ".ENDS"]

    def _body(self, instances, ports, depth):
        rng, lines, instances = self.rng, [], dict(instances)
        while depth and len(instances) > 3 and rng.random() < 0.6:
            inner = {name: instances.pop(name) for name in rng.sample(list(instances), len(instances) // 3)}
            nets = list(dict.fromkeys(net for _, pins in inner.values() for net in pins.values()))
            body, name = self._body(inner, nets, depth - 1), f"part{len(self.definitions)}"
            header = (
                f".subckt {name} {' '.join(map(self._spelt, nets + self.rails))} {rng.choice(['params:', ''])} on=0"
            )
            self.definitions.append([header, ".if (on == 1)", *body, ".endif", ".ends"])
            lines.append([f"X{name} {' '.join(map(self._spelt, nets + self.rails))} {name} on = {{one}}"])
        lines += [self._instance(name, cell, pins) for name, (cell, pins) in instances.items()]
        rng.shuffle(lines)
        return [line for each in lines for line in self._maybe_included(each)]

    def _instance(self, name, cell, pins):
        rng, lines, pins = self.rng, [], pins | {rail: rail for rail in RAILS}
        if rng.random() < 0.2:
            pin = rng.choice(CELLS[cell])
            join = rng.choice(["V{} {} {} DC 0", "R{} {} {} 0.0", "R{} {} {} r={{zero}}", "V{} {} {} 0V"])
            lines.append(join.format(name, f"via_{name}", self._spelt(pins[pin])))
            pins[pin] = f"via_{name}"
        nets, called = " ".join(self._spelt(pins[pin]) for pin in self.orders[cell]), self._spelt(cell)
        named = " ".join(f"{self._spelt(pin)}={self._spelt(net)}" for pin, net in pins.items())
        forms = [f"{nets} {called}", f"{nets} / {called}", f"({nets}) {called} m=1.0", f"{called} $PINS {named}"]
        lines.append(
            f"X{name} " + rng.choice([*forms, f"{nets} {called} $T=0 0 0 0 $X=5", f"{nets} {called} M='2-one'"])
        )
        if rng.random() < 0.15:
            short = f"Rdead {pins[CELLS[cell][0]]} VSS 0"
            lines = [".if (zero)", short, ".elseif (1k > 999 && !zero)", *lines, ".else", short, ".endif"]
        return lines

    def _maybe_included(self, lines):
        if self.rng.random() > 0.15:
            return lines
        name = f"included{len(self.files)}.sp"
        if self.rng.random() < 0.5:
            self.files[name] = self._text(lines)
            return [self.rng.choice([f".include {name}", f'.INC "{name}" ; a comment'])]
        self.files[name] = self._text([".lib ff", "Rdead VDD VSS 0", ".endl", ".lib tt", *lines, ".endl tt"])
        return [f".lib '{name}' TT"]

    def _spelt(self, name):
        name = self.rng.choice([name, name, name.upper(), name.lower()])
        return re.sub(r"\[(\d+)\]", self.rng.choice([r"[\1]", r"<\1>", r"\\[\1\\]"]), name)

    def _text(self, lines):
        def broken(line):
            if line[0] not in "XVRM":
                return line
            gaps = [" "] * 12 + ["\t", "\n+ ", "\n* a comment\n  + ", " $ a comment\n+", " ; another\n+ "]
            return re.sub(" ", lambda _: self.rng.choice(gaps), line)

        return "\n".join(map(broken, lines)) + "\n"
