"""One cell of a circuit, with its own nets, instances and devices. Its columns are lists, for speed."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from maskarea.base.errors import MaskareaError
from maskarea.base.source_line import SourceLine
from maskarea.circuit.device import Device

# Every module has these three nets first.
LOW, HIGH, UNCONNECTED = range(3)
RESERVED_NETS = ("1'b0", "1'b1", "")

MOST_BITS = 1 << 20  # of one bus, expression or array of instances
MOST_NETS = 30_000_000  # of one module; and of the flat netlist, as is the number of its pins
MOST_INSTANCES = 5_000_000  # of the flat netlist, with its devices
MOST_OPENED = 500_000  # copies of modules in the flat netlist
MOST_NAME_BYTES = 500_000_000  # of its names, which are paths
MOST_DEPTH = 100  # of modules inside each other


class CellCall(NamedTuple):
    """How instances call a cell. All that call it alike share one."""

    cell: str
    pins: tuple[str, ...] | None  # None if the connections go by position
    widths: tuple[int, ...]  # the bits of each connection
    copies: range | None = None  # the indices of an array of instances
    variant: Module | None = None  # the module as this call's parameters make it, if not the one of that name
    is_spice: bool = False  # then letter case does not count in its names
    fills: tuple[int | None, ...] = ()  # what extends each constant on a wider port, if not 0. None if nothing may


class ModulePort(NamedTuple):
    bits: tuple[str, ...]  # their names, from left to right
    nets: tuple[int, ...]


class Module:
    """A Verilog module, a SPICE subcircuit or a cell of a layout, with one set of values for its parameters.

    Attributes:
        joins: Pairs of nets that are one, as by `assign`.
        uses: Each distinct use, with its index and where it first stands.
        instance_uses, instance_names: For each instance.
        connections: The nets of all instances in a row, each with as many as its use has bits.
        global_nets: The nets that are one in all modules, by name.
        supplies: LOW or HIGH for each net that is declared a supply. It stays a net of its own.
        outputs: The bits of the ports that are declared outputs.
        is_box: It is marked as a library cell, so its body does not count.
        is_model: It says what a cell does and not how it is wired, but its ports are sound.
        is_spice: Letter case does not count in its names, and a bus is given bit by bit.
        fault: The error to give if its body counts, because it could not be read.
        device_fault: The error to give if its devices count. It may still be a cell.
    """

    def __init__(self, name: str, place: SourceLine) -> None:
        self.name = name
        self.place = place
        self.ports: dict[str, ModulePort] = {}
        self.net_names = list(RESERVED_NETS)
        self.joins: list[tuple[int, int]] = []
        self.uses: dict[CellCall, tuple[int, Callable[[], SourceLine]]] = {}
        self.instance_uses: list[int] = []
        self.instance_names: list[str] = []
        self.connections: list[int] = []
        self.devices: list[Device] = []
        self.global_nets: dict[str, int] = {}
        self.supplies: dict[int, int] = {}
        self.outputs: set[str] = set()
        self.is_box = False
        self.is_model = False
        self.is_spice = False
        self.fault: MaskareaError | None = None
        self.device_fault: MaskareaError | None = None

    @property
    def has_body(self) -> bool:
        return not self.is_box and bool(self.instance_names or self.joins or self.fault or self.is_of_devices)

    @property
    def is_of_devices(self) -> bool:
        """It has devices, and surely no instances."""
        return bool(self.devices or self.device_fault) and not (self.instance_names or self.fault)

    def new_net(self, name: str) -> int:
        self.net_names.append(name)
        return len(self.net_names) - 1

    def use_index(self, use: CellCall, place: Callable[[], SourceLine]) -> int:
        """`place` is called only for a message, since counting lines is slow."""
        return self.uses.setdefault(use, (len(self.uses), place))[0]

    def add_instance(self, name: str, use: int, nets: list[int]) -> None:
        self.instance_names.append(name)
        self.instance_uses.append(use)
        self.connections += nets
