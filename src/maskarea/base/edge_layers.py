"""Edge layers: parts of one layer's outline. They are nodes of expressions, and have no area."""

from fractions import Fraction
from typing import Any, Literal, NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator

Measured = Literal["length", "angle"]
_TAKE_EDGES = (Operator.AND, Operator.NOT, Operator.SELECT_EDGES, Operator.STRIP)


class EdgeCriterion(NamedTuple):
    """An edge meets it if the figure is within the limits, which are inclusive; if it is `opposite`, if not."""

    measured: Measured  # an angle is in degrees, from 0 for horizontal to 90 for vertical
    least: Fraction
    most: Fraction | None
    opposite: bool = False


class LineEnd(NamedTuple):
    """An edge that is shorter than `width`, between convex corners whose other edges have at least `length`."""

    width: Fraction
    length: Fraction


def in_units_of(argument: EdgeCriterion | LineEnd | None, grid: Fraction) -> EdgeCriterion | LineEnd | None:
    if isinstance(argument, LineEnd):
        return LineEnd(argument.width / grid, argument.length / grid)
    if argument is None or argument.measured == "angle":
        return argument
    return argument._replace(least=argument.least / grid, most=argument.most and argument.most / grid)


def is_edges(node: Expression[Any]) -> bool:
    while node.operator in (Operator.AND, Operator.NOT):
        node = node.children[0]
    return node.operator in (Operator.EDGES, Operator.SELECT_EDGES)


def require_fitting(node: Expression[Any], name: str) -> None:
    """Refuse a node that has edges where it needs areas, or areas where it needs edges."""
    first, *others = node.children
    if node.operator in (Operator.SELECT_EDGES, Operator.STRIP) and not is_edges(first):
        raise RequestError(f"{name}: with_length, with_angle and strip take edges, as in with_angle(edges(68/20), 45).")
    if is_edges(first) and node.operator in _TAKE_EDGES:
        others = [each for each in others if each.operator != Operator.EDGES or each.argument]
    else:
        others.append(first)
    if any(map(is_edges, others)):
        raise edges_refused(name)


def edges_refused(name: str) -> RequestError:
    return RequestError(
        f"{name}: edges have no area. They can be cut with & or - by a layer or by edges(layer), and "
        "strip(edges, inward, outward) makes areas of them."
    )
