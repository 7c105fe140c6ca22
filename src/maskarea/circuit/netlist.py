"""A flat netlist of cells."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from maskarea.base.source_line import SourceLine
from maskarea.circuit.device import Device

NO_NET = -1


class LeafKind(NamedTuple):
    """A cell, with the pins that some of its instances list. A pin is one bit."""

    cell: str
    pins: tuple[str, ...]
    place: Callable[[], SourceLine] | None = None  # of the first such instance
    any_case: bool = False  # SPICE gave the names, so a layout may spell them in another case


class Netlist:
    """Instances of cells, and the nets at their pins. Names inside modules are paths with `/`.

    Attributes:
        instance_kinds: For each instance, an index into `kinds`.
        pin_nets: The nets of all instances in a row, each in the order of its kind's pins. NO_NET if unconnected.
        net_names: Every name that a net has. Nets 0 and 1 are the constants.
        roots: For each of those, the net that stands for all that are joined with it. Only those are used elsewhere.
        ports: The net of each bit of each port.
        devices: Those of the opened modules, with their paths and the nets here.
        supplies: LOW or HIGH for each net that is declared a supply.
        any_case: The top is SPICE, so a layout may spell its ports in another case.
    """

    def __init__(self, top: str, origin: str) -> None:
        self.top = top
        self.origin = origin  # where the top is defined, for messages
        self.kinds: list[LeafKind] = []
        self.instance_kinds: list[int] = []
        self.instance_names: list[str] = []
        self.pin_nets: list[int] = []
        self.net_names: list[str] = []
        self.roots: list[int] = []
        self.ports: dict[str, int] = {}
        self.devices: list[Device] = []
        self.supplies: dict[int, int] = {}
        self.any_case = False

    @cached_property
    def nets_by_name(self) -> dict[str, int]:
        return dict(zip(reversed(self.net_names), reversed(self.roots), strict=True))
