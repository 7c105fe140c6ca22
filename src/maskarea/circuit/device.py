"""Transistors, resistors and the like, as a schematic gives them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from maskarea.base.source_line import SourceLine

MODEL_NAME = re.compile(r"fd_pr__|(?:^|_)(?:[np](?:fet|mos|ch)|res|cap|npn|pnp)(?![a-z])", re.IGNORECASE)
_KINDS = {
    **dict.fromkeys("mqj", "a transistor"),
    **{"r": "a resistor", "c": "a capacitor", "l": "an inductor", "d": "a diode", "v": "a source", "i": "a source"},
}


class Device(NamedTuple):
    """What a model's terminals and parameters mean is for the technology to say.

    Attributes:
        letter: The first of its SPICE line, in lower case. It is "x" for a call of a model.
        model: As written. Empty for an ideal device, such as `C1 a b 1p`.
        nets: At its terminals, in SPICE's order. CDL's `$SUB` comes last.
        parameters: By name in lower case. Each is evaluated when it is read, which may raise a ReadError. Values that
            have no name are "value", "value2" and so on. Suffixes such as `u` are applied, and no other scale is.
    """

    name: str
    letter: str
    model: str
    nets: tuple[int, ...]
    parameters: Mapping[str, float]
    place: SourceLine

    def placed(self, prefix: str, nets: tuple[int, ...]) -> Device:
        """One copy of it in a larger netlist."""
        return Device(prefix + self.name, self.letter, self.model, nets, self.parameters, self.place)

    @property
    def description(self) -> str:
        return f"the device {self.model}" if self.letter == "x" else _KINDS.get(self.letter, "a device")
