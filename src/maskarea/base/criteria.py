"""The arguments of the operators that choose pieces and texts."""

from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.contact import Contact


class Quantity(IntEnum):
    """A figure of one piece. The first four count the pieces of a second layer."""

    TOUCHING = 0
    OVERLAPPING = 1
    COVERING = 2
    INSIDE = 3  # 1 or 0, as are those from RECTANGLE to OCTAGON
    AREA = 4
    BOX_WIDTH = 5
    BOX_HEIGHT = 6
    SHORT_SIDE = 7
    LONG_SIDE = 8
    HOLES = 9
    RECTANGLE = 10
    SQUARE = 11
    CIRCLE = 12
    OCTAGON = 13
    FILLING = 14  # its part of the square over its box's longer side

    @property
    def dimensions(self) -> int:
        """The power of µm that it is measured in."""
        return 2 if self == Quantity.AREA else int(Quantity.BOX_WIDTH <= self <= Quantity.LONG_SIDE)


class Criterion(NamedTuple):
    """A piece meets it if the quantity is within the limits, which are inclusive; if it is `opposite`, if not."""

    quantity: Quantity
    least: Fraction = Fraction(1)
    most: Fraction | None = None
    opposite: bool = False
    contact: Contact = "corner"  # what holds a piece together, and what counts as touching

    @property
    def keeps_lone_pieces(self) -> bool:
        """Whether a piece meets it where the second layer is empty."""
        return (self.least == 0) != self.opposite

    def in_units_of(self, grid: Fraction) -> "Criterion":
        unit = grid**self.quantity.dimensions
        return self._replace(least=self.least / unit, most=self.most and self.most / unit)


class TextChoice(NamedTuple):
    patterns: tuple[str, ...]  # as `names.matches` takes them
    keys: tuple[str, ...] = ()  # such as "63/0", or "63" for every datatype; the parser leaves them to its child
