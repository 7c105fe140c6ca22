"""Resolves the layers that a user asks for against those that a layout has."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from maskarea.errors import RequestError
from maskarea.layout.layout import in_layer_order
from maskarea.names import meant
from maskarea.suggest import did_you_mean, listed
from maskarea.tech.expression import Name, marked, parse

_NUMBERED = re.compile(r"([0-9]{1,20})(?:/([0-9]{1,20}|\*))?")
_MOST_LISTED = 100


class LayerChoice(NamedTuple):
    """One row of a report: a layer or an expression."""

    key: str  # the layer's key, or the expression as typed
    name: str | None
    operands: tuple[tuple[str, ...], ...]  # for each operand, the keys of the layers that it unites
    program: tuple[int, ...] = (0,)  # as in `Mask`


class LayerCatalog:
    """The layers of one or more layouts, and the names that they go by."""

    def __init__(self, source: str, keys: Iterable[str], names: Mapping[str, str]) -> None:
        self._source = source
        self._keys = in_layer_order(set(keys))
        self._names = {key: names[key] for key in self._keys if key in names}
        self._meanings: dict[str, list[str]] = {}
        for key, name in self._names.items():
            self._meanings.setdefault(name, []).append(key)
        self._meanings.update({key: [key] for key in self._keys})

    def every_layer(self) -> list[LayerChoice]:
        return [LayerChoice(key, self._names.get(key), ((key,),)) for key in self._keys]

    def choose(self, expressions: Sequence[str]) -> tuple[list[LayerChoice], list[str]]:
        """A choice for each distinct expression, and warnings. It is an error if no operand at all is there."""
        choices, warnings = [], []
        for expression in dict.fromkeys(expressions):
            postfix = self._read(expression)
            names = list(dict.fromkeys(item.text for item in postfix if isinstance(item, Name)))
            operands = tuple(map(self._keys_of, names))
            program = tuple(names.index(item.text) if isinstance(item, Name) else int(item) for item in postfix)
            is_one_layer = len(program) == 1 and len(operands[0]) == 1
            name = self._names.get(operands[0][0]) if is_one_layer else None
            choices.append(LayerChoice(meant(expression, self._meanings), name, operands, program))
            warnings += [
                f"{self._source}: there is no layer {name}, so it counts as empty.{self._hint(name)}"
                for name, keys in zip(names, operands, strict=True)
                if not keys
            ]
            if len(program) > 1 and expression.strip() in self._meanings:
                warnings.append(f'{expression} is read as an expression. For the layer so named, write "{expression}".')
        if not any(keys for choice in choices for keys in choice.operands):
            raise self._all_absent(expressions[0])
        return choices, list(dict.fromkeys(warnings))

    def _read(self, expression: str) -> Sequence[Name | int]:
        """Parse an expression. A layer's whole name, such as `met-1`, needs no quotes if it can mean nothing else."""
        whole = [Name(expression.strip(), 0)] if self._keys_of(expression.strip()) else None
        try:
            postfix = parse(expression)
        except RequestError:
            if whole:
                return whole
            raise
        return whole if whole and not all(self._keys_of(n.text) for n in postfix if isinstance(n, Name)) else postfix

    def _keys_of(self, name: str) -> tuple[str, ...]:
        if keys := self._meanings.get(meant(name, self._meanings)):
            return tuple(keys)
        if not (match := _NUMBERED.fullmatch(name)):
            return ()
        if match[2] in (None, "*"):
            return tuple(key for key in self._keys if key.startswith(f"{int(match[1])}/"))
        return tuple(self._meanings.get(f"{int(match[1])}/{int(match[2])}", ()))

    def _hint(self, name: str) -> str:
        return did_you_mean(name, list(self._meanings))

    def _all_absent(self, expression: str) -> RequestError:
        postfix = self._read(expression)
        first = next(item for item in postfix if isinstance(item, Name))
        lines = [f"{self._source}: there is no layer {first.text}.{self._hint(first.text)}"]
        if len(postfix) > 1:
            lines += [marked(expression, first.start), "None of the other layers asked for is there either."]
        shown = [f"{key} ({self._names[key]})" if key in self._names else key for key in self._keys]
        lines.append(f"The layers are: {listed(shown, _MOST_LISTED)}." if shown else "It has no layers with shapes.")
        if not self._names and not _NUMBERED.match(first.text) and all(map(_NUMBERED.fullmatch, self._keys)):
            lines.append("They have no names: use numbers, or give a .lyp file or layer map with --layer-names.")
        return RequestError("\n".join(lines))
