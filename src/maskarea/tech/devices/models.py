"""The models of a process's devices. loading.py reads them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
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
    """Attributes:
    name: As `extract` writes it, with the process's prefix.
    aliases: What else a netlist may call it. Several models may share one, and `name` too.
    letter: Of its SPICE line: "x" if the process defines it as a subcircuit.
    body: An expression. Each piece is one device, or one finger.
    frame: An expression. Its piece around a body is where the layers of terminals and parameters are sought.
    terminals: In the order of a netlist.
    swaps: Sets of terminals, by index, that may change places.
    parallel, series: Whether devices merge so. In parallel with no parameter to add, their number is compared.
    units: Those that a netlist's lengths may have, in µm. `extract` writes the first.
    marks: Parameters that a netlist's device has if it is of this model, such as `rfmode=1`.
    """

    name: str
    kind: Kind
    letter: str
    body: str
    terminals: tuple[Terminal, ...]
    parameters: tuple[Parameter, ...]
    aliases: tuple[str, ...] = ()
    swaps: tuple[tuple[int, ...], ...] = ()
    parallel: bool = True
    series: bool = False
    units: tuple[float, ...] = (UNITS["m"],)
    marks: tuple[tuple[str, float], ...] = ()
    polarity: Literal["n", "p"] | None = None  # of a transistor's channel
    frame: str | None = None
    is_optional: bool = False  # a netlist that has none of this model need not have it


class DeviceMarker(NamedTuple):
    """Where the layout draws a device. The bodies of the models must cover all of it."""

    name: str
    layer: str


class DeviceSet:
    """The devices of one technology.

    Attributes:
        layers: The technology's layers, and those that only its devices use.
        labels: For each layer whose texts name wells, the wells; a text names the first that it lies on.
        prefix: Of the models' names. A netlist may leave it out.
        copies: The parameters that multiply a device if it has no `m`.
        fingers: Those that say into how many fingers its width is parted.
        segments: Those that say how many copies stand in series.
    """

    def __init__(
        self,
        models: Sequence[DeviceModel],
        markers: Sequence[DeviceMarker],
        layers: Mapping[str, str],
        labels: Mapping[str, tuple[str, ...]],
        *,
        prefix: str = "",
        copies: Sequence[str] = (),
        fingers: Sequence[str] = (),
        segments: Sequence[str] = (),
    ) -> None:
        self.models, self.markers, self.layers, self.prefix = tuple(models), tuple(markers), layers, prefix
        self.copies, self.fingers, self.segments = tuple(copies), tuple(fingers), tuple(segments)
        self.labels = labels
        self._spellings: dict[str, list[DeviceModel]] = {}
        for model in models:
            self._spellings.setdefault(self._bare(model.name), []).append(model)
        for model in models:
            for alias in dict.fromkeys(map(self._bare, model.aliases)):
                self._spellings.setdefault(alias, []).append(model)

    def __bool__(self) -> bool:
        return bool(self.models)

    def named(self, spelling: str) -> Sequence[DeviceModel]:
        """The models that a netlist may mean, in any letter case. Those of that very name come first."""
        return self._spellings.get(self._bare(spelling), ())

    def _bare(self, name: str) -> str:
        return name.lower().removeprefix(self.prefix.lower())
