"""A mask that can be edited, with an area, pieces and spatial queries that stay current."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.base.layer_keys import LayerSpec, spelt_layer
from maskarea.base.suggest import listed
from maskarea.base.units import Number, Real
from maskarea.drawn.drawn_cell import Direction
from maskarea.editing._native import Editor
from maskarea.editing.mask_batch import NONE, MaskBatch
from maskarea.editing.store import MaskStore
from maskarea.formats.csv.header import DEFAULT_LAYER
from maskarea.layout import limits
from maskarea.layout._native import Walker
from maskarea.layout.layout import Layout, errors_naming
from maskarea.layout.selection import Selection
from maskarea.location.pieces import merged_layer
from maskarea.location.rows import RECTANGLE, STEP, PolygonLike, Row, Rows, as_unit, is_rectangle, row_text
from maskarea.request.request import LayoutSource, Request, Scope, as_contact, as_layout, select_cell
from maskarea.tech.layers import LayerChoice
from maskarea.tech.technology import Tech

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon

ShapeRef = int | np.integer[Any] | Row  # a shape's number, or a rectangle exactly as it is in the mask
Corners = tuple[float, float, float, float]


class Mask:
    """One flat layer of shapes that can be added, removed and moved. Lengths are in µm, and areas in µm².

    A rectangle or a window is two opposite corners `x1, y1, x2, y2`. Each shape has a number, which it keeps and which
    is never given again. A call that raises a `MaskareaError` changes nothing. One thread at a time may use a mask.

    Args:
        rectangles: An (n, 4) array, or a list of anything that `add` takes. Row i becomes shape i.
        dbu_um: The database unit. Edges lie on multiples of half of it.
        contact: Under `"corner"` any contact joins; under `"edge"`, contact in a point alone does not.

    Attributes:
        batch: The same queries, and `add`, for arrays.
        warnings: What was doubtful in the layout that the mask was made from.
    """

    def __init__(
        self, rectangles: Rows | Sequence[PolygonLike] = (), *, dbu_um: Real = 0.001, contact: Contact = "corner"
    ) -> None:
        self._store = MaskStore(as_unit(dbu_um), as_contact(contact) == "corner")
        self._transactions: list[Transaction] = []
        self.warnings: tuple[str, ...] = ()
        self.batch = MaskBatch(self._store)
        self.batch.add(rectangles)

    @classmethod
    def from_layout(
        cls,
        layout: LayoutSource,
        layer: LayerSpec | None = None,
        *,
        cell: str | None = None,
        tech: Tech = None,
        contact: Contact = "corner",
        dbu_um: Real | None = None,
    ) -> Mask:
        """A mask of a layer or an expression. The layout is not changed.

        A layer or a union gives a shape for each placed copy of each drawn shape. Any other expression gives a shape
        for each of its pieces, in the order of `components`.

        Args:
            layout: A `Layout`, or the path of a file.
            layer: A layer or an expression. Default: the only one.
            cell, tech: As for `area`.
            dbu_um: A database unit that divides the layout's, for edits that need a finer grid.
        """
        return DrawnLayer.choose(as_layout(layout), spelt_layer(layer), cell, tech).mask(contact, dbu_um)

    def __len__(self) -> int:
        return self._store.table.present_count

    def __iter__(self) -> Iterator[int]:
        """The shapes' numbers, in ascending order. Edits do not disturb it."""
        return iter(_ascending(self._store.table.numbers()))

    def __repr__(self) -> str:
        return f"<Mask of {len(self):,} shapes>"

    # Edits

    def add(self, rectangle: PolygonLike) -> int:
        """Add a rectangle or any polygon, and return its number.

        A polygon is an (n, 2) array of vertices, which is filled by the non-zero rule, or a shapely Polygon or
        MultiPolygon.
        """
        if not is_rectangle(rectangle):
            return int(self.batch.add([rectangle])[0])
        return self._store.editor.add(self._store.grid.on_grid([cast("Row", rectangle)], RECTANGLE))

    def remove(self, shape: ShapeRef) -> None:
        """Remove a whole shape. Of equal rectangles given by their corners, the one with the highest number goes."""
        self._store.editor.remove(self._number(shape))

    def move(self, shape: ShapeRef, dx: float, dy: float) -> None:
        self._store.editor.move(self._number(shape), *self._store.grid.on_grid([(dx, dy)], STEP)[0].tolist())

    def transaction(self) -> Transaction:
        """A `with` block whose edits are undone if it raises, or by its `rollback()`. Blocks may be nested."""
        return Transaction(self._store.editor, self._transactions)

    # Area and connectivity

    @property
    def dbu_um(self) -> float:
        return float(self._store.grid.dbu)

    @property
    def exact(self) -> bool:
        """False while the mask has slanted shapes: then areas are good to about 1e-9."""
        return not self._store.table.slanted_count

    @property
    def area(self) -> float:
        """The covered area in µm², with overlaps counted once."""
        return self._store.grid.area_um2(self._store.tiles.area())

    @property
    def area_dbu2(self) -> Number:
        """The covered area in square database units: an int when it is exact and whole."""
        return self._store.grid.area_dbu2(self._store.tiles.area(), self.exact)

    @property
    def component_count(self) -> int:
        return self._store.tiles.piece_count()

    def density(self, window: Row) -> float:
        """The share of a window that is covered, from 0 to 1."""
        return float(self.batch.density([window])[0])

    def piece_of(self, shape: ShapeRef) -> int | None:
        """The number of a shape's piece, from 0 to below `component_count`. It holds until the next edit."""
        piece = int(self.batch.piece_of([self._number(shape)])[0])
        return None if piece == NONE else piece

    def connected(self, a: ShapeRef, b: ShapeRef) -> bool:
        """Whether two shapes are on one piece. Either may also be a point `x, y`, for the shapes there."""
        return bool((self._pieces(a) & self._pieces(b)) - {NONE})

    # Spatial queries. Shapes, windows and lines include their edges and ends.

    def bounds(self, shape: ShapeRef) -> Corners:
        """Left, bottom, right and top."""
        return tuple(self.batch.bounds([self._number(shape)])[0].tolist())

    def polygon(self, shape: ShapeRef) -> Polygon | MultiPolygon:
        """What a shape covers, for shapely."""
        polygon: Polygon | MultiPolygon = self.batch.polygon([self._number(shape)])[0]
        return polygon

    def shapes_at(self, point: Row) -> list[int]:
        """The shapes that cover a point `x, y`, in ascending order."""
        return _ascending(self.batch.shapes_at([point])[1])

    def piece_at(self, point: Row) -> int | None:
        """The piece of the first of `shapes_at`, if there is one."""
        shapes = self.shapes_at(point)
        return self.piece_of(shapes[0]) if shapes else None

    def shapes_in(self, window: Row, *, touching: bool = True) -> list[int]:
        """The shapes that meet a window, in ascending order. With `touching=False`, those that share area with it."""
        return _ascending(self.batch.shapes_in([window], touching=touching)[1])

    def count_in(self, window: Row) -> int:
        """How many shapes `shapes_in` would list, without the time that takes."""
        return int(self.batch.count_in([window])[0])

    def drawn_area_in(self, window: Row) -> float:
        """The sum of the areas that the shapes have inside a window, with overlaps counted each time."""
        return float(self.batch.drawn_area_in([window])[0])

    def crossings(self, line: Row) -> list[tuple[int, Corners]]:
        """The (shape, edge) of each edge across a horizontal or vertical line, from its first end to its second."""
        _, shapes, edges = self.batch.crossings([line])
        return list(zip(shapes.tolist(), map(tuple, edges.tolist()), strict=True))

    def ray(self, origin: Row, direction: Direction) -> tuple[int, float] | None:
        """The first (shape, distance) on the way "left", "right", "down" or "up" from a point, if there is one.

        A shape that the ray starts in is hit at distance 0. One that it only leaves at its origin is not hit.
        """
        shapes, distances = self.batch.ray([origin], direction)
        return None if shapes[0] == NONE else (int(shapes[0]), float(distances[0]))

    def _pieces(self, given: ShapeRef) -> set[int]:
        if isinstance(given, Sequence | np.ndarray) and len(given) == 2:
            return set(self.batch.piece_of(self.shapes_at(given)).tolist())
        return set(self.batch.piece_of([self._number(given)]).tolist())

    def _number(self, shape: ShapeRef) -> int:
        if isinstance(shape, int | np.integer):
            if isinstance(shape, bool) or abs(int(shape)) >> 62:
                raise RequestError(f"{shape} is not a shape's number. Use one from `add` or from a query.")
            return int(shape)
        corners = self._store.grid.on_grid([shape], RECTANGLE)[0]
        if (number := self._store.tiles.find_rectangle(corners)) < 0:
            raise RequestError(
                f"the mask has no rectangle {row_text(self._store.grid.microns(corners))}. Give the corners of one "
                "whole rectangle, as it was drawn or added: not a part of one, nor the box around a polygon."
            )
        return number


class Transaction:
    """What `with mask.transaction()` gives. The edits of a block that ends normally stay."""

    def __init__(self, editor: Editor, under_way: list[Transaction]) -> None:
        self._editor, self._under_way = editor, under_way

    def __enter__(self) -> Transaction:
        self._mark = self._editor.start_log()
        self._under_way.append(self)
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type:
                self.rollback()
        finally:
            self._under_way.remove(self)
            if not self._under_way:
                self._editor.end_log()

    def rollback(self) -> None:
        """Undo the edits made so far in this block. The block goes on."""
        if self not in self._under_way:
            raise RequestError("this transaction has ended. Call rollback() inside its `with` block.")
        self._editor.undo(self._mark)
        for inner in self._under_way:
            inner._mark = min(inner._mark, self._mark)


class DrawnLayer(NamedTuple):
    """The layer of a cell that a mask is made from."""

    source: str
    selection: Selection
    choice: LayerChoice
    warnings: tuple[str, ...]
    request: Request

    @classmethod
    def choose(cls, layout: Layout, layer: str | None, cell: str | None, tech: Tech) -> DrawnLayer:
        if not isinstance(layer, str | None):
            raise RequestError(f"layer must be one string such as '68/20', not {layer!r}.")
        selection = select_cell(layout, cell)
        request = Request([layout], [selection], Scope(layer, tech=tech))
        choices = request.choices(selection) or [LayerChoice(DEFAULT_LAYER, None, Expression.of(()))]
        if len(choices) > 1:
            raise RequestError(
                f"{layout.source} has {len(choices)} layers, and a mask is one. Choose it with --layer: "
                f"{listed([choice.key for choice in choices], 100)}."
            )
        return cls(layout.source, selection, choices[0], request.warnings(selection), request)

    def mask(self, contact: Contact, dbu_um: Real | None) -> Mask:
        grid = self.request.grid  # the layout's unit, unless the expression has lengths that need a finer one
        dbu = grid if dbu_um is None else as_unit(dbu_um)
        if (scale := grid / dbu).denominator != 1:
            raise RequestError(f"dbu_um must divide the layout's {float(grid):g} µm, and {float(dbu):g} does not.")
        mask = Mask(dbu_um=dbu, contact=contact)
        mask.warnings = self.warnings
        with errors_naming(self.source):
            if all(node.is_leaf or node.operator == Operator.OR for node in self.choice.expression.nodes()):
                walker = Walker(self.selection, self.choice.keys)
                self._check_fits(walker.bounds or (), dbu)
                mask._store.table.load(walker.shapes(), int(scale))
            else:
                self._check_fits([2 * side for side in self.request.bounds(self.selection) or ()], dbu)
                merged, _ = merged_layer(self.request, self.selection, self.choice, contact)
                mask._store.table.load_pieces(merged, int(scale))
        return mask

    def _check_fits(self, halves: Sequence[int | Fraction], dbu: Fraction) -> None:
        if self.request.grid / dbu * max([1, *halves, *(-side for side in halves)]) >= 2**50:
            raise limits.too_far(f"on a grid of {float(dbu):g} µm, layer {self.choice.key}")


def _ascending(shapes: Integers) -> list[int]:
    shapes.sort()
    numbers: list[int] = shapes.tolist()
    return numbers
