"""Tells a device line's terminals from its model and its values."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import NamedTuple

from maskarea.base.source_line import SourceLine
from maskarea.circuit.device import MODEL_NAME
from maskarea.formats.netlists.spice.values import Parameters, is_value

# The least and most terminals. N is a compiled model of ngspice.
TERMINALS = {
    **{"m": (3, 7), "q": (3, 5), "j": (3, 4), "z": (3, 4), "d": (2, 3), "n": (1, 64)},
    **{"r": (2, 3), "c": (2, 4), "l": (2, 4), "v": (2, 2), "i": (2, 2)},
}
SIMULATOR_ELEMENTS = frozenset("befghkstw")  # controlled sources, couplings, switches and lines

_PASSIVES = "rcl"
_SIZES = frozenset(("w", "l", "width", "length", "r_width", "r_length", "c_width", "c_length", "a", "area", "pj"))

IsModel = Callable[[str, int], bool]  # whether the technology has a model of this name, with so many terminals


class DeviceLine(NamedTuple):
    terminals: list[str]
    model: str
    settings: dict[str, str]


def looks_like_model(name: str, settings: dict[str, str]) -> bool:
    """Whether an X line that calls no subcircuit is a device, and not a cell whose definition is missing."""
    return not _SIZES.isdisjoint(settings) or MODEL_NAME.search(name) is not None


def device_line(
    words: list[str], settings: dict[str, str], scope: Parameters, nets: Container[str], place: SourceLine
) -> DeviceLine:
    """`nets` are those seen so far: in `R1 a b 7 model`, 7 is a net if it is one of them, and otherwise the value."""
    name, *rest = words
    letter = name[0].lower()
    least, most = TERMINALS[letter]
    settings, values = dict(settings), list[str]()
    model = settings.pop("model", "")

    def is_number(word: str) -> bool:
        return is_value(word) or (letter in _PASSIVES and word not in nets and scope.owner(word.lower()) is not None)

    if letter in "vi":
        rest, source = rest[:2], " ".join(word for word in rest[2:] if word.lower() != "dc")
        values = [source] * bool(source)
    else:
        kept = least + (not model and letter not in _PASSIVES)
        while len(rest) > kept and (is_number(rest[-1]) or rest[-1].lower() == "off"):
            values.append(rest.pop())
        values = [value for value in reversed(values) if value.lower() != "off"]
        if not model and len(rest) > least:
            model = rest.pop()
            is_valued = bool(values) or letter in settings or letter not in _PASSIVES
            if not is_valued and len(rest) > least and is_number(rest[-1]) and rest[-1] not in nets:
                values = [rest.pop()]
    if not least <= len(rest) <= most or not (model or letter in "rclvi"):
        count = least if least == most else f"{least} to {most}"
        raise place.fault(f"{name} needs {count} nets{'' if letter in 'rclvi' else ' and a model'}.")
    if substrate := settings.pop("sub", ""):
        rest.append(substrate)
    settings |= {f"value{number if number > 1 else ''}": value for number, value in enumerate(values, 1)}
    return DeviceLine(rest, model, settings)
