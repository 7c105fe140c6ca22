"""Exact conversion between µm, a result's database unit and the grid that the tiles work on."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from maskarea.base.errors import RequestError
from maskarea.request.result import BBox, Number
from maskarea.tiling.job import Bounds

Real = int | float | Decimal | Fraction

_MOST_DIGITS = 100


class Units:
    """Converts from the tiles' `grid` to a result's `dbu`, which is a multiple of it. Both are lengths in µm."""

    def __init__(self, dbu: Fraction, grid: Fraction) -> None:
        self.dbu = dbu
        self.grid = grid
        self._steps = int(dbu / grid)
        self._square_um = grid**2

    def finer(self, per_unit: int) -> Units:
        """For areas that are counted in parts of the grid's square. Their number is a square too."""
        return Units(self.dbu, self.grid / math.isqrt(per_unit))

    def length_dbu(self, length: Fraction, exact: bool = True) -> Number:
        return _quotient(length, self._steps, exact)

    def area_dbu2(self, area: Fraction | int, exact: bool = True) -> Number:
        return _quotient(area, self._steps**2, exact)

    def area_um2(self, area: Fraction | int) -> float:
        return area.numerator * self._square_um.numerator / (area.denominator * self._square_um.denominator)

    def bbox(self, bounds: Bounds) -> BBox:
        left, bottom, right, top = map(self.length_dbu, bounds)
        return left, bottom, right, top


def common_unit(lengths: Iterable[Fraction]) -> Fraction:
    """The largest length of which all are whole multiples."""
    numerators, denominators = zip(*(length.as_integer_ratio() for length in lengths), strict=True)
    return Fraction(math.gcd(*numerators), math.lcm(*denominators))


def as_decimal(value: Real | str, what: str) -> Fraction:
    """The number that the user meant: a float is read as the decimal that it prints as, less the noise of doubles."""
    if isinstance(value, int | Fraction):
        return Fraction(value)
    try:
        number = Decimal(value if isinstance(value, str | Decimal) else f"{value:.15g}")
    except (ArithmeticError, TypeError, ValueError):
        number = Decimal("NaN")
    if not number.is_finite():
        raise RequestError(f"{what} must be a number such as 12.5, not {value!r}.")
    if abs(number.adjusted()) > _MOST_DIGITS:
        raise RequestError(f"{what} is out of range: {value}.")
    return Fraction(number)


def as_size(value: Real | str, what: str) -> Fraction:
    if (size := as_decimal(value, what)) < 0:
        raise RequestError(f"{what} cannot be negative, but is {float(size):g}.")
    return size


def as_region(region: Iterable[Real | str]) -> Bounds:
    sides = list(region) if isinstance(region, Iterable) and not isinstance(region, str) else []
    if len(sides) != 4:
        raise RequestError(f"a region is four lengths in µm (left, bottom, right, top), not {region!r}.")
    left, bottom, right, top = (as_decimal(side, "a side of the region") for side in sides)
    if left >= right or bottom >= top:
        shown = ",".join(f"{float(side):.15g}" for side in (left, bottom, right, top))
        raise RequestError(
            f"the region {shown} has no area. Give left, bottom, right, top, with left < right and bottom < top."
        )
    return left, bottom, right, top


def enclosing(boxes: Iterable[Bounds | None]) -> Bounds | None:
    if not (present := [box for box in boxes if box is not None]):
        return None
    lefts, bottoms, rights, tops = zip(*present, strict=True)
    return min(lefts), min(bottoms), max(rights), max(tops)


def _quotient(value: Fraction | int, divisor: int, exact: bool) -> Number:
    # Not Fraction's own division, which would take most of the time of a long list.
    numerator, denominator = value.numerator, value.denominator * divisor
    return numerator // denominator if exact and numerator % denominator == 0 else numerator / denominator
