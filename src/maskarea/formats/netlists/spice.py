"""Reads the subcircuits of SPICE and CDL. Devices are only noticed: a subcircuit that has any can only be a box."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial

from maskarea.base.source_line import SourceLine
from maskarea.circuit.device import Device
from maskarea.circuit.module import LOW, CellCall, Module, ModulePort

OUTSIDE = "(top level)"  # the module of the instances that stand in no subcircuit
_DEVICE_MODEL = re.compile(r"(?:^|_)(?:[np](?:fet|mos|ch)|res|cap|npn|pnp)(?![a-z])", re.IGNORECASE)
_COMMENT = re.compile(r"\s(?:\$\s|\$$|;|//).*")
_PARAMETERS = re.compile(r"\s(?:params:|\$[A-Za-z\[]|[^\s=]+\s*=)", re.IGNORECASE)
_SIZE = re.compile(r"\s[wl]\s*=", re.IGNORECASE)
_MULTIPLIER = re.compile(r"\sm\s*=\s*(\S+)", re.IGNORECASE)
_ZERO = re.compile(r"(?:dc\s+|r\s*=\s*)?0*\.?0+", re.IGNORECASE)


def read_spice(text: str, file: str, include: Callable[[str, SourceLine], None]) -> list[Module]:
    """`include` is called for each file that the text includes."""
    outside = _Subcircuit(OUTSIDE, [], SourceLine(file, 1))
    open_ones, done = [outside], []
    global_names: set[str] = set()
    for number, line in _statements(text):
        first, *words = line.split()
        command, place, current = first.lower(), SourceLine(file, number), open_ones[-1]
        if command[0] == "x":
            current.add_instance(line, place)
        elif command == ".subckt":
            name, *ports = _without_parameters(line)[1:] or [""]
            if not name:
                raise place.fault(".subckt needs a name.")
            open_ones.append(_Subcircuit(name, ports, place))
        elif command == ".ends":
            if current is outside:
                raise place.fault(".ends has no .subckt before it.")
            done.append(open_ones.pop())
        elif command in (".global", "*.global"):
            global_names.update(word.partition(":")[0].lower() for word in words)
        elif command in (".connect", "*.connect"):
            current.join(words)
        elif command in (".include", ".inc") and words:
            include(line.split(None, 1)[1].strip().strip("\"'"), place)
        elif command[0] in "rv" and _ZERO.fullmatch(" ".join(words[2:])):  # as Yosys writes `assign`
            current.join(words[:2])
        elif command[0].isalpha():
            current.note_device(first, "", place)
        elif command[0] != "." and number > 1:  # the first line may be a title
            raise place.fault(f"{first[:40]!r} starts no SPICE statement.")
    if len(open_ones) > 1:
        module = open_ones[-1].module
        raise module.place.fault(f"subcircuit {module.name} has no .ends. The file may be cut short.")
    if outside.module.instance_names or (outside.module.devices and not done):
        done.append(outside)
    return [each.finished(global_names) for each in done]


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with its first line's number, without comments, and with its continuation lines."""
    number, parts, is_control = 0, list[str](), False
    for index, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if not line or (line[0] in "*$;" and not line.lower().startswith(("*.global", "*.connect"))):
            continue
        if "$" in line or ";" in line or "//" in line:
            line = _COMMENT.sub("", line)
        if is_control or line.lower() == ".control":
            is_control = line.lower() != ".endc"
        elif line[0] == "+" and parts:
            parts.append(line[1:])
        else:
            if parts:
                yield number, " ".join(parts)
            number, parts = index, [line]
    if parts:
        yield number, " ".join(parts)


def _without_parameters(line: str) -> list[str]:
    if ("=" in line or "$" in line or ":" in line) and (match := _PARAMETERS.search(line)):
        line = line[: match.start()]
    return line.replace("\\", "").split()


class _Subcircuit:
    def __init__(self, name: str, ports: list[str], place: SourceLine) -> None:
        self.module = Module(name, place)
        self.module.is_spice = True
        self._nets = {"0": LOW}  # by name, in lower case unless the ports tell cases apart
        self._fold: Callable[[str], str] = str.lower if len({*map(str.lower, ports)}) == len(set(ports)) else str
        for port in ports:
            if port in self.module.ports:
                self.module.fault = place.fault(f"subcircuit {name} has two ports named {port}.")
            self.module.ports[port] = ModulePort((port,), (self._net(port),))

    def _net(self, name: str) -> int:
        if (net := self._nets.get(key := self._fold(name))) is None:
            net = self._nets[key] = self.module.new_net(name)
        return net

    def join(self, names: list[str]) -> None:
        nets = [self._net(name.replace("\\", "")) for name in names]
        self.module.joins += [(nets[0], net) for net in nets[1:]]

    def add_instance(self, line: str, place: SourceLine) -> None:
        name, *nets = (word for word in _without_parameters(line) if word != "/")
        if not nets:
            raise place.fault(f"{name} names no subcircuit.")
        cell, copies = nets.pop().removeprefix("/"), None
        if _SIZE.search(line) or ("fd_pr" in cell and _DEVICE_MODEL.search(cell)):
            self.note_device(name, cell, place)
            return
        if "=" in line:  # noqa: SIM102
            if (match := _MULTIPLIER.search(line)) and match[1] != "1":
                if not (match[1].isdecimal() and len(match[1]) < 7 and int(match[1])):
                    raise place.fault(f"the multiplier of {name} must be a whole number from 1 to 999,999.")
                copies = range(int(match[1]))
        use = self.module.use_index(CellCall(cell, None, (1,) * len(nets), copies), partial(SourceLine, *place))
        self.module.add_instance(name[1:] or name, use, list(map(self._net, nets)))

    def note_device(self, name: str, model: str, place: SourceLine) -> None:
        self.module.devices.append(Device(name, name[0].lower(), model, (), {}, 1, place))

    def finished(self, global_names: set[str]) -> Module:
        ports = {port.nets[0] for port in self.module.ports.values()}
        self.module.global_nets = {
            name.lower(): net
            for name, net in self._nets.items()
            if (name.lower() in global_names or name.endswith("!")) and net != LOW and net not in ports
        }
        return self.module
