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
# A plate may lie either way round, so its area and perimeter are compared in their place.
_SIDES = (
    Parameter("w", "short_side", tolerance=None, parallel="any"),
    Parameter("l", "long_side", tolerance=None, parallel="any"),
)
_UNWRITTEN_SIDES = tuple(each._replace(is_written=False) for each in _SIDES)

KINDS: dict[Kind, Defaults] = {
    "mos": Defaults("m", (Parameter("w", "width", parallel="add"), Parameter("l", "length")), ends=2),
    "resistor": Defaults(
        "r", (Parameter("w", "width", parallel="add"), Parameter("l", "length", series="add")), ends=2, series=True
    ),
    "capacitor": Defaults("c", (_AREA._replace(is_written=False), _PERIMETER._replace(is_written=False), *_SIDES)),
    "diode": Defaults("d", (_AREA, _PERIMETER, *_UNWRITTEN_SIDES)),
    "bipolar": Defaults("q"),
    "tap": Defaults("r", (_AREA, _PERIMETER, *_UNWRITTEN_SIDES)),
    "other": Defaults("x"),
}
