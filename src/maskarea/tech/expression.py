"""Parses layer expressions such as `(8/0 + 8/22) - 8/24` into a tree. It knows nothing of any layout."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.base.names import printable

OPERATORS = {"+": Operator.OR, "-": Operator.NOT, "&": Operator.AND, "^": Operator.XOR}
NUMBERED = re.compile(r"([0-9]{1,20})(?:/([0-9]{1,20}|\*))?")  # 68/20, or 68 or 68/* for all datatypes
CELL_BOX = "box()"  # the name and the key of the cell's box
SIZINGS = {"grow(": Operator.GROW, "shrink(": Operator.SHRINK}
_SIZING = re.compile(r"(?:grow|shrink)\s*\(")
_DECIMAL = re.compile(r"[-+]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
_BINDING = {"+": 1, "-": 1, "^": 1, "&": 2}
_SIGNS = _SIZING.pattern + r"""|box\s*\(\s*\)|[-+&^()|]|"[^"]*"?|'[^']*'?"""
_TOKEN = re.compile(_SIGNS + r"""|[^-+&^()|"'\s]+""")
_SIZING_TOKEN = re.compile(_SIGNS + r"""|,[^()]*\)?|[^-+&^()|"',\s]+""")
_QUOTES = "\"'"
_SHOWN_AROUND_FAULT = 36  # characters on either side, so that the caret's line fits 80 columns


class Name(NamedTuple):
    """An operand, without its quotes, and where it starts in the expression."""

    text: str
    start: int


def parse(expression: str) -> Expression[Name]:
    """`&` binds tightest; the other operators go left to right. Lengths stay in µm."""
    values: list[Expression[Name]] = []
    waiting: list[tuple[str, int]] = []  # operators and open parentheses, with the function's name if they have one

    def release(binding: int) -> None:
        while waiting and _BINDING.get(waiting[-1][0], 0) >= binding:
            values[-2:] = [Expression(OPERATORS[waiting.pop()[0]], values[-2:])]

    layer_is_next = True
    for token, start in _tokens(expression):
        opens, closes = token == "(" or token in SIZINGS, token == ")" or _is_length(token)
        if layer_is_next and opens:
            waiting.append((token, start))
        elif layer_is_next and token == CELL_BOX:
            # As a bare leaf it would pass for a layer with drawn shapes.
            values.append(Expression.of(Name(CELL_BOX, start)).sized(Operator.GROW, 0))
            layer_is_next = False
        elif layer_is_next and not closes and token not in OPERATORS:
            values.append(Expression.of(Name(token[1:-1] if token[0] in _QUOTES else token, start)))
            layer_is_next = False
        elif layer_is_next:
            raise _fault(expression, start, f"a layer is missing before {token[0]}")
        elif token in OPERATORS:
            release(_BINDING[token])
            waiting.append((token, start))
            layer_is_next = True
        elif closes:
            release(1)
            if not waiting:
                raise _fault(expression, start, "this ) closes no (")
            values[-1] = _closed(expression, values[-1], waiting.pop()[0], token, start)
        else:
            raise _fault(expression, start, "an operator is missing")
    if layer_is_next:
        raise _fault(expression, len(expression), "a layer is missing at the end")
    release(1)
    if waiting:
        raise _fault(expression, waiting[-1][1], "this ( is never closed")
    return values[0]


def sizing_lengths(values: Iterable[object]) -> list[Fraction]:
    """The lengths in µm of every grow and shrink in some texts or lists of them. Other values have none."""
    lengths: list[Fraction] = []
    for value in values:
        if isinstance(value, list | tuple):
            lengths += sizing_lengths(value)
        elif isinstance(value, str) and "," in value:
            with suppress(RequestError):  # it is no expression, or its fault is reported where it is used
                lengths += [Fraction(node.length) for node in parse(value).nodes() if node.length]
    return lengths


def split_list(text: str) -> list[str]:
    """Split at commas, but not at that of a grow or a shrink."""
    items, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == "," and not (depth > 0 and _SIZING.search(items[-1])):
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


def _tokens(expression: str) -> Iterator[tuple[str, int]]:
    """`grow(` is one token, and so is `, 0.1)`. Outside those a comma is part of a name."""
    in_sizing, end = [False], 0  # for each open parenthesis
    while match := (_SIZING_TOKEN if in_sizing[-1] else _TOKEN).search(expression, end):
        token, end = match.group(), match.end()
        if token[0] in _QUOTES and (len(token) == 1 or token[-1] != token[0]):
            raise _fault(expression, match.start(), "this quote is never closed")
        if token == "|":
            raise _fault(expression, match.start(), "| is no operator; write + for a union")
        if token[0] == "," and in_sizing[-1] and not _is_length(token):
            raise _fault(expression, match.start(), "a length and ) must follow this comma, as in grow(68/20, 0.1)")
        if token.startswith("box") and token[-1] == ")":
            token = CELL_BOX
        elif token[-1] == "(":
            token = "".join(token.split())
            in_sizing.append(in_sizing[-1] or token != "(")
        elif token[-1] == ")" and len(in_sizing) > 1:
            in_sizing.pop()
        yield token, match.start()


def _is_length(token: str) -> bool:
    return token[0] == "," and token[-1] == ")"


def _closed(expression: str, inside: Expression[Name], opening: str, closing: str, start: int) -> Expression[Name]:
    if opening == "(":
        if closing != ")":
            raise _fault(expression, start, "a ) is missing before this comma")
        return inside
    if closing == ")":
        raise _fault(expression, start, f"the length is missing, as in {opening}68/20, 0.1)")
    if not _DECIMAL.fullmatch(text := closing[1:-1].strip()):
        raise _fault(expression, start + 1, "the length must be a plain number of µm, such as 0.1")
    if (length := Fraction(text)) < 0:
        other = next(name for name in SIZINGS if name != opening)
        raise _fault(expression, expression.index("-", start), f"a length cannot be negative; use {other[:-1]} instead")
    return inside.sized(SIZINGS[opening], length)


def _fault(expression: str, position: int, cause: str) -> RequestError:
    return RequestError(
        f"in the layer expression, {cause}:\n{marked(expression, position)}\n"
        "Join layers such as 68/20 with + (or), - (not), & (and), ^ (xor) and ( ).\n"
        "grow(68/20, 0.1) and shrink(68/20, 0.1) move every edge by a length in µm, and box() is the cell's box.\n"
        'Put a name that holds an operator or a space in quotes: "met-1".'
    )
