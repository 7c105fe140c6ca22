"""SPICE's numbers, expressions and parameters. Nothing is evaluated until it is asked for."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from maskarea.base.errors import MaskareaError
from maskarea.base.source_line import SourceLine

MOST_NESTING = 100  # of brackets, signs and parameters that stand for each other
MOST_CHARACTERS = 10_000  # of one expression

_NUMBER = r"(\d++\.?\d*+|\.\d++)(?:[eE]([+-]?\d{1,4}+))?([a-zA-Zµμ]*+)"
_SIGNED_NUMBER = re.compile(rf"[+-]?{_NUMBER}", re.ASCII)
_TOKEN = re.compile(rf"({_NUMBER}|[A-Za-z_][\w.]*+|\*\*|&&|\|\||[<>=!]=|<>|\S)", re.ASCII)
_POWERS = {"t": 12, "g": 9, "k": 3, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "p": -12, "f": -15, "a": -18}
_CLOSING = {"(": ")", "{": "}", "'": "'", '"': '"'}
_SIGN_RANK = 7
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "||": (1, lambda a, b: bool(a or b)),
    "&&": (2, lambda a, b: bool(a and b)),
    **{"==": (3, operator.eq), "!=": (3, operator.ne), "<>": (3, operator.ne)},
    **{"<": (4, operator.lt), "<=": (4, operator.le), ">": (4, operator.gt), ">=": (4, operator.ge)},
    **{"+": (5, operator.add), "-": (5, operator.sub)},
    **{"*": (6, operator.mul), "/": (6, operator.truediv), "%": (6, math.fmod)},
    **{"**": (8, math.pow), "^": (8, math.pow)},
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log10", "floor", "ceil", "pow", "sin", "cos", "tan")},
    **{"abs": abs, "min": min, "max": max, "int": math.trunc, "nint": round, "atan": math.atan},
    **dict.fromkeys(("ln", "log"), lambda x: math.log(x)),
    **dict.fromkeys(("if", "ternary_fcn"), lambda condition, a, b: a if condition else b),
    "sgn": lambda x: (x > 0) - (x < 0),
}


def is_value(word: str) -> bool:
    """A number or a quoted expression, as opposed to a name."""
    return word[0] in "{'\"" or _SIGNED_NUMBER.fullmatch(word) is not None


class Setting(NamedTuple):
    text: str
    place: SourceLine
    scope: Parameters | None = None  # of the call that passes it down. None: where it is defined


class Evaluations:
    """What all expressions of a design share.

    Attributes:
        tokens_left: Bounds the work of reading, since a short text can have its expressions evaluated very often.
        has_mega: CDL's `*.MEGA` was seen, by which some tools take `M` for a million.
    """

    def __init__(self, tokens: float) -> None:
        self.tokens_left = tokens
        self.has_mega = False
        self.nesting = 0
        self.numbers: dict[tuple[str, bool], float] = {}  # by text and `has_mega`; a library repeats a few sizes


class Parameters(Mapping[str, float]):
    """Those of a design, a subcircuit or one line, by name in lower case. Expressions also see those of `outer`."""

    def __init__(self, evaluations: Evaluations, outer: Parameters | None = None) -> None:
        self.evaluations, self.outer = evaluations, outer
        self.settings: dict[str, Setting] = {}
        self._values: dict[str, float | MaskareaError | None] = {}  # None while it is being evaluated

    def of_line(self, texts: Mapping[str, str], place: SourceLine) -> Parameters:
        return _LineParameters(self, texts, place)

    def define(self, name: str, setting: Setting) -> None:
        """The last definition holds, as in SPICE."""
        if name in self._values and setting.text != self.settings[name].text:
            raise setting.place.fault(f"the parameter {name} is set again, after a .if has used it.")
        self.settings[name] = setting

    def __iter__(self) -> Iterator[str]:
        return iter(self.settings)

    def __len__(self) -> int:
        return len(self.settings)

    def __contains__(self, name: object) -> bool:
        return name in self.settings

    def __getitem__(self, name: str) -> float:
        text, place, scope = self.settings[name]
        if name not in self._values:
            self._values[name] = None
            try:
                self._values[name] = (self if scope is None else scope).evaluate(text, place)
            except MaskareaError as error:
                self._values[name] = error
        if (value := self._values[name]) is None:
            raise place.fault(f"the parameter {name} is defined in terms of itself.")
        if isinstance(value, MaskareaError):
            raise value.with_traceback(None)
        return value

    def owner(self, name: str) -> Parameters | None:
        scope: Parameters | None = self
        while scope is not None and name not in scope.settings:
            scope = scope.outer
        return scope

    def evaluate(self, text: str, place: SourceLine) -> float:
        numbers, key = self.evaluations.numbers, (text, self.evaluations.has_mega)
        if (value := numbers.get(key)) is None:
            value = _Evaluator(text, place, self).result()
            if _SIGNED_NUMBER.fullmatch(text):
                numbers[key] = value
        return value


class _LineParameters(Parameters):
    """A library has thousands of lines. Most are never read, and the rest have plain numbers."""

    def __init__(self, outer: Parameters, texts: Mapping[str, str], place: SourceLine) -> None:
        self.evaluations, self.outer, self._values = outer.evaluations, outer, {}
        self._texts, self._place = texts, place

    @cached_property
    def settings(self) -> dict[str, Setting]:  # type: ignore[override]
        return {name: Setting(text, self._place) for name, text in self._texts.items()}

    def __contains__(self, name: object) -> bool:
        return name in self._texts

    def __getitem__(self, name: str) -> float:
        number = self.evaluations.numbers.get((self._texts[name], self.evaluations.has_mega))
        return super().__getitem__(name) if number is None else number

    def owner(self, name: str) -> Parameters | None:
        """In `w={w}`, the second w is the subcircuit's. So a line's own parameters come last."""
        scope = None if self.outer is None else self.outer.owner(name)
        return self if scope is None and name in self else scope


class _Evaluator:
    """Parses by precedence and computes as it goes. An arm that is not `live` is only parsed."""

    def __init__(self, text: str, place: SourceLine, scope: Parameters) -> None:
        if len(text) > MOST_CHARACTERS:
            raise place.past_limit(f"an expression has over {MOST_CHARACTERS:,} characters, which is the limit.")
        self._text, self._place, self._scope, self._shared = text, place, scope, scope.evaluations
        self._shared.tokens_left -= len(text)
        if self._shared.tokens_left < 0:
            raise place.past_limit("parameters that are passed down make too many expressions to evaluate.")
        self._tokens: list[tuple[str, ...]] = [("", "", "", ""), *reversed(_TOKEN.findall(text))]

    def result(self) -> float:
        value = self._operation(live=True)
        self._expect("")
        return value

    def _fault(self, cause: str) -> MaskareaError:
        return self._place.fault(f"{self._text[:60]!r} cannot be evaluated: {cause}.")

    def _accept(self, token: str) -> bool:
        if found := self._tokens[-1][0] == token:
            self._tokens.pop()
        return found

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            raise self._unexpected()

    def _unexpected(self) -> MaskareaError:
        token = self._tokens[-1][0]
        return self._fault(f"{token[:40]!r} is out of place" if token else "it ends too soon")

    def _operation(self, least_rank: int = 0, *, live: bool) -> float:
        if self._shared.nesting == MOST_NESTING:
            raise self._place.past_limit(f"brackets and parameters nest over {MOST_NESTING} deep, which is the limit.")
        self._shared.nesting += 1
        try:
            value = self._operand(live=live)
            while (symbol := self._tokens[-1][0]) in _OPERATORS and _OPERATORS[symbol][0] >= least_rank:
                self._tokens.pop()
                rank, function = _OPERATORS[symbol]
                is_settled = symbol == ("||" if value else "&&")
                right = self._operation(rank + (rank < _SIGN_RANK), live=live and not is_settled)
                value = self._applied(symbol, function, value, right) if live else 0
            if least_rank == 0 and self._accept("?"):
                first = self._operation(live=live and bool(value))
                self._expect(":")
                second = self._operation(live=live and not value)
                value = first if value else second
            return value
        finally:
            self._shared.nesting -= 1

    def _operand(self, *, live: bool) -> float:
        token, digits, exponent, suffix = self._tokens[-1]
        if not (digits or token in _CLOSING or token in ("-", "+", "!") or token[:1].isidentifier()):
            raise self._unexpected()
        self._tokens.pop()
        if digits:
            return self._number(digits, int(exponent or 0), suffix)
        if token in _CLOSING:
            value = self._operation(live=live)
            self._expect(_CLOSING[token])
            return value
        if token in ("-", "+", "!"):
            value = self._operation(_SIGN_RANK, live=live)
            return float(not value) if token == "!" else -value if token == "-" else value
        if self._accept("("):
            return self._call(token.lower(), live=live)
        if not live:
            return 0
        if (owner := self._scope.owner(token.lower())) is None:
            raise self._fault(f"no .param defines {token[:40]}")
        return owner[token.lower()]

    def _number(self, digits: str, exponent: int, suffix: str) -> float:
        """Letters after a suffix, or in place of one, are a unit."""
        letters = suffix.lower()
        is_mega = letters.startswith("meg")
        if letters.startswith("x") or (suffix.startswith("M") and self._shared.has_mega and not is_mega):
            raise self._fault(f"tools disagree on the suffix {suffix[0]}. Write an exponent")
        if letters.startswith("mil"):
            return self._applied("mil", operator.mul, float(f"{digits}e{exponent}"), 25.4e-6)
        power = 6 if is_mega else _POWERS.get(letters[:1], 0)
        return self._applied("the number", float, f"{digits}e{exponent + power}")

    def _call(self, name: str, *, live: bool) -> float:
        arguments = [self._operation(live=live)]
        while self._accept(","):
            arguments.append(self._operation(live=live))
        self._expect(")")
        if live and name not in _FUNCTIONS:
            raise self._fault(f"the function {name[:40]} is unknown")
        return self._applied(name, _FUNCTIONS[name], *arguments) if live else 0

    def _applied(self, name: str, function: Callable[..., float], *arguments: float | str) -> float:
        try:
            value = float(function(*arguments))
        except TypeError:
            raise self._fault(f"{name} has the wrong number of arguments") from None
        except (ArithmeticError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise self._fault(f"{name} gives no finite value")
        return value
