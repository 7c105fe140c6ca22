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
from maskarea.base.units import BBox, Bounds, Number, Units, area_of, enclosing
from maskarea.layout._native import bottom_up, layers_with_shapes
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import MaskSummary, Wants
from maskarea.request.request import COORDINATE_LIMIT, Request
from maskarea.tech.layers import LayerCatalog, LayerChoice
from maskarea.tiling.operands import LayerMask

MOST_PIECES = 100_000  # of a boundary
_LEAST_OF_DIE = Fraction(4, 5)  # of the cell's box, for an outline in a placed cell to be the die's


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
        self._dies: dict[tuple[str, ...], GridBoundary | None] = {}
        self._drawn: dict[str, GridBoundary] = {}

    def for_density(self, expression: str | None) -> GridBoundary:
        """The first that exists of: the expression, the die's outline, the region and the cell's box."""
        if expression is not None:
            return self.drawn(expression)
        candidates = self._request.tech.density_boundary if self._request.tech else ()
        if outline := self.die(candidates):
            return outline
        if (bounds := self._request.region or self._request.bounds(self._cell)) is None:
            raise RequestError(f"{self._where} covers no area, so it has no density. Choose another with --cell.")
        if candidates and not self._request.region:
            self.warnings.append(
                f"{self._where} has no {' or '.join(candidates)} of its own, so its box is the boundary."
            )
        return box_outline(bounds)

    def die(self, candidates: tuple[str, ...]) -> GridBoundary | None:
        """The seal ring, or else the first of these layers. One under half the size of another is a macro's."""
        if candidates not in self._dies:
            rings = self._request.tech.seal_ring if self._request.tech else ()
            found = [*filter(None, map(self._seal_ring, rings))]
            found += filter(None, map(self._own_outline, (each for each in candidates if each not in rings)))
            # A process may have an outline that it takes no density over. That still shows the size of the die.
            others = self._request.tech.boundary if self._request.tech and found and not candidates else ()
            outlines = [*found, *filter(None, map(self._own_outline, others))]
            most = max((area_of(each.bounds) for each in outlines), default=0)
            self._dies[candidates] = outline = next((each for each in found if 2 * area_of(each.bounds) >= most), None)
            if outline:
                self._warn_if_small(outline)
        return self._dies[candidates]

    def first_drawn(self, candidates: Sequence[str]) -> GridBoundary | None:
        """The first of a technology's boundary layers that the cell has."""
        if not (present := [each for each in candidates if not self.catalog.resolve(each).is_empty]):
            return None
        self._warn_if_small(outline := self._outline(present[0]))
        return outline

    def drawn(self, expression: str) -> GridBoundary:
        if expression not in self._drawn:
            self._drawn[expression] = self._measured(expression)
        return self._drawn[expression]

    def _seal_ring(self, expression: str) -> GridBoundary | None:
        """A layer that fills most of its own box marks the whole die. Any other is the ring itself."""
        if (choice := self.catalog.resolve(expression)).is_empty:
            return None
        summary = self._pieces(choice, None)
        if (bounds := enclosing(piece.bounds for piece in summary.largest)) is None:
            return None
        if 2 * summary.area > area_of(bounds):
            return self.drawn(expression)
        bounds = _on_half_units(bounds)
        if region := self._request.region:
            bounds = (
                *(max(bounds[0], region[0]), max(bounds[1], region[1])),
                *(min(bounds[2], region[2]), min(bounds[3], region[3])),
            )
            if bounds[0] >= bounds[2] or bounds[1] >= bounds[3]:
                raise RequestError(f"{self._where}: the region lies outside the seal ring {expression}.")
        return GridBoundary(expression, bounds, area_of(bounds))

    def _own_outline(self, expression: str) -> GridBoundary | None:
        """None if the cell lacks the layer, or if what it has there is too small to be more than macros' outlines."""
        choice, whole = self.catalog.resolve(expression), self._request.bounds(self._cell)
        if choice.is_empty or whole is None:
            return None
        store, layers = self._cell.store, {self._cell.layers[key] for key in choice.keys}
        drawing = [cell for cell in bottom_up(store, [self._cell.cell]) if layers & layers_with_shapes(store, [cell])]
        is_placed = self._cell.cell not in drawing and any(map(store.name, drawing))
        summary = self._pieces(choice, None)
        bounds = enclosing(piece.bounds for piece in summary.largest)
        if (is_placed and summary.area < _LEAST_OF_DIE * area_of(whole)) or (
            bounds and 2 * area_of(bounds) < area_of(whole)
        ):
            return None
        return self._outline(expression, summary)

    def _outline(self, expression: str, summary: MaskSummary | None = None) -> GridBoundary:
        """One that is drawn as a line around the die stands for what it encloses."""
        pieces = (summary or self._pieces(self.catalog.resolve(expression), None)).largest
        if any(piece.holes and 2 * piece.area < area_of(piece.bounds) for piece in pieces):
            return self.drawn(f"({expression}) + holes({expression})")._replace(layer=expression)
        return self.drawn(expression)

    def _warn_if_small(self, outline: GridBoundary) -> None:
        whole = self._request.bounds(self._cell)
        if whole and not self._request.region and 2 * area_of(outline.bounds) < area_of(whole):
            self.warnings.append(
                f"{self._where}: the boundary {outline.layer} spans only "
                f"{float(area_of(outline.bounds) / area_of(whole)):.0%} of the cell's box. It may be a macro's outline."
            )

    def _pieces(self, choice: LayerChoice, region: Bounds | None) -> MaskSummary:
        mask, wants = self._request.mask(self._cell, choice), Wants(contact="corner", listed=MOST_PIECES)
        return self._request.run([MaskJob(mask, wants, region)])[0]

    def _measured(self, expression: str) -> GridBoundary:
        choice = self.catalog.resolve(expression)
        mask, summary = self._request.mask(self._cell, choice), self._pieces(choice, self._request.region)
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
        if (share := float(summary.area / area_of(bounds))) < 0.5:
            self.warnings.append(
                f"{self._where}: the boundary {expression} fills only {share:.1%} of its "
                "own box. What a ring encloses is not inside it: name a filled outline."
            )
        return GridBoundary(expression, bounds, summary.area, None if summary.area == area_of(bounds) else mask)


def boundary_text(boundary: Boundary, dbu_um: float, box: str) -> str:
    """`box` is what to call a boundary that is no layer."""
    return f"{boundary.layer or box}, {number_text(boundary.area_um2)} µm², {box_text(boundary.bbox, dbu_um)}"


def box_outline(bounds: Bounds) -> GridBoundary:
    if max(map(abs, bounds)) > COORDINATE_LIMIT:
        raise LimitError("the boundary's box passes the coordinate limit of 2^49 units. Give it in µm.")
    return GridBoundary(None, bounds, area_of(bounds))


def _on_half_units(bounds: Bounds) -> Bounds:
    """Round a box outwards. Slanted edges can cross anywhere, but tiles are cut on half units."""
    left, bottom = (Fraction(math.floor(2 * side), 2) for side in bounds[:2])
    right, top = (Fraction(math.ceil(2 * side), 2) for side in bounds[2:])
    return left, bottom, right, top
