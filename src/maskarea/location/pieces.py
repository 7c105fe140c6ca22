"""The pieces and holes of one merged layer, by number and by place. It needs no NumPy."""

from __future__ import annotations

from array import array
from fractions import Fraction

from maskarea.base.contact import Contact
from maskarea.base.units import BBox, Number, Units
from maskarea.layout.selection import Selection
from maskarea.location._native import PieceFinder, round_lengths
from maskarea.location.places import Hole, Piece
from maskarea.masks._native import MergedMask
from maskarea.masks.wants import Wants
from maskarea.request.geometry import merged_mask
from maskarea.request.request import Request
from maskarea.tech.layers import LayerChoice

_AREA_PARTS = 4 << 20  # of the compiled code's fixed-point areas, in one square unit


def merged_layer(request: Request, cell: Selection, choice: LayerChoice, contact: Contact) -> tuple[MergedMask, bool]:
    """The outlines of a layer's pieces in halves of the request's grid, and whether their areas are exact."""
    [[summary]] = request.summarize([[request.mask(cell, choice)]], Wants(contact=contact, drawing=True))
    geometry = request.geometry(summary, cell)
    assert geometry is not None
    return merged_mask(geometry, contact, f"merging {choice.key} of cell {cell.name}"), summary.exact


class LayerPieces:
    """Pieces and holes count from 1."""

    def __init__(self, request: Request, cell: Selection, choice: LayerChoice, contact: Contact) -> None:
        merged, self.exact = merged_layer(request, cell, choice, contact)
        self._finder, self._units = PieceFinder(merged), Units(cell.dbu, request.grid)
        self.count = len(merged)
        self._halves_per_um = float(2 / request.grid)

    def find(self, points_um: array[float], threads: int = 1) -> tuple[array[int], array[int]]:
        """For x and y in turn, none of them NaN: the piece and the hole at each point, or 0."""
        halves = array("d", [0.0]) * len(points_um)
        round_lengths(points_um, self._halves_per_um, halves)
        pieces, holes = (array("i", [0]) * (len(points_um) // 2) for _ in range(2))
        self._finder.find(halves, pieces, holes, threads)
        return pieces, holes

    def area(self, number: int) -> Fraction:
        """In squares of the grid."""
        return Fraction(self._finder.piece(number - 1)[0], _AREA_PARTS)

    def piece(self, number: int) -> Piece:
        parts, bounds, holes = self._finder.piece(number - 1)
        area_dbu2, area_um2, bbox = self._measures(parts, bounds)
        return Piece(area_dbu2=area_dbu2, area_um2=area_um2, bbox=bbox, holes=holes)

    def hole(self, piece: int, number: int) -> Hole:
        area_dbu2, area_um2, bbox = self._measures(*self._finder.hole(piece - 1, number - 1))
        return Hole(piece=piece, hole=number, area_dbu2=area_dbu2, area_um2=area_um2, bbox=bbox)

    def _measures(self, parts: int, bounds: list[float]) -> tuple[Number, float, BBox]:
        area, units = Fraction(parts, _AREA_PARTS), self._units
        return units.area_dbu2(area, self.exact), units.area_um2(area), units.bbox([side / 2 for side in bounds])
