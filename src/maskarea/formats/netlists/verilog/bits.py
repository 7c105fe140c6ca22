"""The expressions that are only wiring: nets, their bits, and constants."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from pyslang import LiteralBase, SVInt
from pyslang.ast import ConversionKind, EvalContext, ExpressionKind, RangeSelectionKind, SymbolKind

from maskarea.base.errors import ReadError
from maskarea.base.source_line import SourceLine
from maskarea.circuit.module import HIGH, LOW, MOST_BITS, UNCONNECTED

_LEVELS = {"0": LOW, "1": HIGH, "x": UNCONNECTED, "z": UNCONNECTED}
_NAMES = ExpressionKind.NamedValue, ExpressionKind.HierarchicalValue


class BehaviouralError(ReadError):
    """Verilog that is sound, but says what a module does and not how it is wired."""


def behavioural(place: SourceLine, cause: str) -> BehaviouralError:
    return BehaviouralError(f"{place}: {cause}. Give the gate-level netlist that place and route wrote.")


def indices(bounds: Any) -> range:
    """From left to right."""
    step = 1 if bounds.left < bounds.right else -1
    return range(bounds.left, bounds.right + step, step)


def width_of(type: Any, place: Callable[[], SourceLine]) -> int:
    if (width := type.bitstreamWidth) > MOST_BITS:
        raise place().past_limit(f"this is {width:,} bits wide, and the limit is {MOST_BITS:,}.")
    return int(width)


def bit_names(name: str, type: Any) -> list[str]:
    """From left to right."""
    type = type.canonicalType
    if type.isScalar:
        return [name]
    names = [f"{name}[{index}]" for index in indices(type.fixedRange)]
    if not type.isArray or type.arrayElementType.isScalar:
        return names
    return [bit for each in names for bit in bit_names(each, type.arrayElementType)]


class BitReader:
    """Gives the nets of an expression, from left to right.

    Attributes:
        statement: The place of what is being read, for an expression that has none.
    """

    def __init__(
        self, body: Any, nets_of: Callable[[Any], Sequence[int] | None], place: Callable[[Any], SourceLine]
    ) -> None:
        """`nets_of` takes a symbol, and `place` a location."""
        self._body, self._nets_of, self._place = body, nets_of, place
        self.statement = place(body.location)

    def place(self, expression: Any) -> SourceLine:
        return self.statement if expression.bad else self._place(expression.sourceRange.start)

    def bits(self, expression: Any) -> Sequence[int]:
        kind = expression.kind
        if expression.bad:
            raise self.place(expression).fault("this expression is not valid.")
        if kind in _NAMES and (nets := self._nets_of(expression.symbol)) is not None:
            return nets
        if kind in (ExpressionKind.ElementSelect, ExpressionKind.RangeSelect):
            symbol = expression.getSymbolReference()
            if symbol is None or symbol.kind != SymbolKind.Parameter:
                return self._selection(expression)
        if kind == ExpressionKind.EmptyArgument or (kind == ExpressionKind.Replication and expression.type.isVoid):
            return ()
        width = width_of(expression.type, lambda: self.place(expression))
        if kind == ExpressionKind.Concatenation:
            return [net for operand in expression.operands for net in self.bits(operand)]
        if kind == ExpressionKind.Replication:
            once = list(self.bits(expression.concat))
            return once * (width // len(once))
        if kind == ExpressionKind.Conversion and expression.operand.type.isIntegral:
            is_propagated = expression.conversionKind == ConversionKind.Propagated
            is_signed = (expression if is_propagated else expression.operand).type.isSigned
            nets = self.bits(expression.operand)
            return ([nets[0] if is_signed else LOW] * (width - len(nets)) + list(nets))[-width:]
        if kind == ExpressionKind.Call and expression.subroutineName in ("$signed", "$unsigned"):
            return self.bits(expression.arguments[0])
        if (value := self._value(expression)) is not None:
            return _levels(value)
        if kind == ExpressionKind.ConditionalOp and len(conditions := expression.conditions) == 1:
            choice = self._value(conditions[0].expr)
            if choice is not None and not choice.hasUnknown and conditions[0].pattern is None:
                return self.bits(expression.left if choice.countOnes() else expression.right)
        if kind in _NAMES:
            raise self.place(expression).fault(f"{_text(expression)} is no net of this module. Connect it by a port.")
        raise behavioural(self.place(expression), f"the expression {_text(expression)} is behavioural Verilog")

    def integer(self, expression: Any) -> int:
        if (value := self._value(expression)) is None:
            raise behavioural(self.place(expression), f"{_text(expression)} is no constant, so this is behavioural")
        if value.hasUnknown or value.getMinRepresentedBits() > 64:
            raise self.place(expression).fault(f"{_text(expression)} is not a whole number of at most 64 bits.")
        return int(value)

    def _value(self, expression: Any) -> SVInt | None:
        value = expression.eval(EvalContext(self._body)).value
        return value if isinstance(value, SVInt) else None

    def _selection(self, expression: Any) -> Sequence[int]:
        whole = expression.value
        nets, bounds = self.bits(whole), indices(whole.type.fixedRange)
        if expression.kind == ExpressionKind.ElementSelect:
            left = right = self.integer(expression.selector)
        else:
            left, right = self.integer(expression.left), self.integer(expression.right)
            if expression.selectionKind != RangeSelectionKind.Simple:
                sign = 1 if expression.selectionKind == RangeSelectionKind.IndexedUp else -1
                left, right = sorted((left, left + sign * (right - 1)))[:: bounds.step]
        for index in (left, right):
            if index not in bounds:
                name = _text(whole)
                raise self.place(expression).fault(
                    f"{name}[{index}] lies outside the bus {name}[{bounds[0]}:{bounds[-1]}]."
                )
        first, last, each = bounds.index(left), bounds.index(right), len(nets) // len(bounds)
        if first > last:
            raise self.place(expression).fault(f"{_text(expression)} runs the other way than its bus.")
        return nets[first * each : (last + 1) * each]


def _levels(value: SVInt) -> list[int]:
    width, unsigned = value.bitWidth, value.trunc(value.bitWidth)
    unsigned.setSigned(False)
    if not value.hasUnknown:
        return [_LEVELS[digit] for digit in unsigned.toString(LiteralBase.Binary, False).rjust(width, "0")]
    return [_LEVELS[str(value[bit]).lower()] for bit in reversed(range(width))]


def _text(expression: Any) -> str:
    if expression.kind in _NAMES:
        return str(expression.symbol.name)
    text = " ".join(str(expression.syntax or "that is given").split())
    return text if len(text) <= 40 else f"{text[:40]}..."
