"""Finds a cell's boundary: the outline that density is measured in, and that shapes must stay inside."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.expression import Operator
from maskarea.base.numbers import box_text, number_text
from maskarea.base.suggest import listed
from maskarea.base.units import BBox, Bounds, Number, Units, enclosing
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.request.request import COORDINATE_LIMIT, Request
from maskarea.tech.layers import LayerCatalog, LayerChoice
from maskarea.tiling.job import LayerMask, MaskSummary, Wants
from maskarea.tiling.run.jobs import MaskJob

MOST_PIECES = 100_000  # of a boundary


@dataclass(frozen=True, kw_only=True)
class Boundary:
    """The outline that a density is measured in."""

    layer: str | None  # the expression; None for the cell's box or a region
    bbox: BBox
    area_dbu2: Number
    area_um2: float


class GridBoundary(NamedTuple):
    """A boundary on the tiles' grid."""

    layer: str | None
    bounds: Bounds
    area: Fraction
    mask: LayerMask | None = None  # None if it fills `bounds`

    def clip(self, mask: LayerMask) -> LayerMask:
        """The part of a mask inside the boundary. The caller still has to cut it to `bounds`."""
        return mask if self.mask is None else mask.joined(Operator.AND, self.mask)

    def public(self, units: Units) -> Boundary:
        area_dbu2, area_um2 = units.area_dbu2(self.area), units.area_um2(self.area)
        return Boundary(layer=self.layer, bbox=units.bbox(self.bounds), area_dbu2=area_dbu2, area_um2=area_um2)


class BoundaryFinder:
    """Finds the outlines of one cell, each once. The request's region cuts them all."""

    def __init__(self, request: Request, layout: Layout, cell: Selection) -> None:
        self.catalog = LayerCatalog(layout.source, cell.layers, layout.layer_names, request.tech)  # of this cell alone
        self.warnings: list[str] = []
        self._where = f"{layout.source}: cell {cell.name}"
        self._request = request
        self._cell = cell
        self._rings_checked: set[str | None] = set()
        self._drawn: dict[str, GridBoundary] = {}

    def for_density(self, expression: str | None) -> GridBoundary:
        """The first that exists of: the expression, the technology's boundary, the region and the cell's box."""
        if expression is not None:
            return self.drawn(expression)
        candidates = self._request.tech.density_boundary if self._request.tech else ()
        if outline := self.first_drawn(candidates):
            self._warn_of_seal_ring(outline)
            return outline
        if (bounds := self._request.region or self._request.bounds(self._cell)) is None:
            raise RequestError(f"{self._where} covers no area, so it has no density. Choose another with --cell.")
        if candidates and not self._request.region:
            self.warnings.append(f"{self._where} has no {' or '.join(candidates)}, so its box is the boundary.")
        return box_outline(bounds)

    def first_drawn(self, candidates: Sequence[str]) -> GridBoundary | None:
        """The first of a technology's boundary layers that the cell has."""
        if not (present := [each for each in candidates if not self.catalog.resolve(each).is_empty]):
            return None
        outline, whole = self.drawn(present[0]), self._request.bounds(self._cell)
        if whole and not self._request.region and 2 * _area(outline.bounds) < _area(whole):
            self.warnings.append(
                f"{self._where}: the boundary {present[0]} spans only "
                f"{float(_area(outline.bounds) / _area(whole)):.0%} of the cell's box. It may be a macro's outline."
            )
        return outline

    def drawn(self, expression: str) -> GridBoundary:
        if expression not in self._drawn:
            self._drawn[expression] = self._measured(expression)
        return self._drawn[expression]

    def _warn_of_seal_ring(self, outline: GridBoundary) -> None:
        """A macro brings its own outline, which then passes for the die's."""
        if self._request.region or self._request.tech is None or outline.layer in self._rings_checked:
            return
        self._rings_checked.add(outline.layer)
        for choice in map(self.catalog.resolve, self._request.tech.seal_ring):
            if choice.is_empty or choice.key == outline.layer:
                continue
            ring = enclosing(piece.bounds for piece in self._pieces(choice).largest)
            if ring and ring != outline.bounds and enclosing([ring, outline.bounds]) == ring:
                self.warnings.append(
                    f"{self._where}: the boundary {outline.layer} lies inside the seal ring {choice.key} "
                    f"({', '.join(choice.keys)}), and spans {float(_area(outline.bounds) / _area(ring)):.0%} of it. "
                    "Density is measured in the boundary alone. If that is a macro's outline, remove it."
                )
                return

    def _pieces(self, choice: LayerChoice) -> MaskSummary:
        mask, wants = self._request.mask(self._cell, choice), Wants(contact="corner", listed=MOST_PIECES)
        return self._request.run([MaskJob(mask, wants, self._request.region)])[0]

    def _measured(self, expression: str) -> GridBoundary:
        choice = self.catalog.resolve(expression)
        mask, summary = self._request.mask(self._cell, choice), self._pieces(choice)
        if (bounds := enclosing(piece.bounds for piece in summary.largest)) is None:
            there = " in the region" if self._request.region else ""
            raise RequestError(
                f"{self._where} has nothing on the boundary {expression}{there}. "
                f"Name the layer of its outline. Its layers are: {listed(list(self._cell.layers), 40) or 'none'}."
            )
        if summary.pieces.kept > MOST_PIECES:
            raise LimitError(
                f"{self._where}: the boundary {expression} has {summary.pieces.kept:,} pieces, and the limit is "
                f"{MOST_PIECES:,}. Name the layer of the outline."
            )
        self.warnings += self.catalog.choose([expression])[1]
        bounds = _on_half_units(bounds)
        if 2 * summary.area < _area(bounds):
            self.warnings.append(
                f"{self._where}: the boundary {expression} fills only {float(summary.area / _area(bounds)):.1%} of its "
                "own box. What a ring encloses is not inside it: name a filled outline."
            )
        return GridBoundary(expression, bounds, summary.area, None if summary.area == _area(bounds) else mask)


def boundary_text(boundary: Boundary, dbu_um: float, box: str) -> str:
    """`box` is what to call a boundary that is no layer."""
    return f"{boundary.layer or box}, {number_text(boundary.area_um2)} µm², {box_text(boundary.bbox, dbu_um)}"


def box_outline(bounds: Bounds) -> GridBoundary:
    if max(map(abs, bounds)) > COORDINATE_LIMIT:
        raise LimitError("the boundary's box passes the coordinate limit of 2^49 units. Give it in µm.")
    return GridBoundary(None, bounds, _area(bounds))


def _area(bounds: Bounds) -> Fraction:
    left, bottom, right, top = bounds
    return (right - left) * (top - bottom)


def _on_half_units(bounds: Bounds) -> Bounds:
    """Round a box outwards. Slanted edges can cross anywhere, but tiles are cut on half units."""
    left, bottom = (Fraction(math.floor(2 * side), 2) for side in bounds[:2])
    right, top = (Fraction(math.ceil(2 * side), 2) for side in bounds[2:])
    return left, bottom, right, top
