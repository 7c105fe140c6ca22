"""Exact conversion between µm, a result's database unit and the grid that the compiled code works on."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from maskarea.base.errors import RequestError

if TYPE_CHECKING:
    from maskarea.base.arrays import Floats, Integers

Real = int | float | Decimal | Fraction  # as a caller gives it
Number = int | float  # as a result holds it: an int when the value is exact and whole
PointDbu = tuple[Number, Number]
BBox = tuple[Number, Number, Number, Number]  # left, bottom, right, top, in database units
Bounds = tuple[Fraction, Fraction, Fraction, Fraction]  # the same, exactly, on a grid or in µm

_MOST_DIGITS = 100


class Units:
    """Converts from a `grid` to µm and to a result's `dbu`, which is a multiple of the grid. Both are lengths in µm."""

    def __init__(self, dbu: Fraction, grid: Fraction) -> None:
        self.dbu = dbu
        self.grid = grid
        self._steps = int(dbu / grid)
        self._times, self._over = grid.as_integer_ratio()

    def finer(self, per_unit: int) -> Units:
        """For areas of which `per_unit` make one square of the grid. It must be a square number."""
        return Units(self.dbu, self.grid / math.isqrt(per_unit))

    def length_dbu(self, length: Fraction | float, exact: bool = True) -> Number:
        return _quotient(length, self._steps, exact)

    def area_dbu2(self, area: Fraction | int, exact: bool = True) -> Number:
        return _quotient(area, self._steps**2, exact)

    def area_um2(self, area: Fraction | int) -> float:
        return area.numerator * self._times**2 / (area.denominator * self._over**2)

    def point(self, point: Sequence[Fraction | float]) -> PointDbu:
        return self.length_dbu(point[0]), self.length_dbu(point[1])

    def bbox(self, bounds: Sequence[Fraction | float]) -> BBox:
        (left, bottom, right, top), steps = bounds, self._steps
        return _quotient(left, steps), _quotient(bottom, steps), _quotient(right, steps), _quotient(top, steps)

    def microns(self, lengths: Floats | Integers) -> Floats:
        # Dividing gives the double nearest to each decimal, which multiplying by 0.001 does not.
        return lengths * float(self._times) / float(self._over)

    def square_microns(self, areas: Floats) -> Floats:
        return areas * float(self._times) ** 2 / float(self._over) ** 2


HALF_UNITS = Units(Fraction(1), Fraction(1, 2))  # from half database units to whole ones, whatever their size


def scaled(box: Iterable[Fraction | float], factor: Fraction) -> Bounds:
    """A box in another unit. For example, `1 / grid` takes it from µm to that grid."""
    left, bottom, right, top = (Fraction(side) * factor for side in box)
    return left, bottom, right, top


def without_noise(value: float | Fraction) -> Decimal:
    """The first 15 digits, so that 0.1 + 0.2 is 0.3."""
    return Decimal(f"{float(value):.15g}")


def common_unit(lengths: Iterable[Fraction]) -> Fraction:
    """The largest length of which all are whole multiples."""
    numerators, denominators = zip(*(length.as_integer_ratio() for length in lengths), strict=True)
    return Fraction(math.gcd(*numerators), math.lcm(*denominators))


def as_decimal(value: Real | str, what: str) -> Fraction:
    """The number that the user meant. A float is read to 15 digits."""
    if isinstance(value, int | Fraction):
        return Fraction(value)
    try:
        number = Decimal(value) if isinstance(value, str | Decimal) else without_noise(value)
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


def box_around(*points: PointDbu) -> BBox:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def area_of(bounds: Bounds) -> Fraction:
    left, bottom, right, top = bounds
    return (right - left) * (top - bottom)


def enclosing(boxes: Iterable[Bounds | None]) -> Bounds | None:
    if not (present := [box for box in boxes if box is not None]):
        return None
    lefts, bottoms, rights, tops = zip(*present, strict=True)
    return min(lefts), min(bottoms), max(rights), max(tops)


def _quotient(value: Fraction | float, divisor: int, exact: bool = True) -> Number:
    # Dividing Fractions would take most of the time of a long list.
    numerator, denominator = value.as_integer_ratio()
    denominator *= divisor
    return numerator // denominator if exact and numerator % denominator == 0 else numerator / denominator
