"""Moves the vertices of polygons to a grid, for `--grid`, and keeps each polygon valid."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from maskarea.base.numbers import counted
from maskarea.base.tolerances import VERTEX_NOISE
from maskarea.masks._native import Polygons
from maskarea.request.outlines import as_arrays, from_shapely
from maskarea.tiling.summary.drawing import as_shapely


@dataclass
class Snapper:
    """It adds up what it changes. All lengths are in µm."""

    grid: Fraction
    unit: Fraction  # of the polygons that it returns; the grid is a multiple of it
    moved: int = 0
    largest_move: float = 0
    vanished: int = 0

    def snap(self, polygons: Polygons, unit: Fraction) -> Polygons:
        points, rings, starts = as_arrays(polygons)
        scale, units_per_step = unit / self.grid, float(self.grid / self.unit)
        steps = points * float(scale.numerator) / float(scale.denominator)
        rounded = np.floor(steps + 0.5)
        moves = np.hypot(*(rounded - steps).T)
        if not (moved := np.count_nonzero(moves > VERTEX_NOISE * float(scale))):
            return Polygons(2 * units_per_step * rounded.ravel(), rings, starts)
        import shapely

        self.moved += int(moved)
        self.largest_move = max(self.largest_move, float(moves.max()) * float(self.grid))
        shapes = as_shapely(rounded, rings, starts)
        if (crossed := ~shapely.is_valid(shapes)).any():
            # Snap rounding also bends an edge to each grid point that it passes closely, so no two cross.
            true = as_shapely(steps, rings, starts)[crossed]
            valid = shapely.make_valid(true, method="structure", keep_collapsed=False)
            shapes[crossed] = shapely.set_precision(valid, 1)
            self.vanished += int(shapely.is_empty(shapes).sum())
        return from_shapely(shapely.transform(shapes, lambda each: each * units_per_step))

    def note(self) -> str:
        grid = f"the {float(self.grid):g} µm grid"
        if not self.moved:
            return f"every vertex was on {grid} already."
        lost = f" {counted(self.vanished, 'polygon')} thinner than the grid vanished." if self.vanished else ""
        return (
            f"{self.moved:,} {'vertex is' if self.moved == 1 else 'vertices are'} moved to {grid}, "
            f"by at most {self.largest_move:.3g} µm. Narrower gaps may have closed.{lost}"
        )
