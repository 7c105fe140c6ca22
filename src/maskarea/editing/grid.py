"""Between a user's lengths in µm and a mask's grid of half database units."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Floats, Integers
from maskarea.base.errors import RequestError
from maskarea.base.units import Units
from maskarea.editing._native import locate
from maskarea.layout.limits import too_far
from maskarea.location.rows import RowKind, Rows, as_rows, row_named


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

    def anywhere(self, given: Rows, kind: RowKind, *, may_be_far: bool = True) -> Located:
        """With `may_be_far`, values past the coordinate limit, infinity included, are clamped to it."""
        return self._locate(given, kind, may_be_far)[0]

    def on_grid(self, given: Rows, kind: RowKind) -> Integers:
        """Rows in half units."""
        (rows, quarters, _), off_grid = self._locate(given, kind, may_be_far=False)
        if off_grid >= 0:
            raise RequestError(
                f"{row_named(rows, off_grid, kind)} is off the grid: {rows.flat[off_grid]:.15g} is no multiple of "
                f"{float(self.dbu / 2):g} µm, half the database unit. Round it, or make the mask with a finer dbu_um."
            )
        return quarters >> 1

    def _locate(self, given: Rows, kind: RowKind, may_be_far: bool) -> tuple[Located, int]:
        rows = as_rows(given, kind)
        quarters, not_a_number, beyond, off_grid = locate(rows, self._halves_per_um)
        if not_a_number >= 0:
            raise RequestError(f"{row_named(rows, not_a_number, kind)} holds NaN. Give lengths in µm.")
        if beyond >= 0 and not may_be_far:
            raise too_far(row_named(rows, beyond, kind))
        return Located(rows, quarters, self._halves_per_um), off_grid
