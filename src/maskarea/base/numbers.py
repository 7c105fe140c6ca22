"""Writes numbers for people: counts, lengths, areas, places and percentages."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from maskarea.base.units import BBox, Number, without_noise

_WIDE = Context(prec=80)
_GOOD = Context(prec=9)  # the digits of an area with slanted edges


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def counts(column: Iterable[int | None]) -> list[str]:
    return ["" if count is None else f"{count:,}" for count in column]


def number_text(value: float | Fraction) -> str:
    """A length or an area, without the noise of doubles and without an exponent.

    One that still has all the digits of a double was not exact, and keeps those that are good.
    """
    number = without_noise(value)
    is_exact = number == value or len(number.as_tuple().digits) < 13
    return f"{number if is_exact else number.normalize(_GOOD):,f}"


def point_text(point: Iterable[float], unit_um: float = 1) -> str:
    """Such as `(1250.5, 3)`. Commas separate the coordinates, so they do not group digits."""
    return f"({', '.join(f'{without_noise(side * unit_um):f}' for side in point)})"


def box_text(bbox: BBox, dbu_um: float) -> str:
    return f"{point_text(bbox[:2], dbu_um)} to {point_text(bbox[2:], dbu_um)}"


def to_do(add_um2: float, remove_um2: float) -> str:
    """Such as `add 12.63 µm²`. The amount is rounded up, so that following the advice is enough."""
    amount = without_noise(add_um2 or remove_um2)
    rounded = Context(prec=max(4, amount.adjusted() + 1), rounding=ROUND_CEILING).plus(amount)
    return f"{'add' if add_um2 else 'remove'} {rounded:,f} µm²"


def percent(share: float | None) -> str:
    """A share to two places. One that is not exactly 0 or 1 is never shown as 0.00% or 100.00%."""
    if share is None:
        return ""
    text = f"{share:.2%}"
    return "<0.01%" if text == "0.00%" and share > 0 else ">99.99%" if text == "100.00%" and share < 1 else text


def share_beside(share: float, *limits: float | None) -> str:
    """A percentage, with enough places to show that it differs from each limit."""
    others = [limit for limit in (0, 1, *limits) if limit is not None and limit != share]
    places = next((n for n in range(2, 12) if all(f"{share:.{n}%}" != f"{other:.{n}%}" for other in others)), 2)
    return f"{share:.{places}%}"


def limit_text(share: float) -> str:
    return f"{number_text(100 * share)}%"


def range_text(least: float | None, most: float | None) -> str:
    if least is None:
        return "" if most is None else f"max {limit_text(most)}"
    return f"min {limit_text(least)}" if most is None else f"{limit_text(least)[:-1]}-{limit_text(most)}"


class Microns:
    """Shows a result's lengths and areas in µm. It uses decimals: a double would lose digits of a large area."""

    def __init__(self, dbu_um: float) -> None:
        self._unit = Decimal(f"{dbu_um:.12g}")
        self._square = _WIDE.multiply(self._unit, self._unit)

    def length(self, dbu: Number | None) -> Decimal | None:
        return None if dbu is None else _product(dbu, self._unit)

    def area(self, dbu2: Number | None) -> Decimal | None:
        return None if dbu2 is None else _product(dbu2, self._square)

    def lengths(self, column: Iterable[Number | None]) -> list[str]:
        return _aligned(list(column), self._unit)

    def areas(self, column: Iterable[Number | None]) -> list[str]:
        return _aligned(list(column), self._square)

    def box(self, bbox: BBox) -> str:
        left, bottom, right, top = (_product(side, self._unit) for side in bbox)
        width, height = (right - left).normalize(), (top - bottom).normalize()
        return f"{width:f} × {height:f} µm, from ({left:f}, {bottom:f}) to ({right:f}, {top:f})"

    def corners(self, bbox: BBox | None) -> list[Decimal | None]:
        return [self.length(side) for side in bbox or [None] * 4]


def _product(value: Number, unit: Decimal) -> Decimal:
    return _WIDE.multiply(Decimal(repr(value)), unit).normalize(_WIDE)


def _places(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def _aligned(column: list[Number | None], unit: Decimal) -> list[str]:
    """Write a column with one number of decimals: as many as its values need, down to one database unit.

    Only slanted edges give a value that is no whole number of quarter units. It has blanks past its good digits.
    """
    values = {number: _product(number, unit) for number in set(column) if number is not None}
    good = {number: max(0, _GOOD.prec - 1 - value.adjusted()) for number, value in values.items() if 4 * number % 1}
    needed = max((min(_places(value), good.get(number, _WIDE.prec)) for number, value in values.items()), default=0)
    # Half units are real edges, so a column that is exact to a quarter of the unit is shown in full.
    places = needed if needed <= _places(unit) + 2 else _places(unit)
    texts = {}
    for number, value in values.items():
        own = min(places, good.get(number, places))
        texts[number] = f"{value:,.{own}f}" + " " * (places - own + (own == 0 < places))
    return ["" if number is None else texts[number] for number in column]
