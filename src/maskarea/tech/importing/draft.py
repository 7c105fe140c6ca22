"""A technology file in the making, and its text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

import tomli_w

from maskarea.tech.supplies import USUAL_NAMES

TomlValue = str | bool | Fraction | list[str] | list[Fraction]

_SUPPLIES: dict[str, TomlValue] = {kind: list(names) for kind, names in USUAL_NAMES.items()}


@dataclass
class LevelDraft:
    layer: str  # an expression
    is_cut: bool = False
    joins: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    pin_labels: list[str] = field(default_factory=list)


@dataclass
class TechnologyDraft:
    name: str
    description: str
    sources: list[str]
    omits: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # the omissions that could hide a short
    boundary: list[str] = field(default_factory=list)
    layers: dict[str, str] = field(default_factory=dict)
    levels: dict[str, LevelDraft] = field(default_factory=dict)  # from the bottom up
    rules: list[dict[str, TomlValue]] = field(default_factory=list)

    def warn(self, omission: str) -> None:
        self.omits.append(omission)
        self.warnings.append(omission)

    def toml(self) -> str:
        # No file can hold a byte that is not UTF-8, and a terminal would obey these control characters.
        return re.sub(r"[\x80-\x9f\ud800-\udfff]", "\ufffd", "\n".join(self._tables()))

    def _tables(self) -> Iterator[str]:
        head: dict[str, TomlValue] = {"format": Fraction(1), "name": self.name, "description": self.description}
        yield _keys(head | {"sources": self.sources, "omits": self.omits, "boundary": self.boundary})
        yield f"[layers]\n{_keys(self.layers)}"
        for name, level in self.levels.items():
            layer = "" if level.layer == operand(name) and name in self.layers else level.layer
            keys: dict[str, TomlValue] = {"name": name, "layer": layer, "cut": level.is_cut}
            keys |= {"joins": level.joins, "labels": level.labels, "pin_labels": level.pin_labels}
            yield f"[[stack]]\n{_keys(keys)}"
        yield f"# No file names the supplies. These are the usual names.\n[supplies]\n{_keys(_SUPPLIES)}"
        yield from (f"[[rule]]\n{_keys(rule)}" for rule in self.rules)


def whole_layers(conductors: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """From each conductor's keys to all their datatypes, such as 8/*. Not where two conductors share a number."""
    numbers = {name: dict.fromkeys(key.split("/")[0] for key in keys) for name, keys in conductors.items()}
    users = Counter(number for own in numbers.values() for number in own)
    return {name: [f"{number}/*" for number in own if users[number] == 1] for name, own in numbers.items()}


def operand(name: str) -> str:
    """A layer's name as an expression spells it."""
    return name if re.fullmatch(r"[\w./*]+", name) else f"'{name}'"


def _keys(values: Mapping[str, TomlValue]) -> str:
    """Empty and false values are the defaults, and are left out."""
    return tomli_w.dumps({key: _plain(value) for key, value in values.items() if value or isinstance(value, Fraction)})


def _plain(value: TomlValue) -> object:
    if isinstance(value, Fraction):
        return int(value) if value.denominator == 1 else Decimal(value.numerator) / value.denominator
    return list(map(_plain, value)) if isinstance(value, list) else value
