"""Parses layer expressions such as `(8/0 + 8/22) - 8/24`. It knows nothing of any layout."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.base.names import printable
from maskarea.base.suggest import did_you_mean
from maskarea.tech.functions import FUNCTIONS, CallError

OPERATORS = {"+": Operator.OR, "-": Operator.NOT, "&": Operator.AND, "^": Operator.XOR}
NUMBERED = re.compile(r"([0-9]{1,20})(?:/([0-9]{1,20}|\*))?")  # 68/20, or 68 or 68/* for all datatypes
CELL_BOX = "box()"  # the name and the key of the cell's box
DEEPEST_CALL = 100  # functions within functions
_BINDING = {"+": 1, "-": 1, "^": 1, "&": 2}
_CALL = re.compile(r"([a-z_]{1,30})\s*\(")
_SIGNS = _CALL.pattern + r"""|[-+&^()|]|"[^"]*"?|'[^']*'?"""
_TOKEN = re.compile(r"box\s*\(\s*\)|" + _SIGNS + r"""|[^-+&^()|"'\s]+""")  # here a comma is part of a name
_ARGUMENT_TOKEN = re.compile(r"box\s*\(\s*\)|" + _SIGNS + r"""|,|[^-+&^()|"',\s]+""")
_VALUE = re.compile(r"""\s*(?:"([^"]*)"\s*|'([^']*)'\s*|([^,()"']*+))([,)])""")
_QUOTES = "\"'"
_SHOWN_AROUND_FAULT = 36  # characters on either side, so that the caret's line fits 80 columns


class Name(NamedTuple):
    """An operand, without its quotes, and where it starts in the expression."""

    text: str
    start: int
    of_texts: bool = False  # it is the layer of a `text(...)`


@lru_cache(maxsize=4096)  # a deck's rules use the same expressions again and again
def parse(expression: str) -> Expression[Name]:
    """`&` binds tightest; the other operators go left to right. Lengths stay in µm."""
    return _Parser(expression).layer(0)


class _Parser:
    def __init__(self, expression: str) -> None:
        self._text = expression
        self._token, self._start, self._end = "", 0, 0  # the token is empty at the end

    def layer(self, depth: int, may_be_texts: bool = False) -> Expression[Name]:
        """Read to the end or, inside `depth` functions, to the comma or ) after an argument."""
        values: list[Expression[Name]] = []
        waiting: list[tuple[str, int]] = []  # operators and open parentheses

        def release(binding: int) -> None:
            while waiting and _BINDING.get(waiting[-1][0], 0) >= binding:
                values[-2:] = [Expression(OPERATORS[waiting.pop()[0]], values[-2:])]

        while True:
            while self._advance(depth) == "(":
                waiting.append(("(", self._start))
            start = self._start
            values.append(self._operand(depth))
            is_texts = values[-1].operator == Operator.TEXTS
            while self._advance(depth) == ")":
                release(1)
                if not waiting:
                    break
                waiting.pop()
            if is_texts and (not may_be_texts or len(values) > 1 or waiting or self._token in OPERATORS):
                raise self._fault('a text has no area; use it as in covering(68/20, text(68/5, "VDD"))', start)
            if self._token not in OPERATORS:
                break
            release(_BINDING[self._token])
            waiting.append((self._token, self._start))
        release(1)
        if self._token == "," and waiting:
            raise self._fault("a ) is missing before this comma")
        if self._token == ")" and not depth:
            raise self._fault("this ) closes no (")
        if self._token not in (("", ")", ",") if depth else ("",)):
            raise self._fault("an operator is missing")
        if waiting:
            raise self._fault("this ( is never closed", waiting[-1][1])
        return values[0]

    def _advance(self, depth: int) -> str:
        match = (_ARGUMENT_TOKEN if depth else _TOKEN).search(self._text, self._end)
        self._token = match[0] if match else ""
        self._start, self._end = match.span() if match else (len(self._text), len(self._text))
        if match and (token := match[0])[0] in _QUOTES and (len(token) == 1 or token[-1] != token[0]):
            raise self._fault("this quote is never closed")
        if self._token == "|":
            raise self._fault("| is no operator; write + for a union")
        return self._token

    def _operand(self, depth: int) -> Expression[Name]:
        if (token := self._token) in (*OPERATORS, ")", "") or (depth and token == ","):
            raise self._fault(f"a layer is missing before {token}" if token else "a layer is missing at the end")
        if token[-1] == ")":
            # As a bare leaf it would pass for a layer with drawn shapes.
            return Expression.of(Name(CELL_BOX, self._start)).sized(Operator.GROW, 0)
        if token[-1] == "(":
            return self._call(token[:-1].rstrip(), depth + 1)
        return Expression.of(Name(token[1:-1] if token[0] in _QUOTES else token, self._start))

    def _call(self, name: str, depth: int) -> Expression[Name]:
        if (function := FUNCTIONS.get(name)) is None:
            hint = did_you_mean(name, FUNCTIONS).strip().lower()
            raise self._fault(f"{name} is no function ({hint or 'is an operator missing after it?'})")
        if depth > DEEPEST_CALL:
            raise self._fault(f"functions are nested over {DEEPEST_CALL} deep, which is the limit")
        opening, example = self._end - 1, f"as in {name}({function.example})"
        layers = [self.layer(depth)]
        if function.layers == 2 and self._token == ",":
            layers.append(self.layer(depth, may_be_texts=True))
        if not self._token:
            raise self._fault("this ( is never closed", opening)
        if len(layers) < function.layers:
            raise self._fault(f"a second layer is missing, {example}")
        if self._token == "," and not function.value:
            raise self._fault(f"a ) must stand here, {example}")
        if self._token == ")" and function.needs_value:
            raise self._fault(f"the {function.value} is missing, {example}")
        values, comma = [], self._start
        while self._token == ",":
            if not (match := _VALUE.match(self._text, self._end)):
                raise self._fault(f"a {function.value} and ) must follow this comma, {example}", comma)
            values.append(match[1] or match[2] or (match[3] or "").strip())
            self._token, self._end = match[4], match.end()
        try:
            return function.build(layers, values)
        except CallError as error:
            place = len(self._text) - len(self._text[comma + 1 :].lstrip()) if values else opening
            raise self._fault(str(error), place) from None

    def _fault(self, cause: str, position: int | None = None) -> RequestError:
        return RequestError(
            f"in the layer expression, {cause}:\n{marked(self._text, self._start if position is None else position)}\n"
            "Join layers such as 68/20 with + (or), - (not), & (and), ^ (xor) and ( ).\n"
            "grow(68/20, 0.1) and shrink(68/20, 0.1) move every edge by a length in µm, and box() is the cell's box.\n"
            "touching(66/20, 65/20), inside(66/44, 65/20) and with_area(68/20, 0.5..2) choose whole pieces.\n"
            'Put a name that holds an operator or a space in quotes: "met-1".'
        )


def nodes_in(values: Iterable[object]) -> Iterator[Expression[Name]]:
    """The nodes of each text with a `(` in it, among values that may be nested lists. Other values are skipped."""
    for value in values:
        if isinstance(value, list | tuple):
            yield from nodes_in(value)
        elif isinstance(value, str) and "(" in value:
            with suppress(RequestError):  # it is no expression, or its fault is reported where it is used
                yield from parse(value).nodes()


def sizing_lengths(values: Iterable[object]) -> list[Fraction]:
    """The lengths in µm by which edges are moved in some texts or lists of them."""
    lengths = ((node.length, node.argument if node.operator == Operator.STRIP else 0) for node in nodes_in(values))
    return [Fraction(length) for both in lengths for length in both if length]


def split_list(text: str) -> list[str]:
    """Split at commas, but not at those of a function."""
    items, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == "," and not (depth > 0 and _CALL.search(items[-1])):
            items.append("")
        else:
            items[-1] += character
    return items


def marked(expression: str, position: int) -> str:
    """Two lines: the expression, and a caret under `position`."""
    one_line = re.sub(r"\s", " ", expression)
    before, after = one_line[:position], one_line[position:]
    if len(before) + len(after) > 2 * _SHOWN_AROUND_FAULT:
        before = before if len(before) <= _SHOWN_AROUND_FAULT else "..." + before[-_SHOWN_AROUND_FAULT:]
        after = after if len(after) <= _SHOWN_AROUND_FAULT else after[:_SHOWN_AROUND_FAULT] + "..."
    return f"  {before}{after}\n  {' ' * len(printable(before))}^"
