"""A flat netlist of cells."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, compress, pairwise
from typing import NamedTuple

from maskarea.base.path_names import PathNames
from maskarea.base.roots import least_roots
from maskarea.base.source_line import SourceLine
from maskarea.circuit.device import Device

NO_NET = -1


class LeafKind(NamedTuple):
    """A cell, with the pins that some of its instances list. A pin is one bit."""

    cell: str
    pins: tuple[str, ...]
    place: Callable[[], SourceLine]  # of the first such instance
    any_case: bool  # SPICE gave the names, so a layout may spell them in another case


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
        self.instance_kinds = array("q")
        self.instance_names: PathNames[str] = PathNames()
        self.pin_nets: Sequence[int] = ()
        self.net_names: PathNames[str] = PathNames()
        self.roots: list[int] = []
        self.ports: dict[str, int] = {}
        self.devices: list[Device] = []
        self.device_modules: dict[SourceLine, str] = {}  # by a device's line
        self.supplies: dict[int, int] = {}
        self.any_case = False

    def instances_of(self, cells: Collection[str]) -> Iterator[tuple[str, dict[str, int]]]:
        """The cell of each, and the net at each of its pins."""
        end = 0
        for kind in map(self.kinds.__getitem__, self.instance_kinds):
            start, end = end, end + len(kind.pins)
            if kind.cell in cells:
                yield kind.cell, dict(zip(kind.pins, self.pin_nets[start:end], strict=True))

    def join(self, groups: Iterable[Collection[int]]) -> None:
        """Makes the nets of each group one."""
        least = least_roots(pair for group in groups for pair in pairwise(set(group) - {NO_NET}))

        def root(net: int) -> int:
            return least.get(net, net)

        self.roots, self.pin_nets = list(map(root, self.roots)), list(map(root, self.pin_nets))
        self.ports = {name: root(net) for name, net in self.ports.items()}
        self.supplies = {root(net): level for net, level in self.supplies.items()}
        self.devices = [each._replace(nets=tuple(map(root, each.nets))) for each in self.devices]

    def drop_cells(self, cells: Collection[str]) -> None:
        """Takes out their instances and kinds."""
        if not cells:
            return
        stays = [kind.cell not in cells for kind in self.kinds]
        numbers, kinds = list(accumulate(stays, initial=0)), self.instance_kinds
        self.instance_names = PathNames(list(compress(self.instance_names, (stays[kind] for kind in kinds))))
        self.pin_nets = list(compress(self.pin_nets, (stays[kind] for kind in kinds for _ in self.kinds[kind].pins)))
        self.instance_kinds = array("q", (numbers[kind] for kind in kinds if stays[kind]))
        self.kinds = list(compress(self.kinds, stays))

    @cached_property
    def nets_by_name(self) -> dict[str, int]:
        return dict(zip(reversed([*self.net_names]), reversed(self.roots), strict=True))
