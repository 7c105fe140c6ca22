"""The functions of layer expressions: what each takes, and the node that it stands for."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, get_args

from maskarea.base.criteria import Criterion, Quantity, TextChoice
from maskarea.base.edge_layers import EdgeCriterion, LineEnd, Measured
from maskarea.base.expression import Expression, Operator
from maskarea.spacing.measures import RIGHT_ANGLE, Metric

_DECIMAL = re.compile(r"[-+]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
_Arguments = Sequence[Expression[Any]]


class CallError(Exception):
    """A function cannot take its arguments. The parser adds the place."""


class Function(NamedTuple):
    """It takes some layers, and then values such as a length."""

    layers: int
    value: str  # what the values are called; empty if it takes none
    example: str  # of its arguments
    build: Callable[[_Arguments, Sequence[str]], Expression[Any]]
    needs_value: bool = False


def _sizing(operator: Operator, layers: _Arguments, values: Sequence[str]) -> Expression[Any]:
    if not _DECIMAL.fullmatch(text := ",".join(values)):
        raise CallError("the length must be a plain number of µm, such as 0.1")
    if (length := Fraction(text)) < 0:
        raise CallError(f"a length cannot be negative; use {'shrink' if operator == Operator.GROW else 'grow'} instead")
    return layers[0].sized(operator, length)


def _lengths(values: Sequence[str], count: int) -> list[Fraction]:
    if len(values) != count or not all(_DECIMAL.fullmatch(text) and text[0] != "-" for text in values):
        raise CallError(f"it takes {'a length' if count == 1 else 'two lengths'} in µm, from 0 up")
    if not any(lengths := list(map(Fraction, values))):
        raise CallError("a length must be above 0")
    return lengths


def _markers(operator: Operator, layers: _Arguments, values: Sequence[str]) -> Expression[Any]:
    if (metric := ",".join(values[1:]) or "euclidean") not in get_args(Metric):
        raise CallError(f"after the length, only a metric may stand: {', '.join(get_args(Metric))}")
    return Expression(operator, layers, _lengths(values[:1], 1)[0], metric)


def _strip(layers: _Arguments, values: Sequence[str]) -> Expression[Any]:
    inward, outward = _lengths(values, 2)
    return Expression(Operator.STRIP, layers, outward, inward)


def _line_ends(layers: _Arguments, values: Sequence[str]) -> Expression[Any]:
    return Expression(Operator.EDGES, layers, argument=LineEnd(*_lengths(values, 2)))


def _limits(text: str, is_count: bool) -> tuple[Fraction, Fraction | None]:
    low, dots, high = (part.strip() for part in text.partition(".."))
    given = [part for part in (low, high) if part]
    if "..." in text or not given or not all(_DECIMAL.fullmatch(part) and part[0] != "-" for part in given):
        raise CallError("this must be a number from 0 up, or a range such as 2..5, 2.. or ..5")
    if is_count and any(Fraction(part).denominator != 1 for part in given):
        raise CallError("a count must be a whole number")
    least = Fraction(low or 0)
    most = Fraction(high) if high else None if dots else least
    if most is not None and most < least:
        raise CallError("this range is empty; write the lower limit first")
    return least, most


def _selection(quantity: Quantity, opposite: bool, layers: _Arguments, values: Sequence[str]) -> Expression[Any]:
    limits = _limits(",".join(values), not quantity.dimensions) if values else ()
    if layers[-1].operator == Operator.TEXTS:
        if quantity == Quantity.INSIDE:
            raise CallError("no piece lies inside a text; use covering")
        quantity = Quantity.OVERLAPPING
    return Expression(Operator.SELECT, layers, argument=Criterion(quantity, *limits)._replace(opposite=opposite))


def _edge_selection(measured: Measured, opposite: bool, layers: _Arguments, values: Sequence[str]) -> Expression[Any]:
    least, most = _limits(",".join(values), is_count=False)
    if measured == "angle" and max(least, most or 0) > RIGHT_ANGLE:
        raise CallError("an edge's angle goes from 0 for horizontal to 90 for vertical, whichever way it leans")
    return Expression(Operator.SELECT_EDGES, layers, argument=EdgeCriterion(measured, least, most, opposite))


def _in_cells(layers: _Arguments, values: Sequence[str]) -> Expression[Any]:
    return Expression(Operator.IN_CELLS, layers, argument=tuple(values))


def _texts(layers: _Arguments, values: Sequence[str]) -> Expression[Any]:
    if not layers[0].is_leaf:
        raise CallError('text takes one layer, as in text(63/0, "VDD*")')
    name = Expression.of(layers[0].argument._replace(of_texts=True))
    return Expression(Operator.TEXTS, (name,), argument=TextChoice(tuple(values) or ("*",)))


def _pair(
    name: str, quantity: Quantity, layers: int, value: str, example: str, opposite: bool = False
) -> dict[str, Function]:
    needed = value == "range"
    return {
        name: Function(layers, value, example, partial(_selection, quantity, opposite), needed),
        f"not_{name}": Function(layers, value, example, partial(_selection, quantity, not opposite), needed),
    }


FUNCTIONS = {
    "grow": Function(1, "length", "68/20, 0.1", partial(_sizing, Operator.GROW), needs_value=True),
    "shrink": Function(1, "length", "68/20, 0.1", partial(_sizing, Operator.SHRINK), needs_value=True),
    **_pair("touching", Quantity.TOUCHING, 2, "count", "66/20, 65/20"),
    **_pair("overlapping", Quantity.OVERLAPPING, 2, "count", "66/20, 65/20"),
    **_pair("covering", Quantity.COVERING, 2, "count", "65/20, 66/44"),
    **_pair("inside", Quantity.INSIDE, 2, "", "66/44, 65/20"),
    **_pair("outside", Quantity.OVERLAPPING, 2, "", "66/44, 65/20", opposite=True),
    **_pair("with_area", Quantity.AREA, 1, "range", "68/20, 0.5..2"),
    **_pair("with_box_width", Quantity.BOX_WIDTH, 1, "range", "68/20, 0.5..2"),
    **_pair("with_box_height", Quantity.BOX_HEIGHT, 1, "range", "68/20, 0.5..2"),
    **_pair("with_short_side", Quantity.SHORT_SIDE, 1, "range", "68/20, 0.5..2"),
    **_pair("with_long_side", Quantity.LONG_SIDE, 1, "range", "68/20, 0.5..2"),
    **_pair("with_holes", Quantity.HOLES, 1, "count", "68/20"),
    **_pair("rectangles", Quantity.RECTANGLE, 1, "", "68/20"),
    **_pair("squares", Quantity.SQUARE, 1, "", "68/20"),
    **_pair("circles", Quantity.CIRCLE, 1, "", "68/20"),
    **_pair("octagons", Quantity.OCTAGON, 1, "", "68/20"),
    "in_cells": Function(1, "pattern", '68/20, "sram_*"', _in_cells, needs_value=True),
    "narrow": Function(1, "length", "68/20, 0.3", partial(_markers, Operator.NARROW), needs_value=True),
    "gaps": Function(1, "length", "68/20, 0.3", partial(_markers, Operator.GAPS), needs_value=True),
    "gaps_between": Function(2, "length", "66/20, 65/20, 0.3", partial(_markers, Operator.GAPS), needs_value=True),
    "edges": Function(1, "", "68/20", lambda layers, _: Expression(Operator.EDGES, layers)),
    "line_ends": Function(1, "length", "68/20, 0.34, 0.24", _line_ends, needs_value=True),
    "strip": Function(1, "length", "edges(68/20), 0, 0.1", _strip, needs_value=True),
    **{
        f"{'not_' * opposite}with_{measured}": Function(
            1, "range", "edges(68/20), 0.5..2", partial(_edge_selection, measured, opposite), needs_value=True
        )
        for measured in get_args(Measured)
        for opposite in (False, True)
    },
    "holes": Function(1, "", "68/20", lambda layers, _: Expression(Operator.HOLES, layers)),
    "extents": Function(1, "", "68/20", lambda layers, _: Expression(Operator.EXTENTS, layers)),
    "text": Function(1, "pattern", '63/0, "VDD*"', _texts),
}
