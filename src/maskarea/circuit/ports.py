"""Finds the ports that a call's connections go to, also where Verilog and SPICE call each other."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property

from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import did_you_mean
from maskarea.circuit.module import MOST_BITS, CellCall, Module, ModulePort

_BIT = re.compile(r"(.+)[\[<](-?\d{1,9})[\]>]")


class PortIndex:
    """A module's ports by every name that a call may use: a port's own, one bit's, or that of a bus of single bits."""

    def __init__(self, module: Module) -> None:
        self.module = module

    @cached_property
    def _whole(self) -> dict[str, ModulePort]:
        """The ports as Verilog sees them. A subcircuit's bits make buses, which run from the highest index down."""
        if not self.module.is_spice:
            return self.module.ports
        groups: dict[str, list[tuple[int, str, int]]] = {}
        spellings: dict[str, str] = {}
        tells_cases = len({*map(str.lower, self.module.ports)}) < len(self.module.ports)
        for name, port in self.module.ports.items():
            match = _BIT.fullmatch(name)
            bus, index = (match[1], int(match[2])) if match and match[1] not in self.module.ports else (name, 0)
            bus = bus if tells_cases else spellings.setdefault(bus.lower(), bus)
            groups.setdefault(bus, []).append((-index, name, port.nets[0]))
        return {
            bus: ModulePort(tuple(name for _, name, _ in sorted(bits)), tuple(net for _, _, net in sorted(bits)))
            for bus, bits in groups.items()
        }

    @cached_property
    def _by_name(self) -> dict[str, ModulePort]:
        ports = self.module.ports.values()
        bits = {bit: ModulePort((bit,), (net,)) for port in ports for bit, net in zip(*port, strict=True)}
        return self._whole | bits | self.module.ports

    @cached_property
    def _by_folded_name(self) -> dict[str, ModulePort | None]:
        """None where two names differ only in case."""
        folded: dict[str, ModulePort | None] = {}
        for name, port in self._by_name.items():
            folded[name.lower()] = None if name.lower() in folded else port
        return folded

    def named(self, name: str, place: Callable[[], SourceLine], *, any_case: bool) -> ModulePort:
        module = self.module
        port = module.ports.get(name)
        if port is None and (any_case or module.is_spice):
            port = self._by_name.get(name) or self._by_folded_name.get(name.lower())
        if port is None:
            hint = did_you_mean(name, module.ports)
            raise place().fault(f"module {module.name} ({module.place}) has no port {name}.{hint}")
        return port

    def called(self, use: CellCall, place: Callable[[], SourceLine]) -> dict[str, ModulePort]:
        """The port of each connection."""
        if use.pins is not None:
            return {pin: self.named(pin, place, any_case=use.is_spice) for pin in use.pins}
        module = self.module
        if len(use.widths) not in (len(module.ports), len(self._whole)):
            raise place().fault(
                f"{module.name} ({module.place}) has {len(module.ports):,} ports, but is given {len(use.widths):,}."
            )
        return module.ports if len(use.widths) == len(module.ports) else self._whole

    def bit_by_bit(self, port: ModulePort, place: Callable[[], SourceLine]) -> ModulePort:
        """The port here for one that another definition of the module declares."""
        ports = [self.named(bit, place, any_case=True) for bit in port.bits]
        return ModulePort(
            tuple(bit for each in ports for bit in each.bits), tuple(n for each in ports for n in each.nets)
        )


def bits_by_labels(pin: str, width: int, use: CellCall, labels: Collection[str]) -> Sequence[str]:
    """Of a cell without a module. Its buses are taken to run from the highest bit down."""
    if pin in labels or use.is_spice:
        return [pin]
    matches = (_BIT.fullmatch(label) for label in labels if label.startswith(pin))
    indices = [int(match[2]) for match in matches if match and match[1] == pin]
    if indices and max(indices) - min(indices) < MOST_BITS:
        return [f"{pin}[{index}]" for index in range(max(indices), min(indices) - 1, -1)]
    if use.copies and width % len(use.copies) == 0:
        width //= len(use.copies)
    return [pin] if width <= 1 else [f"{pin}[{index}]" for index in reversed(range(width))]
