"""Tells supplies from signals by their names."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from maskarea.base.names import matches

SupplyKind = Literal["power", "ground"]

_SUFFIX = re.compile(r"(_?\d+([vp]\d*)?v?)?!?$")  # as in vccd1, vdd1v8, VDD_3V3 and VDD!

# For a stack without a technology, and a technology that names no supplies.
USUAL_NAMES: dict[SupplyKind, tuple[str, ...]] = {
    "power": (
        *("VDD", "VCC", "AVDD", "DVDD", "VDDA", "VDDIO", "IOVDD", "VDDARRAY"),
        *("VPWR", "VDPWR", "VAPWR", "VPWRIN", "KAPWR", "LVPWR", "LOWLVPWR", "vccd", "vcchib", "vddio_q", "vswitch"),
    ),
    "ground": ("VSS", "GND", "AVSS", "DVSS", "VSSA", "VSSIO", "IOVSS", "AGND", "DGND", "VGND", "vssd", "vssio_q"),
}
_USUAL = tuple((name, kind) for kind, names in USUAL_NAMES.items() for name in names)


class Supplies(NamedTuple):
    names: tuple[tuple[str, SupplyKind], ...] = ()  # patterns; of two that match, the later counts
    pad: str | None = None  # the layer of the openings through which a die is supplied

    def kind(self, name: str) -> SupplyKind | None:
        """Case does not matter, nor does a number, a voltage or a `!` at the end."""
        return _kind(self.names or _USUAL, name)


@lru_cache(4096)
def _kind(patterns: tuple[tuple[str, SupplyKind], ...], name: str) -> SupplyKind | None:
    spellings = {name.lower(), _SUFFIX.sub("", name[:200].lower(), count=1)}
    found = (kind for pattern, kind in reversed(patterns) if any(matches(pattern.lower(), each) for each in spellings))
    return next(found, None)
