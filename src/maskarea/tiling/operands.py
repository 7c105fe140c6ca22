"""What the tiles are made from. Lengths here are in database units."""

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.expression import Expression, Operator
from maskarea.base.units import Bounds

if TYPE_CHECKING:
    from maskarea.layout._native import Store


class Operand(NamedTuple):
    """The union of some layers of a cell, all of whose placements are rigid. No layers is the empty mask."""

    store: "Store"
    cell: int
    layers: tuple[int, ...]
    scale: int = 1  # brings layouts of different database units to a common one


LayerMask = Expression[Operand]


class Census(NamedTuple):
    """An operand's drawn shapes that cover area, with every placed copy counted."""

    shapes: int
    drawn_area: Fraction  # the sum of the shapes' own areas
    bounds: Bounds | None


def is_void(mask: LayerMask) -> bool:
    """Whether it is empty for lack of layers."""

    def of_node(node: LayerMask, *children: bool) -> bool:
        if node.operator == Operator.AND:
            return any(children)
        return children[0] if node.operator == Operator.NOT else all(children)

    return mask.evaluate(lambda operand: not operand.layers, of_node)
