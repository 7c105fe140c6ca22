"""The piece or the hole that holds each of some points."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TYPE_CHECKING

from maskarea.base.contact import Contact
from maskarea.base.cpus import thread_count
from maskarea.base.errors import RequestError
from maskarea.base.units import BBox, Number, Units
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.location.pieces import LayerPieces
from maskarea.location.places import Hole, Piece, PointPlace
from maskarea.request.replay import replayable
from maskarea.request.request import Layers, LayoutSource, Region, Request, Scope, as_contact, as_layout, select_cell
from maskarea.request.result import Result
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress

if TYPE_CHECKING:
    from maskarea.base.arrays import Integers
    from maskarea.location.rows import Row, Rows


@dataclass(frozen=True, kw_only=True, slots=True)
class LocatedPiece:
    """A piece that holds a point, or whose hole does."""

    piece: int  # its place in the order of `components`, from 1
    area_dbu2: Number
    area_um2: float
    bbox: BBox
    holes: int


@dataclass(frozen=True, kw_only=True)
class LayerPlaces:
    """One layer or expression."""

    name: str | None
    components: int
    exact: bool  # false if slanted edges took part: then areas are good to about 1e-9
    places: tuple[PointPlace, ...]  # one for each point
    pieces: tuple[LocatedPiece, ...]  # those that the places name, by number
    holes: tuple[Hole, ...]  # likewise


@dataclass(frozen=True, kw_only=True)
class LocateResult(Result):
    """What `locate` returns."""

    top: str
    contact: Contact
    region: BBox | None
    layers: Mapping[str, LayerPlaces]
    _points_um: array[float] = field(repr=False, compare=False)  # x and y in turn


def locate(
    layout: LayoutSource,
    points: Rows,
    *,
    cell: str | None = None,
    layers: Layers = None,
    region: Region = None,
    contact: Contact = "corner",
    tech: Tech = None,
    threads: int | None = None,
    progress: Progress = None,
) -> LocateResult:
    """Find the piece or the hole of each layer at each point. To ask again and again, make a `PieceLocator`.

    Args:
        points: An (n, 2) array, in µm.
        layout, cell, layers, region, contact, tech, threads, progress: As for `components`.
    """
    scope = Scope(layers, region, threads, progress, tech)
    run = partial(locate_in_cell, cell=cell, scope=scope, contact=contact, points_um=_flat(points))
    return replayable(run, layout, only=scope)


def locate_in_cell(
    layout: Layout, cell: str | None, scope: Scope, contact: Contact, points_um: array[float]
) -> LocateResult:
    contact, top = as_contact(contact), select_cell(layout, cell)
    request, threads = Request([layout], [top], scope), thread_count(scope.threads)
    layers = {}
    for choice in request.choices(top):  # one at a time, since each takes memory for all its edges
        pieces = LayerPieces(request, top, choice, contact)
        if request.asked or pieces.count:
            layers[choice.key] = _places(choice.name, pieces, points_um, threads)
    return LocateResult(
        top=top.name,
        dbu_um=float(top.dbu),
        warnings=(*request.warnings(top), *_stray_warnings(request, top, points_um)),
        contact=contact,
        region=request.region_bbox(Units(top.dbu, request.grid)),
        layers=layers,
        _points_um=points_um,
    )


class PieceLocator:
    """One layer or expression, merged once to locate any number of points. Pieces and holes count from 1.

    Args:
        layer: A layer or an expression, such as `"99/0 - 2/0"`.
        layout, cell, region, contact, tech, threads, progress: As for `components`.

    Attributes:
        warnings: What was doubtful in the layout.
    """

    def __init__(
        self,
        layout: LayoutSource,
        layer: str,
        *,
        cell: str | None = None,
        region: Region = None,
        contact: Contact = "corner",
        tech: Tech = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        if not isinstance(layer, str):
            raise RequestError(f"layer must be one string such as '68/20', not {layer!r}.")
        layout = as_layout(layout)
        contact, top = as_contact(contact), select_cell(layout, cell)
        request = Request([layout], [top], Scope(layer, region, threads, progress, tech))
        [choice] = request.choices(top)
        self._pieces = LayerPieces(request, top, choice, contact)
        self.warnings = request.warnings(top)

    @property
    def component_count(self) -> int:
        return self._pieces.count

    def locate(self, point: Row) -> PointPlace:
        """What lies at a point `x, y` in µm."""
        [piece], [hole] = self._pieces.find(_flat([point]))
        return PointPlace.numbered(piece, hole)

    def locate_many(self, points: Rows) -> tuple[Integers, Integers]:
        """The pieces and the holes for an (n, 2) array of points, with 0 for None."""
        import numpy as np

        pieces, holes = self._pieces.find(_flat(points))
        return np.asarray(pieces).astype(np.int64), np.asarray(holes).astype(np.int64)

    def piece(self, number: int) -> Piece:
        if not (hasattr(number, "__index__") and 1 <= number <= self._pieces.count):
            raise RequestError(f"there is no piece {number!r}: the layer has {self._pieces.count:,}, counted from 1.")
        return self._pieces.piece(number)

    def holes(self, piece: int) -> list[Hole]:
        """Those of a piece, by descending area, then by box."""
        return [self._pieces.hole(int(piece), hole + 1) for hole in range(self.piece(piece).holes)]


def _stray_warnings(request: Request, cell: Selection, points_um: array[float]) -> list[str]:
    """A warning if no point is within the cell or the region, which is mostly a slip in the unit."""
    bounds = request.region or request.bounds(cell)
    if bounds is None or not points_um:
        return []
    left, bottom, right, top = (float(side * request.grid) for side in bounds)
    if any(left <= x <= right and bottom <= y <= top for x, y in zip(points_um[::2], points_um[1::2], strict=True)):
        return []
    where = "the region" if request.region else f"cell {cell.name}"
    return [f"{cell.source}: no point lies within {where}. Points are in µm; `maskarea info` shows the extent."]


def _places(name: str | None, layer: LayerPieces, points_um: array[float], threads: int) -> LayerPlaces:
    met: list[tuple[int, int]] = []

    @cache  # equal places are one object
    def place(piece: int, hole: int) -> PointPlace:
        met.append((piece, hole))
        return PointPlace.numbered(piece, hole)

    places = tuple(map(place, *layer.find(points_um, threads)))
    return LayerPlaces(
        name=name,
        components=layer.count,
        exact=layer.exact,
        places=places,
        pieces=tuple(_located(number, layer.piece(number)) for number in sorted({piece for piece, _ in met if piece})),
        holes=tuple(layer.hole(piece, hole) for piece, hole in sorted(met) if hole),
    )


def _located(number: int, piece: Piece) -> LocatedPiece:
    return LocatedPiece(
        piece=number, area_dbu2=piece.area_dbu2, area_um2=piece.area_um2, bbox=piece.bbox, holes=piece.holes
    )


def _flat(points: Rows) -> array[float]:
    from maskarea.location.rows import POINT, as_rows, row_named  # it imports NumPy

    rows = as_rows(points, POINT)
    if (is_nan := rows != rows).any():
        raise RequestError(f"{row_named(rows, int(is_nan.argmax()), POINT)} holds NaN. Give lengths in µm.")
    flat = array("d")
    flat.frombytes(rows.ravel().view("B").data)
    return flat
