"""Lengths and areas in µm, as decimals: a double would lose the last digits of a large area."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Context, Decimal

from maskarea.base.suggest import counted as counted
from maskarea.request.result import BBox, Number

BOX_HEADER = ("left_um", "bottom_um", "right_um", "top_um")

_WIDE = Context(prec=80)


class Microns:
    """Converts and spells figures that are given in one database unit."""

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


def counts(column: Iterable[int | None]) -> list[str]:
    return ["" if count is None else f"{count:,}" for count in column]


def percent(share: float | None) -> str:
    """A share to two places, but never rounded to nothing or to everything."""
    if share is None:
        return ""
    text = f"{share:.2%}"
    return "<0.01%" if text == "0.00%" and share > 0 else ">99.99%" if text == "100.00%" and share < 1 else text


def _product(value: Number, unit: Decimal) -> Decimal:
    return _WIDE.multiply(Decimal(repr(value)), unit).normalize(_WIDE)


def _places(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def _aligned(column: list[Number | None], unit: Decimal) -> list[str]:
    """Spell a column with one number of decimals: what its values need, down to one database unit."""
    values = {figure: _product(figure, unit) for figure in set(column) if figure is not None}
    needed = max(map(_places, values.values()), default=0)
    # Half units are real edges, so a column that is exact to a quarter of the unit is shown in full.
    places = needed if needed <= _places(unit) + 2 else _places(unit)
    spellings = {figure: f"{value:,.{places}f}" for figure, value in values.items()}
    return ["" if figure is None else spellings[figure] for figure in column]
