"""What the Verilog and SPICE readers make of a file: modules, each with its own nets and instances."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from maskarea.base.errors import ReadError
from maskarea.formats.process.lines import SourceLine

# Every module has these three nets first.
LOW, HIGH, UNCONNECTED = range(3)
RESERVED_NETS = ("1'b0", "1'b1", "")

MOST_BITS = 1 << 20  # of one bus, expression or array of instances
MOST_NETS = 30_000_000  # of one module, and of the flat netlist
MOST_INSTANCES = 5_000_000  # of the flat netlist


class CellCall(NamedTuple):
    """How instances call a cell. All that call it alike share one."""

    cell: str
    pins: tuple[str, ...] | None  # None if the connections go by position
    widths: tuple[int, ...]  # the bits of each connection
    copies: range | None = None  # the indices of an array of instances


class ModulePort(NamedTuple):
    bits: tuple[str, ...]  # their names, from left to right
    nets: tuple[int, ...]


class Module:
    """A Verilog module or a SPICE subcircuit.

    Attributes:
        joins: Pairs of nets that are one, as by `assign`.
        uses: Each distinct use, with its index and where it first stands.
        instance_uses, instance_names: For each instance.
        connections: The nets of all instances in a row, each with as many as its use has bits.
        global_nets: The nets that are one in all modules, by name.
        is_box: It is marked as a library cell, so its body does not count.
        devices: The error to give if its body counts, because it is made of transistors and the like.
        fault: The error to give if its body counts, because it could not be read.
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
        self.global_nets: dict[str, int] = {}
        self.is_box = False
        self.is_spice = False
        self.devices: ReadError | None = None
        self.fault: ReadError | None = None

    @property
    def has_body(self) -> bool:
        return not self.is_box and bool(self.instance_names or self.joins or self.devices or self.fault)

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
