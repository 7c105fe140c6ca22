"""Parses layer expressions such as `(8/0 + 8/22) - 8/24` into a tree. It knows nothing of any layout."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.base.names import printable

OPERATORS = {"+": Operator.OR, "-": Operator.NOT, "&": Operator.AND, "^": Operator.XOR}
NUMBERED = re.compile(r"([0-9]{1,20})(?:/([0-9]{1,20}|\*))?")  # 68/20, or 68 or 68/* for all datatypes
_BINDING = {"(": 0, "+": 1, "-": 1, "^": 1, "&": 2}
_TOKEN = re.compile(r"""[-+&^()|]|"[^"]*"?|'[^']*'?|[^-+&^()|"'\s]+""")
_QUOTES = "\"'"
_SHOWN_AROUND_FAULT = 36  # characters on either side, so that the caret's line fits 80 columns


class Name(NamedTuple):
    """An operand, without its quotes, and where it starts in the expression."""

    text: str
    start: int


def parse(expression: str) -> Expression[Name]:
    """`&` binds tightest; the other operators go left to right."""
    values: list[Expression[Name]] = []
    waiting: list[tuple[str, int]] = []  # operators and open parentheses

    def release(binding: int) -> None:
        while waiting and _BINDING[waiting[-1][0]] >= binding:
            values[-2:] = [Expression(OPERATORS[waiting.pop()[0]], values[-2:])]

    layer_is_next = True
    for token, start in _tokens(expression):
        is_name = token not in _BINDING and token != ")"
        if layer_is_next and token == "(":
            waiting.append((token, start))
        elif layer_is_next and is_name:
            values.append(Expression.of(Name(token[1:-1] if token[0] in _QUOTES else token, start)))
            layer_is_next = False
        elif layer_is_next:
            raise _fault(expression, start, f"a layer is missing before {token}")
        elif token in OPERATORS:
            release(_BINDING[token])
            waiting.append((token, start))
            layer_is_next = True
        elif token == ")":
            release(1)
            if not waiting:
                raise _fault(expression, start, "this ) closes no (")
            waiting.pop()
        else:
            raise _fault(expression, start, "an operator is missing")
    if layer_is_next:
        raise _fault(expression, len(expression), "a layer is missing at the end")
    release(1)
    if waiting:
        raise _fault(expression, waiting[-1][1], "this ( is never closed")
    return values[0]


def marked(expression: str, position: int) -> str:
    """Two lines: the expression, and a caret under `position`."""
    one_line = re.sub(r"\s", " ", expression)
    before, after = one_line[:position], one_line[position:]
    if len(before) + len(after) > 2 * _SHOWN_AROUND_FAULT:
        before = before if len(before) <= _SHOWN_AROUND_FAULT else "..." + before[-_SHOWN_AROUND_FAULT:]
        after = after if len(after) <= _SHOWN_AROUND_FAULT else after[:_SHOWN_AROUND_FAULT] + "..."
    return f"  {before}{after}\n  {' ' * len(printable(before))}^"


def _tokens(expression: str) -> Iterator[tuple[str, int]]:
    for match in _TOKEN.finditer(expression):
        token = match.group()
        if token[0] in _QUOTES and (len(token) == 1 or token[-1] != token[0]):
            raise _fault(expression, match.start(), "this quote is never closed")
        if token == "|":
            raise _fault(expression, match.start(), "| is no operator; write + for a union")
        yield token, match.start()


def _fault(expression: str, position: int, cause: str) -> RequestError:
    return RequestError(
        f"in the layer expression, {cause}:\n{marked(expression, position)}\n"
        "Join layers such as 68/20 with + (or), - (not), & (and), ^ (xor) and ( ).\n"
        'Put a name that holds an operator or a space in quotes: "met-1".'
    )
