"""Between a user's lengths in µm and a mask's grid of half database units."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

import numpy as np
import numpy.typing as npt

from maskarea.base.arrays import Floats, Integers
from maskarea.base.errors import RequestError
from maskarea.base.units import Units
from maskarea.editing._native import locate
from maskarea.layout.limits import too_far

Row = Sequence[float] | npt.NDArray[Any]  # of lengths in µm
Rows = Sequence[Row] | npt.NDArray[Any]


class RowKind(NamedTuple):
    """What a row of numbers stands for."""

    name: str
    columns: tuple[str, ...]


_CORNERS = ("x1", "y1", "x2", "y2")
POINT, STEP = RowKind("point", ("x", "y")), RowKind("move", ("dx", "dy"))
RECTANGLE, WINDOW, LINE = RowKind("rectangle", _CORNERS), RowKind("window", _CORNERS), RowKind("line", _CORNERS)


class Located(NamedTuple):
    """Rows that need not lie on the grid."""

    microns: Floats
    quarters: Integers  # odd between the lines of the grid
    halves_per_um: float

    @property
    def halves(self) -> Floats:
        """The rows in half units: exact integers where they are on the grid."""
        return np.multiply(self.microns, self.halves_per_um, out=self.quarters / 2, where=self.quarters & 1 == 1)


class UnitGrid(Units):
    def __init__(self, dbu: Fraction) -> None:
        super().__init__(dbu, dbu / 2)
        self._halves_per_um = float(2 / dbu)

    def anywhere(self, given: Rows, kind: RowKind) -> Located:
        """Locate rows of any size. Values past the coordinate limit, infinity included, are clamped to it."""
        return self._locate(given, kind, may_be_far=True)[0]

    def within_limit(self, given: Rows, kind: RowKind) -> Located:
        return self._locate(given, kind, may_be_far=False)[0]

    def on_grid(self, given: Rows, kind: RowKind) -> Integers:
        """Rows in half units."""
        (rows, quarters, _), off_grid = self._locate(given, kind, may_be_far=False)
        if off_grid >= 0:
            raise RequestError(
                f"{_named(rows, off_grid, kind)} is off the grid: {rows.flat[off_grid]:.15g} is no multiple of "
                f"{float(self.dbu / 2):g} µm, half the database unit. Round it, or make the mask with a finer dbu_um."
            )
        return quarters >> 1

    def _locate(self, given: Rows, kind: RowKind, may_be_far: bool) -> tuple[Located, int]:
        rows = _as_rows(given, kind)
        quarters, not_a_number, beyond, off_grid = locate(rows, self._halves_per_um)
        if not_a_number >= 0:
            raise RequestError(f"{_named(rows, not_a_number, kind)} holds NaN. Give lengths in µm.")
        if beyond >= 0 and not may_be_far:
            raise too_far(_named(rows, beyond, kind))
        return Located(rows, quarters, self._halves_per_um), off_grid


def row_text(row: Floats) -> str:
    return "(" + ", ".join(f"{number:.15g}" for number in row) + ")"


def refuse_row(rows: Floats, row: int, kind: RowKind, fault: str) -> NoReturn:
    raise RequestError(f"{_named(rows, row * rows.shape[1], kind)} {fault}")


def _named(rows: Floats, flat_index: int, kind: RowKind) -> str:
    row = flat_index // rows.shape[1]
    return f"the {kind.name} {row_text(rows[row])}" + (f" in row {row}" if len(rows) > 1 else "")


def _as_rows(given: Rows, kind: RowKind) -> Floats:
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
