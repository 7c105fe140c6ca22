"""Reads gate-level Verilog.

Nearly all of a netlist is `cell name (.pin(net), ...);`. Such statements are split at their brackets, and all others
are read token by token. A full parser, pyslang, was measured and lost: docs/benchmarks.md has the figures.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from maskarea.base.errors import ReadError
from maskarea.circuit.module import HIGH, LOW, UNCONNECTED, CellCall, Module, ModulePort
from maskarea.formats.netlists.verilog_expressions import NAME, SYNTHESIZE, ModuleNets, Tokens
from maskarea.formats.netlists.verilog_text import BOX_MARK

_DIRECTIONS = {"input", "output", "inout"}
_SUPPLIES = {"supply0": LOW, "supply1": HIGH}
_NET_TYPES = {"wire", "tri", "wand", "wor", "tri0", "tri1", "triand", "trior", "uwire", "reg", "logic", *_SUPPLIES}
_QUALIFIERS = {"signed", "unsigned", "scalared", "vectored", "var"}
_PARAMETERS = {"parameter", "localparam"}
_BEHAVIOUR = {
    *("always", "always_comb", "always_ff", "always_latch", "initial", "function", "task", "generate", "genvar"),
    *("for", "if", "case", "begin", "integer", "real", "typedef", "enum"),
}
_PRIMITIVES = {
    *("and", "nand", "or", "nor", "xor", "xnor", "not", "buf", "bufif0", "bufif1", "notif0", "notif1"),
    *("pullup", "pulldown"),
}
_SWITCHES = {"nmos", "pmos", "cmos", "rnmos", "rpmos", "rcmos", "tran", "tranif0", "tranif1", "rtran"}
_KEYWORDS = {"module", "endmodule", "assign"}.union(_DIRECTIONS, _NET_TYPES, _BEHAVIOUR, _PRIMITIVES, _SWITCHES)

_PLAIN_INSTANCE = re.compile(rf"\s*+([A-Za-z_][\w$]*+)\s++({NAME})\s*+\(([^;]*+);")
_PLAIN_WIRES = re.compile(rf"(?:\s*+wire\s++{NAME}\s*+;)++")  # a single net is made when it is first used
_PIN = re.compile(r"\s*+\.([A-Za-z_][\w$]*+)\s*+")
_BETWEEN_PINS = re.compile(r"\)\s*+,")
_END = re.compile(r"\)\s*+\)\s*+")
_END_OF = {word: re.compile(rf"(?<![^\s;])end{word}\b") for word in ("module", "specify", "primitive")}


def read_verilog(text: str, file: str) -> Iterator[Module]:
    """The modules in a text that has been preprocessed."""
    tokens, is_box = Tokens(text, file), False
    while tokens.next:
        if tokens.accept(BOX_MARK):
            is_box = True
        elif tokens.next in ("module", "macromodule"):
            yield _ModuleReader(tokens).read(is_box)
            is_box = False
        elif tokens.next == "primitive":
            _skip_past(tokens, "primitive")
        elif not tokens.accept(";"):
            raise tokens.unexpected("'module'")


def _skip_past(tokens: Tokens, word: str) -> None:
    end = _END_OF[word].search(tokens.text, tokens.start)
    tokens.seek(end.end() if end else len(tokens.text))
    if not end:
        raise tokens.unexpected(f"'end{word}'")


class _ModuleReader:
    def __init__(self, tokens: Tokens) -> None:
        place = tokens.place()
        tokens.take()
        self._tokens = tokens
        self._module = Module(tokens.name(), place)
        self._nets = ModuleNets(tokens, self._module)
        self._ports: dict[str, list[int] | None] = {}  # None until the body declares it
        self._plain_uses: dict[tuple[str, ...], int | None] = {}  # by the cell and the text around the nets

    def read(self, is_box: bool) -> Module:
        """What cannot be read is an error only if the module is used, so it is kept as the module's fault."""
        tokens, module = self._tokens, self._module
        module.is_box = is_box
        try:
            self._header()
            while self._plain_statements() != "endmodule":
                self._statement()
            tokens.take()
        except ReadError as error:
            module.fault = error
            if not _END_OF["module"].search(tokens.text, tokens.start):
                raise
            _skip_past(tokens, "module")
        if tokens.accept(":"):
            tokens.name()
        for name, nets in self._ports.items():
            nets = nets or self._nets.whole(name)
            module.ports[name] = ModulePort(tuple(module.net_names[net] for net in nets), tuple(nets))
        if len(set(module.instance_names)) < len(module.instance_names) and not module.fault:
            module.fault = module.place.fault(f"module {module.name} has two instances named {self._repeated_name()}.")
        return module

    def _repeated_name(self) -> str:
        from collections import Counter

        return Counter(self._module.instance_names).most_common(1)[0][0]

    def _header(self) -> None:
        tokens = self._tokens
        if tokens.accept("#"):
            tokens.expect("(")
            self._parameters(")")
        if tokens.accept("(") and not tokens.accept(")"):
            is_declared, indices = False, None
            while True:
                if tokens.next in _DIRECTIONS:
                    is_declared, indices = True, self._net_type()
                name = tokens.name()
                self._ports[name] = self._nets.declare(name, indices) if is_declared else None
                if not tokens.accept(",") or tokens.next == ")":
                    break
            tokens.expect(")")
        tokens.expect(";")

    def _plain_statements(self) -> str:
        """Read as many as follow each other, and return the next token."""
        text, position, module = self._tokens.text, self._tokens.start, self._module
        plain_uses, net_of, connections = self._plain_uses, self._nets.__getitem__, module.connections
        add_name, add_use = module.instance_names.append, module.instance_uses.append
        seen: dict[tuple[str, str], tuple[int, list[int]]] = {}  # fill cells repeat by the thousand
        while True:
            if not (match := _PLAIN_INSTANCE.match(text, position)):
                if not (match := _PLAIN_WIRES.match(text, position)):
                    break
                position = match.end()
                continue
            cell, name, body = match.groups()
            if (known := seen.get((cell, body))) is None:
                parts = body.replace(")", "()", body.count("(")).split("(")
                around = (cell, *parts[::2])
                if around not in plain_uses:
                    plain_uses[around] = self._plain_use(around, match.start(1))
                if (use := plain_uses[around]) is None:
                    break
                try:
                    known = seen[cell, body] = use, list(map(net_of, parts[1::2]))
                except KeyError:
                    break
            add_name(name.removeprefix("\\"))
            add_use(known[0])
            connections += known[1]
            position = match.end()
        self._tokens.seek(position)
        return self._tokens.next

    def _plain_use(self, around: tuple[str, ...], position: int) -> int | None:
        """From the cell and texts such as `.A`, `), .Y` and `))`. None if the statement is not so plain."""
        cell, *texts, end = around
        pins = []
        for number, text in enumerate(texts):
            between = _BETWEEN_PINS.match(text)
            if bool(between) != bool(number) or not (pin := _PIN.fullmatch(text, between.end() if between else 0)):
                return None
            pins.append(pin[1])
        if cell in _KEYWORDS or len(set(pins)) < len(pins) or not (_END.fullmatch(end) if pins else end.strip() == ")"):
            return None
        use = CellCall(cell, tuple(pins), (1,) * len(pins))
        return self._module.use_index(use, partial(self._tokens.place, position))

    def _statement(self) -> None:
        tokens, word = self._tokens, self._tokens.next
        if word in _DIRECTIONS or word in _NET_TYPES:
            self._declaration()
        elif word == "assign":
            self._assignments()
        elif word in _PARAMETERS:
            self._parameters(";")
        elif word == "specify":
            _skip_past(tokens, "specify")
        elif word in ("defparam", "timeunit", "timeprecision"):
            tokens.skip_until(";")
        elif word in (";", BOX_MARK):
            tokens.take()
        elif word in _BEHAVIOUR:
            raise tokens.error(f"`{word}` makes module {self._module.name} behavioural Verilog. {SYNTHESIZE}")
        elif word in _PRIMITIVES:
            raise tokens.error(f"`{word}` is a gate primitive of behavioural Verilog, and no cell. {SYNTHESIZE}")
        elif word in _SWITCHES:
            raise tokens.error(f"`{word}` is a transistor, and devices are not extracted. {SYNTHESIZE}")
        elif tokens.at_name and word != "module":
            self._instances()
        else:
            raise tokens.unexpected("an instance, a declaration or 'endmodule'")

    def _net_type(self) -> range | None:
        while self._tokens.next in _DIRECTIONS or self._tokens.next in _NET_TYPES or self._tokens.next in _QUALIFIERS:
            self._tokens.take()
        return self._nets.indices()

    def _declaration(self) -> None:
        tokens, word = self._tokens, self._tokens.next
        indices = self._net_type()
        while True:
            name = tokens.name()
            if tokens.next == "[":
                raise tokens.error(f"the array {name} makes this behavioural Verilog. {SYNTHESIZE}")
            if word in _DIRECTIONS and name not in self._ports:
                raise tokens.error(f"{name} is declared as {word}, but is not among the ports of the module.")
            nets = self._nets.declare(name, indices)
            if word in _SUPPLIES:
                self._join(nets, [_SUPPLIES[word]] * len(nets))
            if tokens.accept("="):
                self._join(nets, self._nets.bits())
            if not tokens.accept(","):
                break
        tokens.expect(";")

    def _assignments(self) -> None:
        tokens = self._tokens
        tokens.take()
        self._skip_hash()
        while True:
            targets = self._nets.bits()
            tokens.expect("=")
            self._join(targets, self._nets.bits())
            if not tokens.accept(","):
                break
        tokens.expect(";")

    def _join(self, targets: list[int], sources: list[int]) -> None:
        """As Verilog does, from the right, with zeros for the bits that are lacking."""
        padding = [UNCONNECTED if sources[:1] == [UNCONNECTED] else LOW] * (len(targets) - len(sources))
        pairs = zip(reversed(targets), reversed(padding + sources), strict=False)
        self._module.joins += [pair for pair in pairs if UNCONNECTED not in pair]

    def _parameters(self, end: str) -> None:
        """Only whole numbers are kept, for ranges."""
        tokens = self._tokens
        while not tokens.accept(end):
            name = ""
            while tokens.next not in ("=", ",", end, ""):
                name = tokens.take()
            if tokens.accept("="):
                start = tokens.start
                try:
                    value = self._nets.integer()
                    if tokens.next in (",", end):
                        self._nets.parameters[name] = value
                except ReadError:
                    tokens.seek(start)
            tokens.skip_until(end, ",")
            tokens.accept(",")

    def _skip_hash(self) -> None:
        """A delay, or the values of parameters."""
        tokens = self._tokens
        if tokens.accept("#"):
            if tokens.accept("("):
                tokens.skip_until(")")
            tokens.take()

    def _instances(self) -> None:
        tokens = self._tokens
        place, cell = partial(tokens.place, tokens.start), tokens.name()
        self._skip_hash()
        while True:
            name, copies = tokens.name(), self._nets.indices()
            pins, connections = self._connections(name)
            use = self._module.use_index(CellCall(cell, pins, tuple(map(len, connections)), copies), place)
            self._module.add_instance(name, use, [net for bits in connections for net in bits])
            if not tokens.accept(","):
                break
        tokens.expect(";")

    def _connections(self, instance: str) -> tuple[tuple[str, ...] | None, list[list[int]]]:
        tokens = self._tokens
        tokens.expect("(")
        is_named = tokens.next in (".", ")")
        pins: dict[str, None] = {}
        connections = []
        while tokens.next != ")":
            if is_named:
                tokens.expect(".")
                if (pin := tokens.name()) in pins:
                    raise tokens.error(f"the pin {pin} of {instance} is connected twice.")
                pins[pin] = None
                if tokens.accept("("):
                    connections.append([] if tokens.next == ")" else self._nets.bits())
                    tokens.expect(")")
                else:
                    connections.append(self._nets.whole(pin))
            else:
                connections.append([] if tokens.next == "," else self._nets.bits())
            if not tokens.accept(","):
                break
        tokens.expect(")")
        return tuple(pins) if is_named else None, connections
