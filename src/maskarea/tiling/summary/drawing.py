"""The geometry of a mask's pieces or of some nets, for pictures and export."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
import numpy.typing as npt

if TYPE_CHECKING:
    from shapely import Polygon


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


def _placed(polygons: list[Polygon], origins: npt.NDArray[np.int64]) -> list[Polygon]:
    if not polygons:
        return []
    import shapely

    shifts = np.repeat(origins, shapely.get_num_coordinates(polygons), axis=0)
    return list(shapely.transform(polygons, lambda points: (points + shifts) / 2))


class NetFragments(NamedTuple):
    """The named nets as fragments, in database units. Fragments may overlap."""

    boxes: npt.NDArray[np.float64]  # (n, 4): left, bottom, right, top
    polygons: list[Polygon]  # from tiles with slanted edges
    planes: npt.NDArray[np.int64]  # of the boxes, then of the polygons
    nets: npt.NDArray[np.int64]

    def rows(self, chosen: npt.NDArray[np.intp]) -> NetFragments:
        """Some fragments, by their indices in ascending order."""
        boxes, polygons = np.split(chosen, [int(np.searchsorted(chosen, len(self.boxes)))])
        kept = [self.polygons[index] for index in (polygons - len(self.boxes)).tolist()]
        return NetFragments(self.boxes[boxes], kept, self.planes[chosen], self.nets[chosen])


def assemble(boxes: bytes, placed: bytes, polygons: Sequence[Polygon]) -> NetFragments:
    """Bring the rows of fragments.pxi to database units."""
    rows, placements = np.frombuffer(boxes, np.int64).reshape(-1, 6), np.frombuffer(placed, np.int64).reshape(-1, 5)
    return NetFragments(
        boxes=rows[:, :4] / 2,
        polygons=_placed([polygons[index] for index in placements[:, 0].tolist()], placements[:, 1:3]),
        planes=np.append(rows[:, 4], placements[:, 3]),
        nets=np.append(rows[:, 5], placements[:, 4]),
    )


def assemble_pieces(fragments: NetFragments, pieces: bytes) -> FlatDrawing:
    """Number the pieces in their listed order. `fragments.nets` has their numbers so far."""
    records = np.frombuffer(pieces).reshape(-1, 5)
    areas, bounds = records[:, 0] / 4, records[:, 1:] / 2
    order = np.lexsort((*bounds.T[::-1], -areas))
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.arange(len(order))
    box_pieces, polygon_pieces = np.split(numbers[fragments.nets], [len(fragments.boxes)])
    return FlatDrawing(fragments.boxes, box_pieces, fragments.polygons, polygon_pieces, areas[order], bounds[order])
