"""Figures and settings in words, as both `density` and the findings of `check` put them."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from maskarea.request.boundary import Boundary
from maskarea.request.result import BBox

EDGE_RULES = {
    "shift": "the last window moves back to end on the edge",
    "clip": "the last window is cut at the edge",
    "drop": "a strip that whole windows leave is not measured",
}


def figure(value: float | Fraction) -> str:
    """A length or an area, without the noise of doubles and without an exponent."""
    return f"{Decimal(f'{float(value):.15g}'):,f}"


def box_text(bbox: BBox, dbu_um: float) -> str:
    left, bottom, right, top = (figure(side * dbu_um).replace(",", "") for side in bbox)
    return f"({left}, {bottom}) to ({right}, {top})"


def boundary_text(boundary: Boundary, dbu_um: float, box: str) -> str:
    """`box` is what to call it if it is no layer."""
    return f"{boundary.layer or box}, {figure(boundary.area_um2)} µm², {box_text(boundary.bbox, dbu_um)}"


def limit_text(share: float) -> str:
    return f"{figure(100 * share)}%"


def range_text(least: float | None, most: float | None) -> str:
    if least is None:
        return "" if most is None else f"max {limit_text(most)}"
    return f"min {limit_text(least)}" if most is None else f"{limit_text(least)[:-1]}-{limit_text(most)}"


def share_beside(share: float, *limits: float | None) -> str:
    """A percentage, with as many places as it takes to tell it from a limit that it is not on."""
    others = [limit for limit in (0, 1, *limits) if limit is not None and limit != share]
    places = next((n for n in range(2, 12) if all(f"{share:.{n}%}" != f"{other:.{n}%}" for other in others)), 2)
    return f"{share:.{places}%}"


def to_do(add_um2: float, remove_um2: float) -> str:
    """Rounded up, so that doing as it says is enough."""
    amount = Decimal(f"{add_um2 or remove_um2:.15g}")
    rounded = Context(prec=max(4, amount.adjusted() + 1), rounding=ROUND_CEILING).plus(amount)
    return f"{'add' if add_um2 else 'remove'} {rounded:,f} µm²"
