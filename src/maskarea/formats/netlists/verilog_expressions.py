"""Verilog's tokens, and the expressions that a gate-level netlist may have: nets, their bits, and constants."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable

from maskarea.base.errors import ReadError
from maskarea.base.source_line import SourceLine
from maskarea.circuit.module import HIGH, LOW, MOST_BITS, MOST_NETS, UNCONNECTED, Module

NAME = r"(?:[A-Za-z_][\w$]*+|\\\S++)"
SYNTHESIZE = "Give the gate-level netlist that place and route wrote."

_NUMBER = r"(?:\d[\d_]*+\s*+)?'[sS]?[bodhBODH]\s*+[\w?]++|\d[\d_]*+|'[01xzXZ]"
_TOKEN = re.compile(rf'\s*+({NAME}|{_NUMBER}|"(?:[^"\\\n]|\\.)*"|[`$]\w+|[+-]:|<<|>>|\*\*|\S|\Z)')
_PLAIN_NET = re.compile(rf"\s*+({NAME})\s*+(?:\[(\d{{1,9}})\]\s*+)?")
_BITS_PER_DIGIT = {"b": 1, "o": 3, "h": 4}
_LOGIC = set("~!&|^?+-*/%<>=") | {"<<", ">>", "**"}
_MOST_DEPTH = 100  # of brackets
_ARITHMETIC: tuple[dict[str, Callable[[int, int], int]], ...] = (  # by rising precedence
    {"<<": operator.lshift, ">>": operator.rshift},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.floordiv, "%": operator.mod},
    {"**": operator.pow},
)


class Tokens:
    """A cursor in a file's text. `next` is the token at it, and is empty at the end."""

    def __init__(self, text: str, file: str) -> None:
        self.text, self.file = text, file
        self._counted = 0, 1  # a position and its line
        self.seek(0)

    def seek(self, position: int) -> None:
        match = _TOKEN.match(self.text, position)
        assert match is not None
        self.next = match[1]
        self.start, self._end = match.span(1)

    def take(self) -> str:
        token = self.next
        self.seek(self._end)
        return token

    def accept(self, token: str) -> bool:
        return self.next == token and bool(self.take())

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(repr(token))

    @property
    def at_name(self) -> bool:
        return self.next[:1].isalpha() or self.next[:1] in ("_", "\\")

    def name(self) -> str:
        """Without its escape."""
        if not self.at_name:
            raise self.unexpected("a name")
        return self.take().removeprefix("\\")

    def skip_until(self, *ends: str) -> None:
        """Up to one of the tokens, outside any brackets."""
        depth = 0
        while depth or self.next not in ends:
            if not self.next:
                raise self.unexpected(repr(ends[0]))
            depth += (self.next in ("(", "[", "{")) - (self.next in (")", "]", "}"))
            self.take()

    def place(self, position: int | None = None) -> SourceLine:
        position = self.start if position is None else position
        known, line = self._counted if self._counted[0] <= position else (0, 1)
        self._counted = position, line + self.text.count("\n", known, position)
        return SourceLine(self.file, self._counted[1])

    def error(self, cause: str) -> ReadError:
        return self.place(None if self.next else len(self.text.rstrip())).fault(cause)

    def unexpected(self, wanted: str) -> ReadError:
        if not self.next:
            return self.error(f"the file ends where {wanted} should be. It may be cut short.")
        if self.next in _LOGIC:
            return self.error(f"the operator {self.next} makes this behavioural Verilog. {SYNTHESIZE}")
        return self.error(f"expected {wanted}, but found {self.next[:40]!r}.")


class ModuleNets(dict[str, int]):
    """The nets and parameters of one module, and the expressions over them.

    As a dictionary it gives the net of a connection's text, such as `bus[3]`, and raises KeyError for any text that is
    more than one plain bit.
    """

    def __init__(self, tokens: Tokens, module: Module) -> None:
        self._tokens, self._module = tokens, module
        self._scalars: dict[str, int] = {}
        self._buses: dict[str, tuple[range, int]] = {}  # the indices from left to right, and the first net
        self._depth = 0
        self.parameters: dict[str, int] = {}
        self[""] = UNCONNECTED

    def __missing__(self, text: str) -> int:
        name, index = text, None
        if not text.isidentifier():
            if not (match := _PLAIN_NET.fullmatch(text)) or (match[1][0] == "\\" and match.end(1) == len(text)):
                raise KeyError(text)
            name, index = match[1].removeprefix("\\"), match[2]
        if index is None and name not in self._buses and name not in self.parameters:
            net = self._scalar(name)
        elif index is not None and name in self._buses and int(index) in self._buses[name][0]:
            indices, first = self._buses[name]
            net = first + indices.index(int(index))
        else:
            raise KeyError(text)
        self[text] = net
        return net

    def declare(self, name: str, indices: range | None) -> list[int]:
        """A name may be declared twice, as a port and as a wire."""
        if indices is not None and name not in self._buses:
            names = self._module.net_names
            if name in self._scalars:
                raise self._tokens.error(f"{name} is declared as a bus after it was used as a single net.")
            if len(names) + len(indices) > MOST_NETS:
                raise self._tokens.error(f"the module has over {MOST_NETS:,} nets, which is the limit.")
            self._buses[name] = indices, len(names)
            names += [f"{name}[{index}]" for index in indices]
        elif indices is not None and indices != self._buses[name][0]:
            raise self._tokens.error(f"the bus {name} is declared twice, with different ranges.")
        return self.whole(name)

    def whole(self, name: str) -> list[int]:
        if name not in self._buses:
            return [self._scalar(name)]
        indices, first = self._buses[name]
        return list(range(first, first + len(indices)))

    def _scalar(self, name: str) -> int:
        if (net := self._scalars.get(name)) is None:
            net = self._scalars[name] = self._module.new_net(name)
        return net

    def indices(self) -> range | None:
        """`[left:right]`, if that comes next."""
        if not self._tokens.accept("["):
            return None
        left = self.integer()
        self._tokens.expect(":")
        indices = self._between(left, self.integer())
        self._tokens.expect("]")
        return indices

    def bits(self) -> list[int]:
        """The nets of an expression, from left to right."""
        tokens = self._tokens
        if tokens.next in ("{", "("):
            self._descend()
            bits = self._concatenation() if tokens.next == "{" else self._bracketed()
            self._depth -= 1
            return bits
        if tokens.next[:1].isdigit() or tokens.next[:1] == "'":
            return self._constant(tokens.take())
        name = tokens.name()
        if name in self.parameters:
            return self._constant(str(abs(self.parameters[name])))
        return self._selection(name) if tokens.accept("[") else self.whole(name)

    def _bracketed(self) -> list[int]:
        self._tokens.expect("(")
        bits = self.bits()
        self._tokens.expect(")")
        return bits

    def _concatenation(self) -> list[int]:
        tokens = self._tokens
        tokens.expect("{")
        start = tokens.start
        tokens.skip_until("}", ",", "{")
        is_repeat = tokens.next == "{" and tokens.start > start
        tokens.seek(start)
        if is_repeat:
            count, bits = self.integer(), self.bits()
            self._check_width(count * len(bits))
            bits *= count
        else:
            bits = self.bits()
            while tokens.accept(","):
                bits += self.bits()
                self._check_width(len(bits))
        tokens.expect("}")
        return bits

    def _selection(self, name: str) -> list[int]:
        tokens = self._tokens
        if name not in self._buses:
            raise tokens.error(f"{name} is not declared as a bus, so it has no bits to select.")
        indices, first = self._buses[name]
        left = right = self.integer()
        if tokens.accept(":"):
            right = self.integer()
        elif tokens.next in ("+:", "-:"):
            right += (1 if tokens.take() == "+:" else -1) * (self.integer() - 1)
            left, right = sorted((left, right))[:: indices.step]
        if stray := [index for index in (left, right) if index not in indices]:
            raise tokens.error(f"{name}[{stray[0]}] lies outside the bus {name}[{indices[0]}:{indices[-1]}].")
        tokens.expect("]")
        return [first + indices.index(index) for index in self._between(left, right)]

    def _constant(self, token: str) -> list[int]:
        """One without a size has as few bits as it needs."""
        size, quote, rest = "".join(token.lower().split()).replace("_", "").partition("'")
        size, rest = (size, rest.removeprefix("s")) if quote else ("", f"d{size}")
        base, digits = (rest[0], rest[1:]) if rest[0] in "bodh" else ("b", rest)
        try:
            if base == "d":
                text = "x" if digits in ("x", "z", "?") else f"{int(digits):b}"
            else:
                each = _BITS_PER_DIGIT[base]
                text = "".join("x" * each if it in "xz?" else f"{int(it, 1 << each):0{each}b}" for it in digits)
            width = int(size) if size else len(text.lstrip("0")) or 1
        except ValueError:
            raise self._tokens.error(f"{token[:40]} is not a number.") from None
        self._check_width(width)
        text = text.rjust(width, "x" if text.startswith("x") else "0")
        return [{"0": LOW, "1": HIGH}.get(bit, UNCONNECTED) for bit in text[len(text) - width :]]

    def integer(self, level: int = 0) -> int:
        """A constant expression."""
        if level == len(_ARITHMETIC):
            self._descend()
            value = self._factor()
            self._depth -= 1
            return value
        value = self.integer(level + 1)
        while self._tokens.next in _ARITHMETIC[level]:
            sign, other = self._tokens.take(), self.integer(level + 1)
            is_power = sign in ("<<", ">>", "**")
            if (is_power and not 0 <= other <= 64) or (sign in ("/", "%") and not other) or abs(value) >> 64:
                raise self._tokens.error(f"{value} {sign} {other} is out of range.")
            value = _ARITHMETIC[level][sign](value, other)
        return value

    def _factor(self) -> int:
        tokens = self._tokens
        if tokens.accept("-"):
            return -self.integer(len(_ARITHMETIC))
        if tokens.accept("("):
            value = self.integer()
            tokens.expect(")")
            return value
        if tokens.next in self.parameters:
            return self.parameters[tokens.take()]
        if tokens.at_name:
            raise tokens.error(f"{tokens.next} is no constant, which makes this behavioural Verilog. {SYNTHESIZE}")
        if not (tokens.next[:1].isdigit() or tokens.next[:1] == "'"):
            raise tokens.unexpected("a number")
        token = tokens.take()
        if UNCONNECTED in (bits := self._constant(token)) or HIGH in bits[:-64]:
            raise tokens.error(f"{token[:40]} is not a whole number of at most 64 bits.")
        return sum(1 << place for place, bit in enumerate(reversed(bits)) if bit == HIGH)

    def _between(self, left: int, right: int) -> range:
        self._check_width(abs(left - right) + 1)
        return range(left, right + 1) if left < right else range(left, right - 1, -1)

    def _check_width(self, width: int) -> None:
        if width > MOST_BITS:
            raise self._tokens.error(f"this is {width:,} bits wide, and the limit is {MOST_BITS:,}.")

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > _MOST_DEPTH:
            self._depth = 0
            raise self._tokens.error(f"brackets nest over {_MOST_DEPTH} deep, which is the limit.")
