"""Says how the size of a device differs from its mate's."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from maskarea.comparison.results import WrongValue
from maskarea.comparison.tables import LAYOUT, NETLIST

if TYPE_CHECKING:
    from maskarea.comparison.device_sides import DeviceSides

_MOST_NAMED = 5
_UNITS = ("", "µm", "µm²")


def wrong_value(devices: DeviceSides, row: int, mate: int) -> WrongValue:
    """Of the first parameter that differs."""
    ours, theirs = devices.tables
    column = int(np.argmax(devices.are_off(ours.families[row], ours.values[row], theirs.values[mate])))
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
