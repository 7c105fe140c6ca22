"""The devices of a netlist and of a layout in one form, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.arrays import Floats, Integers
from maskarea.circuit.netlist import NO_NET
from maskarea.tech.devices.models import Parameter

if TYPE_CHECKING:
    from maskarea.circuit.device import Device
    from maskarea.circuit.drawn_devices import DrawnDevices
    from maskarea.comparison.schematic import Meaning
    from maskarea.tech.devices.models import DeviceModel, DeviceSet

COPIES = Parameter("m", "count", tolerance=0, parallel="add")  # of a model that has no size to add up


class Family(NamedTuple):
    """Models that the netlist does not tell apart. Mostly there is one.

    Attributes:
        terminals: Those that are compared, by their index in the model. Two that swap, or else the ends, come first.
        parameters: Those that are compared.
    """

    model: DeviceModel
    names: frozenset[str]
    terminals: tuple[int, ...]
    is_symmetric: bool
    parameters: tuple[Parameter, ...]


class DeviceTable(NamedTuple):
    """One side, with a row for each device. A row that is merged stands for several *members*: lines, or fingers.

    Attributes:
        nets: For each of the family's terminals, and then NO_NET.
        values: For each of its parameters; NaN where there is none.
        members, terminals: For each of the nets, a member that is on it, and the index of that terminal in its model.
        owners: For each member, its row.
    """

    families: Integers
    nets: Integers
    values: Floats
    members: Integers
    terminals: Integers
    owners: Integers

    def rows(self, chosen: Integers, owners: Integers) -> DeviceTable:
        families, nets, values, members, terminals, _ = self
        return DeviceTable(families[chosen], nets[chosen], values[chosen], members[chosen], terminals[chosen], owners)

    def on_nets(self, numbers: Integers) -> DeviceTable:
        return self._replace(nets=np.append(numbers, NO_NET)[self.nets])


class Families(list[Family]):
    """The families of the devices of both sides.

    Attributes:
        tolerances: For each family and column of values, as a share of the value.
        unchecked: The terminals and parameters that the netlist leaves out, in words.
    """

    def __init__(
        self, process: DeviceSet, devices: Sequence[Device], meanings: Sequence[Meaning], drawn: DrawnDevices
    ) -> None:
        self._process = process
        self._lines = lines = {
            id(meaning): (meaning, device) for meaning, device in zip(meanings, devices, strict=True)
        }
        spellings = {
            (*map(id, meaning.models), len(device.nets)): (meaning, device) for meaning, device in lines.values()
        }
        used = [(meaning.models, len(device.nets)) for meaning, device in spellings.values()]
        used += [((process.models[at],), 1 << 30) for at in np.flatnonzero(np.bincount(drawn.models)).tolist()]
        groups: list[tuple[DeviceModel, frozenset[str], int]] = []
        for models, count in used:
            group = models[0], frozenset(model.name for model in models), count
            for other in [other for other in groups if other[1] & group[1]]:
                groups.remove(other)
                group = other[0], other[1] | group[1], min(other[2], group[2])
            groups.append(group)
        super().__init__(_family(*group) for group in groups)
        self._numbers = {name: number for number, family in enumerate(self) for name in family.names}
        self.width = max((len(family.terminals) for family in self), default=0) + 2
        self._depth = max((len(family.parameters) for family in self), default=0) + 1
        shares = [[each.tolerance for each in family.parameters] for family in self]
        self.tolerances: Floats = _padded(shares, self._depth, 0.0)
        self.unchecked = {
            f"the terminal {terminal.name} of {family.model.name}"
            for family in self
            for at, terminal in enumerate(family.model.terminals)
            if at not in family.terminals
        }

    def by_parameter(self, name: str, value: object) -> np.ndarray:
        """For each family and column of values, whether an attribute of the parameter is so."""
        return _padded([[getattr(each, name) == value for each in own.parameters] for own in self], self._depth, False)

    def of_netlist(self, devices: Sequence[Device], meanings: Sequence[Meaning]) -> DeviceTable:
        places = {key: at for at, key in enumerate(self._lines)}
        numbers = [self._numbers[meaning.models[0].name] for meaning, _ in self._lines.values()]
        values = [
            self._values(self[number], line) for number, (line, _) in zip(numbers, self._lines.values(), strict=True)
        ]
        lines = np.array([places[id(meaning)] for meaning in meanings], np.int64)
        width = max((len(device.nets) for _, device in self._lines.values()), default=0)
        padding = (NO_NET,) * width
        nets = np.array([(device.nets + padding)[:width] for device in devices], np.int64).reshape(len(devices), width)
        table = self._table(np.array(numbers, np.int64)[lines], nets, np.array(values).reshape(-1, self._depth)[lines])
        repeats = [1 if line.models[0].parallel else int(line.copies) for line, _ in self._lines.values()]
        counts = np.array(repeats, np.int64)[lines]
        return table.rows(np.repeat(table.owners, counts), np.cumsum(counts) - counts)

    def of_layout(self, drawn: DrawnDevices) -> DeviceTable:
        numbers, values = np.zeros(len(drawn.models), np.int64), np.full((len(drawn.models), self._depth), np.nan)
        for index in np.flatnonzero(np.bincount(drawn.models)).tolist():
            model, rows = self._process.models[index], np.flatnonzero(drawn.models == index)
            numbers[rows] = number = self._numbers[model.name]
            columns = {each.name: at for at, each in enumerate(model.parameters)}
            for at, parameter in enumerate(self[number].parameters):
                if parameter is COPIES or parameter.name in columns:
                    values[rows, at] = 1 if parameter is COPIES else drawn.values[rows, columns[parameter.name]]
        return self._table(numbers, drawn.nets, values)

    def _values(self, family: Family, line: Meaning) -> list[float]:
        values, copies = [np.nan] * self._depth, line.copies if family.model.parallel else 1
        for at, parameter in enumerate(family.parameters):
            if parameter is COPIES or parameter.name in line.values:
                value = 1 if parameter is COPIES else line.values[parameter.name]
                values[at] = value * copies if parameter.parallel == "add" else value
            else:
                self.unchecked.add(f"{parameter.name} of {family.model.name}")
        return values

    def _table(self, numbers: Integers, nets: Integers, values: Floats) -> DeviceTable:
        orders = _padded([family.terminals for family in self], self.width, -1)
        rows, terminals = np.arange(len(numbers)), orders[numbers]
        members = np.repeat(rows, self.width).reshape(-1, self.width)
        padded = np.hstack([nets, np.full((len(nets), self.width), NO_NET)])
        return DeviceTable(numbers, padded[members, terminals], values, members, terminals, rows)


def _padded(rows: Sequence[Sequence[object]], width: int, fill: float) -> np.ndarray:
    return np.array([[*row, *[fill] * (width - len(row))] for row in rows], type(fill)).reshape(-1, width)


def _family(model: DeviceModel, names: frozenset[str], given: int) -> Family:
    """`given` is the fewest nets that a line has."""
    terminals = range(min(given, len(model.terminals)))
    pair = next((each[:2] for each in model.swaps if max(each) in terminals), None)
    first = pair or [at for at in terminals if model.terminals[at].is_end]
    parameters = [each for each in model.parameters if each.tolerance is not None]
    if model.parallel and not any(each.parallel == "add" for each in parameters):
        parameters.append(COPIES)
    order = (*first, *(at for at in terminals if at not in first))
    return Family(model, names, order, pair is not None, tuple(parameters))
