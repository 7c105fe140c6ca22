"""What every result has."""

from __future__ import annotations

from dataclasses import dataclass

Number = int | float  # an int when the value is exact and whole
BBox = tuple[Number, Number, Number, Number]  # left, bottom, right, top, in database units


@dataclass(frozen=True, kw_only=True)
class Result:
    """The public fields of a result are the keys of its command's JSON."""

    top: str | None
    dbu_um: float
    warnings: tuple[str, ...]
