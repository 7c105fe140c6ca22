"""The models of a process's devices. loading.py reads them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

Kind = Literal["mos", "resistor", "capacitor", "diode", "bipolar", "tap", "other"]
DeviceMeasure = Literal["width", "length", "area", "perimeter", "short_side", "long_side", "count", "leg", "bends"]
MergeRule = Literal["add", "same", "any"]

UNITS = {"um": 1.0, "m": 1e6, "nm": 1e-3, "pm": 1e-6}  # in µm


class Terminal(NamedTuple):
    name: str
    levels: tuple[str, ...]  # the conductor or well whose net it is on; of several, the first that is there
    layer: str | None = None  # an expression for where it is, if not anywhere on the level
    is_end: bool = False  # it abuts the body, as a source does. Other terminals overlap the body
    is_optional: bool = False  # a netlist may leave it out
    is_well: bool = False

    @property
    def level(self) -> str:
        return self.levels[-1]


class Parameter(NamedTuple):
    """A measured figure of a device, in µm to the power of `dimensions`."""

    name: str
    measure: DeviceMeasure
    aliases: tuple[str, ...] = ()  # its other names in netlists. All names are in lower case
    tolerance: float | None = 0.01  # a share of the netlist's value. None if it is not compared
    parallel: MergeRule = "same"  # devices merge if all that are "same" agree, and those with "add" then add up
    series: MergeRule = "same"
    default: float | None = None  # what a netlist means if it gives none
    layer: str | None = None  # an expression for the pieces on the body that are measured in its place
    factor: float = 1.0  # on what is measured
    is_written: bool = True  # by `extract`

    @property
    def dimensions(self) -> int:
        return {"area": 2, "count": 0, "bends": 0}.get(self.measure, 1)


class DeviceModel(NamedTuple):
    name: str  # as `extract` writes it, with the process's prefix
    kind: Kind
    letter: str  # of its SPICE line: "x" if the process defines it as a subcircuit
    body: str  # an expression. Each piece is one device, or one finger
    terminals: tuple[Terminal, ...]  # in the order of a netlist
    parameters: tuple[Parameter, ...]
    aliases: tuple[str, ...] = ()  # what else a netlist may call it. Several models may share one, and `name` too
    swaps: tuple[tuple[int, ...], ...] = ()  # sets of terminals, by index, that may change places
    parallel: bool = True  # whether devices merge so. With no parameter to add, their number is compared
    series: bool = False  # whether devices merge so
    units: tuple[float, ...] = (UNITS["m"],)  # that a netlist's lengths may have, in µm. `extract` writes the first
    marks: tuple[tuple[str, float], ...] = ()  # parameters that a netlist's device of this model has, as `rfmode=1`
    polarity: Literal["n", "p"] | None = None  # of a transistor's channel
    frame: str | None = None  # an expression. Terminals and parameters are sought in its piece around the body
    is_optional: bool = False  # a netlist that has none of this model need not have it


class DeviceMarker(NamedTuple):
    """Where the layout draws a device. The bodies of the models must cover all of it."""

    name: str
    layer: str


@dataclass(eq=False)
class DeviceSet:
    """The devices of one technology."""

    models: tuple[DeviceModel, ...]
    markers: tuple[DeviceMarker, ...]
    layers: Mapping[str, str]  # the technology's, and those that only its devices use
    labels: Mapping[str, tuple[str, ...]]  # the wells that each layer's texts name; a text names the first it lies on
    prefix: str  # of the models' names. A netlist may leave it out
    copies: tuple[str, ...] = ()  # the parameters that multiply a device if it has no `m`
    fingers: tuple[str, ...] = ()  # those that say into how many fingers its width is parted
    segments: tuple[str, ...] = ()  # those that say how many copies stand in series

    def __bool__(self) -> bool:
        return bool(self.models)

    def named(self, spelling: str) -> Sequence[DeviceModel]:
        """The models that a netlist may mean, in any letter case. Those of that very name come first."""
        return self._spellings.get(self._bare(spelling), ())

    @cached_property
    def _spellings(self) -> dict[str, list[DeviceModel]]:
        spellings: dict[str, list[DeviceModel]] = {}
        for model in self.models:
            spellings.setdefault(self._bare(model.name), []).append(model)
        for model in self.models:
            for alias in dict.fromkeys(map(self._bare, model.aliases)):
                spellings.setdefault(alias, []).append(model)
        return spellings

    def _bare(self, name: str) -> str:
        return name.lower().removeprefix(self.prefix.lower())
