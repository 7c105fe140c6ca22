"""Points, segments and polygons as a user gives them: rows of lengths in µm."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeAlias

import numpy as np
import numpy.typing as npt

from maskarea.base.arrays import Floats
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import Real, Units, as_decimal
from maskarea.location._native import round_lengths

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon

Row = Sequence[float] | npt.NDArray[Any]  # of lengths in µm
Rows = Sequence[Row] | npt.NDArray[Any]
PolygonLike: TypeAlias = "Row | Rows | Polygon | MultiPolygon"  # a rectangle's corners, or vertices


class RowKind(NamedTuple):
    """What a row of numbers stands for."""

    name: str
    columns: tuple[str, ...]


_CORNERS = ("x1", "y1", "x2", "y2")
POINT, STEP = RowKind("point", ("x", "y")), RowKind("move", ("dx", "dy"))
RECTANGLE, WINDOW, LINE = RowKind("rectangle", _CORNERS), RowKind("window", _CORNERS), RowKind("line", _CORNERS)
SEGMENT, VERTEX = RowKind("segment", _CORNERS), RowKind("vertex", ("x", "y"))


class FineGrid(Units):
    """Rounds lengths to the grid of the exact predicates, which has 2,048 steps to a database unit."""

    def __init__(self, dbu: Fraction) -> None:
        super().__init__(dbu, dbu / 2)
        self._halves_per_um = float(2 / dbu)

    def halves(self, given: Rows, kind: RowKind, *, may_be_far: bool = False) -> Floats:
        rows = as_rows(given, kind)
        halves = np.empty(rows.shape)
        not_a_number, too_far = round_lengths(rows.ravel(), self._halves_per_um, halves.ravel())
        if not_a_number >= 0:
            raise RequestError(f"{row_named(rows, not_a_number, kind)} holds NaN. Give lengths in µm.")
        if too_far >= 0 and not may_be_far:
            raise LimitError(
                f"{row_named(rows, too_far, kind)} is too far out. Coordinates must stay below 2^47 database units."
            )
        return halves

    def lengths(self, halves: Sequence[float]) -> tuple[float, ...]:
        """`microns` for a few lengths, without the cost of an array."""
        return tuple([length * self._times / self._over for length in halves])

    def text(self, halves: Sequence[float]) -> str:
        return row_text(self.lengths(halves))


def as_unit(dbu_um: Real) -> Fraction:
    if (dbu := as_decimal(dbu_um, "dbu_um")) <= 0:
        raise RequestError(f"dbu_um must be a positive number, not {dbu_um!r}.")
    return dbu


def is_rectangle(polygon: PolygonLike) -> bool:
    """Whether it is given as a flat row, which stands for two opposite corners."""
    if isinstance(polygon, np.ndarray):
        return polygon.ndim < 2
    if isinstance(polygon, Sequence):
        return not (polygon and isinstance(polygon[0], Sequence | np.ndarray))
    return not hasattr(polygon, "geom_type")


def polygon_rings(polygon: Any) -> list[tuple[Floats, bool]]:
    """The vertices of each ring, and whether it is a hole. Each outer ring is followed by its holes."""
    if is_rectangle(polygon):
        x1, y1, x2, y2 = as_rows([polygon], RECTANGLE)[0].tolist()
        return [(np.array([(x1, y1), (x2, y1), (x2, y2), (x1, y2)]), False)]
    if not hasattr(polygon, "geom_type"):
        if len(vertices := as_rows(polygon, VERTEX)) < 3:
            raise RequestError(f"a polygon needs three vertices or more, but this has {len(vertices)}.")
        return [(vertices, False)]
    if polygon.geom_type not in ("Polygon", "MultiPolygon"):
        raise RequestError(f"a shapely {polygon.geom_type} is no polygon. Give a Polygon or a MultiPolygon.")
    return [
        (np.array(ring.coords)[:-1, :2], index > 0)
        for part in getattr(polygon, "geoms", [polygon])
        if not part.is_empty
        for index, ring in enumerate([part.exterior, *part.interiors])
    ]


def row_text(row: Floats | Sequence[float]) -> str:
    return "(" + ", ".join(f"{number:.15g}" for number in row) + ")"


def refuse_row(rows: Floats, row: int, kind: RowKind, fault: str) -> NoReturn:
    raise RequestError(f"{row_named(rows, row * rows.shape[1], kind)} {fault}")


def row_named(rows: Floats, flat_index: int, kind: RowKind) -> str:
    row = flat_index // rows.shape[1]
    return f"the {kind.name} {row_text(rows[row])}" + (f" in row {row}" if len(rows) > 1 else "")


def as_rows(given: Rows, kind: RowKind) -> Floats:
    width = len(kind.columns)
    try:
        rows = np.ascontiguousarray(given, np.float64)
    except (TypeError, ValueError, OverflowError):
        found = "these are not all numbers, or their rows differ in length"
    else:
        if rows.shape[1:] == (width,) or rows.shape == (0,):
            return rows.reshape(-1, width)
        is_single = rows.ndim == 2 and len(rows) == 1
        found = f"this has {rows.shape[1]}" if is_single else f"this array has the shape {rows.shape}"
    raise RequestError(
        f"a {kind.name} is {width} numbers ({', '.join(kind.columns)}) in µm, and a batch is an (n, {width}) array, "
        f"but {found}."
    )
