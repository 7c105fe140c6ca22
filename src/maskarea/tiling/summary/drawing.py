"""The geometry of a mask's pieces or of some nets, for pictures and export."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
import numpy.typing as npt

if TYPE_CHECKING:
    from shapely import Polygon

    from maskarea.base.arrays import Floats, Geometries, Integers


class FlatDrawing(NamedTuple):
    """The kept pieces as fragments, in database units. A piece is the union of its fragments, which may overlap.

    Pieces are numbered from 0 by descending area, then by bounds.
    """

    boxes: npt.NDArray[np.float64]  # (n, 4): left, bottom, right, top
    box_pieces: npt.NDArray[np.int64]
    polygons: list[Polygon]  # fragments from tiles with slanted edges
    polygon_pieces: npt.NDArray[np.int64]
    piece_areas: npt.NDArray[np.float64]
    piece_bounds: npt.NDArray[np.float64]  # (pieces, 4)


class FoldedGeometry(Protocol):
    @property
    def size(self) -> int: ...
    def flatten(self) -> FlatDrawing: ...


class NetFragments(NamedTuple):
    """The named nets as fragments, in database units. Fragments may overlap."""

    boxes: npt.NDArray[np.float64]  # (n, 4): left, bottom, right, top
    corners: npt.NDArray[np.float64]  # (m, 4, 2): of the trapezoids, from tiles with slanted edges
    trapezoids: npt.NDArray[np.float64]  # the same exactly: each row is a compiled `Trapezoid`, in half units
    planes: npt.NDArray[np.int64]  # of the boxes, then of the trapezoids
    nets: npt.NDArray[np.int64]

    def rows(self, chosen: npt.NDArray[np.intp]) -> NetFragments:
        """Some fragments, by their indices in ascending order."""
        boxes, slanted = np.split(chosen, [int(np.searchsorted(chosen, len(self.boxes)))])
        slanted = slanted - len(self.boxes)
        shapes = self.boxes[boxes], self.corners[slanted], self.trapezoids[slanted]
        return NetFragments(*shapes, self.planes[chosen], self.nets[chosen])


def assemble_nets(boxes: bytes, trapezoids: bytes, row_bytes: int) -> NetFragments:
    """Bring the rows of fragments.pxi to database units."""
    rows = np.frombuffer(boxes, np.int64).reshape(-1, 6)
    slanted = np.frombuffer(trapezoids).reshape(-1, row_bytes // 8)
    planes, nets = slanted[:, :2].view(np.int64).T
    return NetFragments(
        boxes=rows[:, :4] / 2,
        corners=slanted[:, 2:10].reshape(-1, 4, 2) / 2,
        trapezoids=slanted[:, 10:],
        planes=np.append(rows[:, 4], planes),
        nets=np.append(rows[:, 5], nets),
    )


def assemble_pieces(boxes: bytes, rings: bytes, points: bytes, pieces: bytes) -> FlatDrawing:
    """Bring the rows of fragments.pxi to database units, and number the pieces in their listed order."""
    records = np.frombuffer(pieces).reshape(-1, 5)
    areas, bounds = records[:, 0] / 4, records[:, 1:] / 2
    order = np.lexsort((*bounds.T[::-1], -areas))
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.arange(len(order))
    rows = np.frombuffer(boxes, np.int64).reshape(-1, 6)
    ends, is_hole, ring_pieces = np.frombuffer(rings, np.int64).reshape(-1, 3).T
    shells = np.flatnonzero(is_hole == 0)
    starts = np.append(0, ends), np.append(shells, len(ends))
    polygons = list(as_shapely(np.frombuffer(points).reshape(-1, 2) / 2, *starts)) if rings else []
    return FlatDrawing(
        rows[:, :4] / 2, numbers[rows[:, 5]], polygons, numbers[ring_pieces[shells]], areas[order], bounds[order]
    )


def as_shapely(points: Floats, rings: Integers, starts: Integers) -> Geometries:
    """From where each ring starts among the points and each polygon among the rings, and where the last ones end."""
    import shapely

    closed = np.asarray(shapely.linearrings(points, indices=np.repeat(np.arange(len(rings) - 1), np.diff(rings))))
    return np.asarray(shapely.polygons(closed, indices=np.repeat(np.arange(len(starts) - 1), np.diff(starts))))
