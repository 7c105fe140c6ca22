"""Reads TOML files whose values have types. Each error names the file, the key and the cause."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from maskarea.base.decoding import to_utf8
from maskarea.base.errors import ReadError
from maskarea.base.suggest import did_you_mean, listed

Word = TypeVar("Word", bound=str)

_MOST_BYTES = 16 << 20
_MOST_DIGITS = 100
_MOST_SHOWN = 60
_MOST_DEPTH = 32
# Strings and comments, whose brackets do not count; then the signs that nest, and those that end a dotted key.
_TOKEN = r'''(?s)"""(?:\\.|.)*?(?:"{3,5}|\Z)|'{3}.*?(?:'{3,5}|\Z)|"(?:\\.|[^"\n])*"?|'[^'\n]*'?|#[^\n]*|[][{}.=,\n]'''


class Table:
    """A table of a file. For an absent key, a getter returns None or an empty tuple. `require` raises."""

    def __init__(self, values: Mapping[str, Any], source: str, place: str = "") -> None:
        self.values = values  # as parsed, with a Decimal for each float
        self.source = source
        self.place = place  # such as `rule 2 ("met1 density")`; empty for the whole file

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def updated(self, values: Mapping[str, Any]) -> Table:
        """A copy with these keys added or replaced."""
        return Table({**self.values, **values}, self.source, self.place)

    def fault(self, cause: str) -> ReadError:
        """The error to raise. `cause` starts with the key."""
        return ReadError(": ".join(filter(None, (self.source, self.place, cause))))

    def allow(self, keys: Collection[str]) -> None:
        """Raise if the table has a key that is not among these."""
        for key in self.values:
            if key not in keys:
                hint = did_you_mean(key, keys) or f" The keys here are {listed(list(keys), 20)}."
                raise self.fault(f"the key {key!r} is not known.{hint}")

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self.values:
                raise self.fault(f"the key {key!r} is missing.")

    def text(self, key: str) -> str | None:
        value = self.values.get(key)
        if value is None or _is_text(value):
            return value
        raise self.wrong(key, "some text in quotes")

    def required_text(self, key: str) -> str:
        self.require(key)
        return self.text(key) or ""

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of strings. A single string is taken as a list of one."""
        value = self.values.get(key, [])
        items = value if isinstance(value, list) else [value]
        if not all(map(_is_text, items)):
            raise self.wrong(key, 'a list of texts such as ["a", "b"]')
        return tuple(items)

    def choice(self, key: str, words: Collection[Word]) -> Word | None:
        if (value := self.text(key)) is None:
            return None
        for word in words:
            if word == value:
                return word
        raise self.wrong(key, f"one of {', '.join(words)}", did_you_mean(value, words))

    def flag(self, key: str, default: bool = False) -> bool:
        if not isinstance(value := self.values.get(key, default), bool):
            raise self.wrong(key, "true or false, without quotes")
        return value

    def count(self, key: str) -> int | None:
        value = self.values.get(key)
        if value is None or (type(value) is int and value >= 0):
            return value
        raise self.wrong(key, "a whole number from 0 up")

    def number(self, key: str) -> Fraction | None:
        """The decimal as it is written, exactly."""
        value = self.values.get(key)
        return None if value is None else self._exact(key, value, "a number such as 0.35, without quotes")

    def size(self, key: str) -> Fraction | None:
        if (value := self.number(key)) is not None and value < 0:
            raise self.wrong(key, "a number from 0 up")
        return value

    def length(self, key: str) -> Fraction | None:
        if (value := self.number(key)) is not None and value <= 0:
            raise self.wrong(key, "a length in µm above 0")
        return value

    def required_length(self, key: str) -> Fraction:
        self.require(key)
        return self.length(key) or Fraction(0)

    def numbers(self, key: str, length: int) -> tuple[Fraction, ...] | None:
        if (value := self.values.get(key)) is None:
            return None
        expected = f"a list of {length} numbers"
        if not isinstance(value, list) or len(value) != length:
            raise self.wrong(key, expected)
        return tuple(self._exact(key, item, expected) for item in value)

    def path(self, key: str) -> Path | None:
        """A path, relative to the file's folder."""
        if (text := self.values.get(key)) is None:
            return None
        if not _is_text(text):
            raise self.wrong(key, "a path in quotes")
        return self._beside(text)

    def paths(self, key: str) -> tuple[Path, ...]:
        return tuple(map(self._beside, self.texts(key)))

    def _beside(self, text: str) -> Path:
        folder = Path(self.source).parent
        path = folder / (Path.home() / text[2:] if text.startswith("~/") else text)
        # A project's file is shared between machines, so a path typed on Windows should work elsewhere.
        return Path(folder / text.replace("\\", "/") if "\\" in text and not path.exists() else path)

    def table(self, key: str) -> Table:
        """The table under `[key]`; an empty one if there is none."""
        if not isinstance(value := self.values.get(key, {}), dict):
            raise self.wrong(key, "a table", f" Write [{key}] with the keys under it.")
        return Table(value, self.source, self._inside(f"[{key}]"))

    def tables(self, key: str) -> list[Table]:
        """The tables under `[[key]]`."""
        values = self.values.get(key, [])
        if not isinstance(values, list) or not all(isinstance(value, dict) for value in values):
            raise self.wrong(key, "a list of tables", f" Write [[{key}]], in double brackets, above each one.")
        tables = []
        for number, value in enumerate(values, 1):
            name = f" ({_shown(value['name'])})" if _is_text(value.get("name")) else ""
            tables.append(Table(value, self.source, self._inside(f"{key} {number}{name}")))
        return tables

    def wrong(self, key: str, expected: str, advice: str = "") -> ReadError:
        return self.fault(f"{key} is {_shown(self.values[key])}, not {expected}.{advice}")

    def _inside(self, place: str) -> str:
        return f"{self.place}, {place}" if self.place else place

    def _exact(self, key: str, value: object, expected: str) -> Fraction:
        if isinstance(value, int | Decimal) and not isinstance(value, bool):
            number = Decimal(value)
            if number.is_finite() and abs(number.adjusted()) <= _MOST_DIGITS:
                return Fraction(number)
        raise self.wrong(key, expected)


def last_with(key: str, tables: Sequence[Table]) -> Table:
    """The table that decides a key, where later ones override earlier ones. If none has the key, the last."""
    return next((table for table in reversed(tables) if key in table), tables[-1])


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ReadError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(data) > _MOST_BYTES:
        raise ReadError(f"{path}: is larger than {_MOST_BYTES >> 20} MB. Check that it is the TOML file you meant.")
    try:
        return re.sub(r"\r{0,2}\n|\r", "\n", to_utf8(data).decode(errors="replace"))
    except ReadError as error:
        raise ReadError(f"{path}: {error}") from None


def read_table(path: Path) -> Table:
    return parse_table(read_text(path), str(path))


def parse_table(text: str, source: str) -> Table:
    import tomllib

    _refuse_deep_nesting(text, source)
    try:
        return Table(tomllib.loads(text, parse_float=Decimal), source)
    except (ValueError, ArithmeticError) as error:
        advice = 'Write layers and paths in straight quotes: "68/20", "out/chip.gds".'
        if (place := re.search(r"line (\d+), column", str(error))) and "\xa0" in text.split("\n")[int(place[1]) - 1]:
            advice = "That line has a no-break space, as text from a web page may. Type a plain one."
        raise ReadError(f"{source}: not valid TOML: {error}. {advice}") from None


def _refuse_deep_nesting(text: str, source: str) -> None:
    """tomllib recurses into brackets, and its time and memory grow with the square of a dotted key's length."""
    brackets = dots = 0
    for token in re.finditer(_TOKEN, text):
        if (sign := token[0]) == ".":
            dots += 1
        elif sign[0] not in "\"'":
            brackets, dots = max(0, brackets + (sign in "[{") - (sign in "]}")), 0
        if brackets + dots > _MOST_DEPTH:
            line = text.count("\n", 0, token.start()) + 1
            raise ReadError(
                f"{source}: line {line}: lists, tables or dotted keys are nested over {_MOST_DEPTH} deep. "
                "No setting needs that: check the brackets."
            )


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip()) and "\0" not in value


def _shown(value: object) -> str:
    """A value as it would be written in TOML, cut short for a message."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list):
        text = f"[{', '.join('[...]' if isinstance(item, list) else _shown(item) for item in value)}]"
    else:
        text = f'"{value}"' if isinstance(value, str) else str(value).lower()
    return text if len(text) <= _MOST_SHOWN else text[:_MOST_SHOWN] + "..."
