"""What each kind of device has unless its table says otherwise."""

from typing import NamedTuple

from maskarea.tech.devices.models import Kind, Parameter


class Defaults(NamedTuple):
    letter: str
    parameters: tuple[Parameter, ...] = ()
    ends: int = 0  # how many of its terminals abut the body
    series: bool = False


_AREA = Parameter("area", "area", ("a",), parallel="add")
_PERIMETER = Parameter("perim", "perimeter", ("pj", "p"), parallel="add")

KINDS: dict[Kind, Defaults] = {
    "mos": Defaults("m", (Parameter("w", "width", parallel="add"), Parameter("l", "length")), ends=2),
    "resistor": Defaults(
        "r", (Parameter("w", "width", parallel="add"), Parameter("l", "length", series="add")), ends=2, series=True
    ),
    "capacitor": Defaults("c", (Parameter("w", "short_side"), Parameter("l", "long_side"))),
    "diode": Defaults("d", (_AREA, _PERIMETER)),
    "bipolar": Defaults("q"),
    "tap": Defaults("r", (_AREA, _PERIMETER)),
    "other": Defaults("x"),
}
