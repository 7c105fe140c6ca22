"""Translates the layer expressions of KLayout's net tracer.

There `*` is AND, `^` binds as tightly as `*`, and a lone number has datatype 0.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from maskarea.base.source_line import SourceLine
from maskarea.formats.process.lyt import LytText
from maskarea.tech.importing.draft import operand

_TOKEN = re.compile(r"""[-+*^()]|'[^']*'|"[^"]*"|[^-+*^()\s]+""")
_NUMBERED = re.compile(r"([0-9]{1,10})(?:/([0-9]{1,10}))?")
_NAME_AND_NUMBERS = re.compile(r"[A-Za-z_][\w.]*\s*\(\s*([0-9]+/[0-9]+)\s*\)")  # met1 (68/20)
_MOST_DEPTH = 50


class Translated(NamedTuple):
    text: str
    keys: tuple[str, ...] = ()  # the layers that it takes its shapes from
    unknown: tuple[str, ...] = ()  # the names in it that mean nothing
    is_compound: bool = False

    @property
    def grouped(self) -> str:
        return f"({self.text})" if self.is_compound else self.text


class LytExpressions:
    def __init__(self, symbols: Mapping[str, LytText], numbers_of: Callable[[str], list[str]]) -> None:
        """`numbers_of` gives the keys for a name that is no symbol."""
        self._symbols, self._numbers_of = symbols, numbers_of
        self.named: dict[str, Translated] = {}  # the names met so far

    def name(self, name: str, users: tuple[str, ...] = ()) -> Translated:
        if name not in self.named:
            if symbol := self._symbols.get(name):
                if name in users:
                    raise symbol.line.fault(f"the symbol {name} is defined by way of itself.")
                self.named[name] = self.translate(symbol.text, symbol.line, (*users, name))
            else:
                keys = tuple(self._numbers_of(name))
                self.named[name] = Translated(" + ".join(keys), keys, () if keys else (name,))
        return self.named[name]._replace(text=operand(name), is_compound=False)

    def translate(self, text: str, line: SourceLine, users: tuple[str, ...] = ()) -> Translated:
        tokens = _TOKEN.findall(_NAME_AND_NUMBERS.sub(r"\1", text))[::-1]
        fault = line.fault(f"{text[:60]!r} is no layer expression. Join layers such as 8/0 with + - * ^ and ( ).")

        def chain(operators: str, depth: int) -> Translated:
            def part() -> Translated:
                return chain("*^", depth) if operators == "+-" else atom(depth)

            left = part()
            while tokens and tokens[-1] in operators:
                sign, right = tokens.pop(), part()
                keys = left.keys + right.keys if sign in "+^" else left.keys
                joined = f"{left.grouped} {sign.replace('*', '&')} {right.grouped}"
                left = Translated(joined, keys, left.unknown + right.unknown, True)
            return left

        def atom(depth: int) -> Translated:
            if depth > _MOST_DEPTH:
                raise line.fault(f"this expression nests more than {_MOST_DEPTH} deep. Simplify it.")
            if not tokens or (token := tokens.pop()) in "+-*^)":
                raise fault
            if token == "(":
                inner = chain("+-", depth + 1)
                if not tokens or tokens.pop() != ")":
                    raise fault
                return inner
            if match := _NUMBERED.fullmatch(token):
                key = f"{int(match[1])}/{int(match[2] or 0)}"
                return Translated(key, (key,))
            if "/" in token:
                raise fault
            return self.name(token.strip("'\""), users)

        whole = chain("+-", len(users))
        if tokens:
            raise fault
        return whole._replace(keys=tuple(dict.fromkeys(whole.keys)), unknown=tuple(dict.fromkeys(whole.unknown)))
