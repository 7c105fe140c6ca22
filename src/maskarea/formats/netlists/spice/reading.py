"""Reads SPICE and CDL. A subcircuit becomes one module for each set of parameters that it is called with."""

from __future__ import annotations

import math
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from maskarea.base.errors import MaskareaError, ReadError
from maskarea.base.source_line import SourceLine
from maskarea.circuit.design import Design
from maskarea.circuit.device import Device
from maskarea.circuit.module import LOW, MOST_DEPTH, CellCall, Module, ModulePort
from maskarea.formats.netlists.spice.devices import (
    SIMULATOR_ELEMENTS,
    TERMINALS,
    DeviceLine,
    IsModel,
    device_line,
    looks_like_model,
)
from maskarea.formats.netlists.spice.lines import Statement, plain, split_settings
from maskarea.formats.netlists.spice.subcircuits import (
    CONDITIONALS,
    CONNECT_COMMANDS,
    MISSING_FILE,
    OUTSIDE,
    PARAMETER_COMMANDS,
    Conditions,
    Deck,
    Subcircuit,
    connected_by,
    definitions_in,
    missing_file,
    not_understood,
)
from maskarea.formats.netlists.spice.values import Evaluations, Parameters, Setting

MOST_COPIES = 999_999  # by the multiplier of one instance
MOST_VARIED = 50_000  # statements that are read again, for other values of parameters
_SPARE_TOKENS = 300_000  # to evaluate, beyond the size of the files

_PINS = re.compile(r"\s\$pins(?!\S)", re.IGNORECASE)
_PIN = re.compile(r"\s*+([^\s=]++)\s*+=\s*+([^\s=]++)")
_PLACEMENT = re.compile(r"\s\$(?:T\s*+=\s*+\S++(?:\s++[-\d.]++){3}|[XYD]\s*+=\s*+\S++)", re.IGNORECASE)
_RANGE = re.compile(r"[\[<]\d++(?::|\.\.)\d|<\*\d")


def read_spice(
    sources: Iterable[tuple[str, str]],
    design: Design,
    text_of: Callable[[str], str],
    is_model: IsModel | None = None,
    libraries_of: Callable[[set[str]], Iterable[str]] | None = None,
) -> None:
    """Adds the subcircuits of these files, each given as its name and text. They may call modules of `design`.

    `text_of` reads an included file. `libraries_of` gives the files that may define some cells which have no body.
    """
    evaluations = Evaluations(_SPARE_TOKENS)
    deck = Deck(evaluations, text_of)
    for file, text in sources:
        deck.read(file, text)
    if libraries_of:
        called = deck.called_names().union(use.cell.lower() for each in design.modules.values() for use in each.uses)
        lacking = {name for name in called if not deck.has_body(name) and not _is_wired(design, name)}
        for file in libraries_of(lacking):
            deck.borrow(file, lacking)
    for module in _Elaboration(deck, design, is_model).modules():
        design.add(module)
    design.warnings += deck.warnings
    if deck.scale:
        design.scale = deck.parameters.evaluate(deck.scale.text, deck.scale.place)
    evaluations.tokens_left = math.inf


def _is_wired(design: Design, name: str) -> bool:
    module = design.get(name, any_case=True)
    return module is not None and bool(module.instance_names) and module.has_body and not module.is_model


class _Elaboration:
    """Makes the modules from a queue, so that a deep hierarchy needs no deep stack."""

    def __init__(self, deck: Deck, design: Design, is_model: IsModel | None) -> None:
        self.deck, self.design, self.is_model = deck, design, is_model
        self._made: dict[tuple[object, ...], _ModuleBuilder] = {}  # a builder keeps the scope of its key alive
        self._queue: deque[_ModuleBuilder] = deque()
        self._varied = 0

    def modules(self) -> list[Module]:
        """Each subcircuit with its default parameters."""
        subcircuits = [each for same in self.deck.subcircuits.values() for each in same]
        modules = [self.module(each, {}, self.deck.parameters, each.place, 0) for each in subcircuits]
        while self._queue:
            self._queue.popleft().build()
        return [each for each in modules if each.name != OUTSIDE or each.has_body]

    def module(
        self, subcircuit: Subcircuit, settings: dict[str, str], outer: Parameters, place: SourceLine, depth: int
    ) -> Module:
        """A subcircuit also sees the parameters of those that call it."""
        if builder := self._made.get(key := (subcircuit, id(outer), *settings.items())):
            return builder.module
        if depth > MOST_DEPTH:
            raise place.past_limit(f"subcircuits call each other over {MOST_DEPTH} deep, which is the limit.")
        if settings or outer is not self.deck.parameters:
            self._varied += 8 + (len(subcircuit.ports) + len(subcircuit.defaults) + len(settings)) // 10
            self._varied += sum(1 + len(each.text) // 100 for each in subcircuit.statements)
            if self._varied > MOST_VARIED:
                raise place.past_limit(
                    f"parameters make variants of subcircuits with over {MOST_VARIED:,} statements, which is the limit."
                )
        else:
            depth = 0
        line = outer.of_line(settings, place)
        passed = {name: Setting(text, place, line) for name, text in settings.items()}
        builder = _ModuleBuilder(self, subcircuit, outer, passed, depth)
        self._queue.append(builder)
        self._made[key] = builder
        return builder.module


class _ModuleBuilder:
    """What cannot be read is an error only if the module is used, so it is kept as the module's fault."""

    def __init__(
        self, elaboration: _Elaboration, source: Subcircuit, outer: Parameters, passed: dict[str, Setting], depth: int
    ) -> None:
        self._elaboration, self._deck, self._source = elaboration, elaboration.deck, source
        self._scope, self._outer, self._passed, self._depth = outer, outer, passed, depth
        self.module = Module(source.name, source.place)
        self.module.is_spice = True
        self._nets = {"0": LOW}
        # Ports that differ only in case show that the writer, such as Magic, tells cases apart.
        tells_cases = len({*map(str.lower, source.ports)}) < len({*source.ports})
        self._fold: Callable[[str], str] = str if tells_cases else str.lower
        self._name_counts: dict[str, int] = {}
        self._calls: dict[tuple[object, ...], tuple[int, list[int]] | None] = {}
        self.module.ports = {port: ModulePort((port,), (self._net(port),)) for port in source.ports}

    def build(self) -> None:
        module = self.module
        try:
            for statement in self._live_statements():
                self._add(statement)
            self._add_title()
            self._add_outer_connections()
            self._check_names()
        except MaskareaError as error:
            module.fault = error.with_traceback(None)
        ports = {port.nets[0] for port in module.ports.values()}
        module.global_nets = {
            name.lower(): net for name, net in self._nets.items() if self._is_global(name) and net not in ports
        }

    def _net(self, name: str) -> int:
        if (net := self._nets.get(key := self._fold(name))) is None:
            net = self._nets[key] = self.module.new_net(name)
        return net

    def _is_global(self, name: str) -> bool:
        return name != "0" and (name.endswith("!") or name.lower() in self._deck.global_names)

    def _join(self, names: Sequence[str]) -> None:
        nets = list(map(self._net, names))
        self.module.joins += [(nets[0], net) for net in nets[1:]]

    def _live_statements(self) -> list[Statement]:
        """Those that no `.if` leaves out. Also sets the parameters, which hold before their line too."""
        source, depth = self._source, 0
        scope = Parameters(self._outer.evaluations, self._outer)
        scope.settings = source.defaults | self._passed

        def define(statement: Statement) -> None:
            for name, setting in definitions_in(statement):
                if name not in self._passed:
                    scope.define(name, setting)

        for statement in source.statements:
            depth += (statement.command == ".if") - (statement.command == ".endif")
            if not depth and statement.command in PARAMETER_COMMANDS:
                define(statement)
        conditions, live = Conditions(scope), []
        for statement in source.statements:
            if statement.command in CONDITIONALS:
                depth += (statement.command == ".if") - (statement.command == ".endif")
                conditions.follow(statement)
            elif conditions.is_live and statement.command not in PARAMETER_COMMANDS:
                live.append(statement)
            elif conditions.is_live and depth:
                define(statement)
        conditions.close()
        if scope:  # or else its callees share their modules with those of other callers
            self._scope = scope
        return live

    def _add(self, statement: Statement) -> None:
        command, text, place = statement
        if command == "x":
            self._add_call(text, place)
        elif command in TERMINALS or command in SIMULATOR_ELEMENTS:
            try:
                self._add_element(statement)
            except ReadError as error:
                self.module.device_fault = self.module.device_fault or error.with_traceback(None)
        elif command in CONNECT_COMMANDS:
            self._join(connected_by(statement))
        else:
            raise missing_file(text, place) if command == MISSING_FILE else not_understood(statement)

    def _add_title(self) -> None:
        """SPICE skips a file's first line. Writers forget that, so a call of a known subcircuit counts."""
        if (title := self._source.title) and title.command == "x":
            words = split_settings(title.text)[0]
            if any(self._subcircuits(word) or self._elaboration.design.get(word, any_case=True) for word in words[1:]):
                self._add(title)

    def _add_outer_connections(self) -> None:
        for names, statement, outside in self._deck.connections:
            if outside is self._source:
                self._join(names)
            elif self.module.instance_names and any(name != "0" and self._fold(name) in self._nets for name in names):
                if all(name == "0" or self._is_global(name) for name in names):
                    self._join(names)
                elif not outside.statements:
                    raise statement.place.fault(f"{statement.command} stands in no subcircuit. Move it into one.")

    def _check_names(self) -> None:
        module = self.module
        if name := next(filter(_RANGE.search, [*module.net_names, *module.instance_names]), None):
            raise module.place.fault(f"{name} in subcircuit {module.name} is a range. Write it bit by bit.")
        if name := next((name for name in self._deck.equivalents if name in self._nets), None):
            raise module.place.fault(f"*.EQUIV renames the net {name} of {module.name}, which is not understood.")

    def _add_element(self, statement: Statement) -> None:
        letter, text, place = statement
        words, settings = split_settings(text)
        if letter not in TERMINALS or not words:
            raise place.fault(f"{text.split()[0][:40]} is an element for simulation, which no layout can have.")
        line = device_line(words, settings, self._scope, self._nets, place)
        if letter in "rv" and self._is_wire(letter, line, place):
            self._join(line.terminals)
        else:
            self._add_device(words[0], line, place)

    def _is_wire(self, letter: str, line: DeviceLine, place: SourceLine) -> bool:
        """A source of 0 V or an ideal resistor of 0 Ω, as Yosys writes `assign`."""
        if line.model or len(line.terminals) > 2 or not {"value", "r", "dc", "m"}.issuperset(line.settings):
            return False
        values = [text for name, text in line.settings.items() if name != "m"]
        with suppress(ReadError):  # then it stays a device, whose value is refused when it is needed
            return (bool(values) or letter == "v") and not any(self._scope.evaluate(text, place) for text in values)
        return False

    def _add_device(self, name: str, line: DeviceLine, place: SourceLine) -> None:
        parameters = self._scope.of_line(line.settings, place)
        if parameters.get("m", 1) <= 0:
            raise place.fault(f"the multiplier of {name} must be over 0.")
        model, nets = self._deck.equivalents.get(line.model.lower(), line.model), tuple(map(self._net, line.terminals))
        self.module.devices.append(Device(name, name[0].lower(), model, nets, parameters, place))

    def _add_call(self, text: str, place: SourceLine) -> None:
        pins: dict[str, str] | None = None
        if "$" in text:
            text, *named = _PINS.split(_PLACEMENT.sub("", text), 1)
            pins = dict(_named_pins(named[0], place)) if named else None
        words, settings = split_settings(text)
        if "model" in settings and "$[" in text and not self._subcircuits(words[-1] if words else ""):
            words, settings = [*words, settings["model"]], {key: settings[key] for key in settings if key != "model"}
        if len(words) < 2:
            raise place.fault(f"{text.split()[0][:40]} names no subcircuit.")
        name, *nets, cell = words
        cell = cell.removeprefix("/")
        if pins is not None:
            if nets:
                raise place.fault(f"{name} gives nets both by position and after $PINS.")
            nets = list(pins.values())
        key = cell, place.file, len(nets) if pins is None else tuple(pins), *settings.items()
        if key not in self._calls:
            self._calls[key] = self._call(name, cell, None if pins is None else tuple(pins), len(nets), settings, place)
        if (call := self._calls[key]) is None:
            terminals = [*nets, *filter(None, [settings.get("sub")])]
            defaults = {key: each.text for own in self._subcircuits(cell)[:1] for key, each in own.defaults.items()}
            sizes = defaults | {key: value for key, value in settings.items() if key != "sub"}
            try:
                self._add_device(name, DeviceLine(terminals, cell, sizes), place)
            except ReadError as error:
                self.module.device_fault = self.module.device_fault or error.with_traceback(None)
            return
        use, firsts = call
        if firsts:
            for at, first in enumerate(firsts):
                self._join([nets[first], nets[at]] * (first != at))
            nets = [net for at, net in enumerate(nets) if firsts[at] == at]
        self.module.add_instance(self._instance_name(name), use, list(map(self._net, nets)))

    def _instance_name(self, written: str) -> str:
        """Without its X, as layouts have it. Published schematics repeat names, so the second X3 is 3#2."""
        name = written[1:] or written
        self._name_counts[name] = count = self._name_counts.get(name, 0) + 1
        return name if count == 1 else f"{name}#{count}"

    def _call(
        self,
        name: str,
        cell: str,
        pins: tuple[str, ...] | None,
        count: int,
        settings: dict[str, str],
        place: SourceLine,
    ) -> tuple[int, list[int]] | None:
        """The index of the use; and where ports repeat, for each the position of its first. None for a device."""
        definitions = self._subcircuits(cell)
        if pins is None and (is_model := self._elaboration.is_model) and is_model(cell, count + ("sub" in settings)):
            return None  # also where the PDK's files define it, for simulation
        is_model_like = looks_like_model(cell, settings)
        if is_model_like and self._source in definitions and not settings.keys() & self._source.defaults:
            return None  # a test cell that is named after the model inside it
        foreign = self._elaboration.design.get(cell, any_case=True)
        if not (definitions or foreign) and pins is None and count and is_model_like:
            return None
        if "sub" in settings and not any("sub" in each.defaults for each in definitions):
            raise place.fault(f"{name} has a $SUB, but {cell} is no device. Give that net as a port.")
        firsts: list[int] = []
        if pins is None and (definitions or foreign):
            pins, firsts = _pins_in_order(definitions, foreign, count, place)
        source = next((each for each in definitions if each.statements), definitions[0] if definitions else None)
        variant, copies = None, None
        if "m" in settings and not (source and "m" in source.defaults):
            copies = _copies(name, self._scope.of_line(settings, place)["m"], place)
            settings = {key: value for key, value in settings.items() if key != "m"}
        is_default = not settings and self._scope is self._deck.parameters
        if source and (source.parent or (source.statements and not is_default)):
            if any(each.statements and each.text != source.text for each in definitions if each is not source):
                raise place.fault(f"{cell} is defined twice, differently: see {source.place}.")
            variant = self._elaboration.module(source, settings, self._scope, place, self._depth + 1)
        widths = (1,) * (count if pins is None else len(pins))
        use = CellCall(source.name if source else cell, pins, widths, copies, variant, is_spice=True)
        return self.module.use_index(use, partial(SourceLine, *place)), firsts

    def _subcircuits(self, name: str) -> list[Subcircuit]:
        """The definitions that a call here can mean."""
        holder: Subcircuit | None = self._source
        while holder and name.lower() not in holder.local:
            holder = holder.parent
        return (holder.local if holder else self._deck.subcircuits).get(name.lower(), [])


def _named_pins(text: str, place: SourceLine) -> Iterator[tuple[str, str]]:
    text, at, seen = plain(text).rstrip(), 0, set()
    while at < len(text):
        if not (match := _PIN.match(text, at)):
            raise place.fault(f"expected pin=net after $PINS, but found {text[at:].split()[0][:40]!r}.")
        if match[1] in seen:
            raise place.fault(f"the pin {match[1]} is connected twice.")
        seen.add(match[1])
        at = match.end()
        yield match[1], match[2]


def _pins_in_order(
    definitions: list[Subcircuit], foreign: Module | None, count: int, place: SourceLine
) -> tuple[tuple[str, ...], list[int]]:
    """A definition in the call's own file comes first, since its writer knew that one."""
    if definitions:
        first, *others = [each for each in definitions if each.place.file == place.file] or definitions
        name, defined_at, ports = first.name, first.place, first.ports
        if other := next((each for each in others if [*map(str.lower, each.ports)] != [*map(str.lower, ports)]), None):
            raise place.fault(f"{name} is defined twice, with other ports: see {defined_at}, and {other.place}.")
    else:
        assert foreign
        name, defined_at = foreign.name, foreign.place
        ports = [bit for port in foreign.ports.values() for bit in port.bits]
    if count != len(ports):
        raise place.fault(f"{name} ({defined_at}) has {len(ports):,} ports, but is given {count:,}.")
    positions: dict[str, int] = {}
    firsts = [positions.setdefault(port, at) for at, port in enumerate(ports)]
    return tuple(positions), firsts if len(positions) < count else []


def _copies(name: str, multiplier: float, place: SourceLine) -> range | None:
    if multiplier > MOST_COPIES:
        raise place.past_limit(f"the multiplier of {name} is over {MOST_COPIES:,}, which is the limit.")
    if (count := round(multiplier)) < 1 or not math.isclose(count, multiplier):
        raise place.fault(f"the multiplier of {name} is {multiplier:g}, but must be a whole number from 1.")
    return range(count) if count > 1 else None
