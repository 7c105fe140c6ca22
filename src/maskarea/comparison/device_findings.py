"""The pairs of devices that differ in model or size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.comparison.results import WrongValue
from maskarea.comparison.tables import LAYOUT, NETLIST

if TYPE_CHECKING:
    from maskarea.comparison.device_sides import DeviceSides

_MOST_NAMED = 5
_UNITS = ("", "µm", "µm²")


class DeviceFaults:
    """Attributes:
    wrong_models: Rows of the netlist.
    wrong_values: For other rows, the mate and the first parameter that differs.
    """

    def __init__(
        self, devices: DeviceSides | None, rows: Integers, mates: Integers, level_names: Sequence[str]
    ) -> None:
        self._devices, self._level_names = devices, level_names
        self.wrong_models: list[int] = []
        self.wrong_values: dict[int, tuple[int, int]] = {}
        if devices:
            is_other, are_off = devices.wrong_models(rows, mates), devices.wrong_values(rows, mates)
            self.wrong_models = rows[is_other].tolist()
            off = np.flatnonzero(are_off.any(axis=1) & ~is_other).tolist()
            self.wrong_values = {int(rows[at]): (int(mates[at]), int(np.argmax(are_off[at]))) for at in off}

    def levels(self, mate: int) -> list[int]:
        """Those of the stack that a drawn device has terminals on."""
        assert self._devices
        family = self._devices.families[self._devices.tables[LAYOUT].families[mate]]
        names = {terminal.level for terminal in family.model.terminals}
        return [level for level, name in enumerate(self._level_names) if name in names]

    def described(self, most: int) -> Iterator[tuple[WrongValue, list[int]]]:
        if devices := self._devices:
            for row in sorted(self.wrong_values, key=devices.name)[:most]:
                mate, column = self.wrong_values[row]
                yield _wrong_value(devices, row, mate, column), self.levels(mate)


def _wrong_value(devices: DeviceSides, row: int, mate: int, column: int) -> WrongValue:
    ours, theirs = devices.tables
    family = devices.families[ours.families[row]]
    parameter, lines = family.parameters[column], devices.members(NETLIST, row)
    expected, found = round(float(ours.values[row, column]), 9), round(float(theirs.values[mate, column]), 9)
    asked = drawn = None
    if family.model.kind == "mos" and parameter.parallel == "add":
        widths = devices.unmerged[LAYOUT].values[devices.members(LAYOUT, mate), column]
        count = sum(devices.meanings[line].copies * devices.meanings[line].fingers for line in lines)
        if np.allclose(widths * count, expected, rtol=parameter.tolerance or 0) and math.isclose(widths.sum(), found):
            asked, drawn = round(count), len(widths)
    return WrongValue(
        instance=devices.name(row),
        parameter=parameter.name,
        expected=expected,
        found=found,
        bbox=devices.bbox(mate),
        unit=_UNITS[parameter.dimensions],
        expected_fingers=asked,
        found_fingers=drawn,
        merged_with=tuple(devices.lines[line].name for line in lines[1 : 1 + _MOST_NAMED]),
    )
