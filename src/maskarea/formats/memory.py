"""Layouts from objects in memory: gdstk cells, shapely geometries and rectangles."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt

from maskarea.base.errors import RequestError
from maskarea.base.layer_keys import spelt_layer
from maskarea.base.tolerances import VERTEX_NOISE
from maskarea.formats.csv.header import DEFAULT_LAYER
from maskarea.layout import limits
from maskarea.layout._native import Role, Store, add_array, add_boxes, add_outlines, add_text
from maskarea.layout.layout import IN_MEMORY, Layout, errors_naming
from maskarea.layout.linking import Draft, unify_names

if TYPE_CHECKING:
    import gdstk
    import shapely

Coordinates = npt.NDArray[np.float64]


def from_rectangles(rectangles: npt.ArrayLike | Mapping[Any, npt.ArrayLike], *, dbu_um: float = 0.001) -> Layout:
    """A layout of rectangles.

    Args:
        rectangles: An (n, 4) array of opposite corners `x1, y1, x2, y2` in µm, which makes the layer "mask",
            or a mapping from layer names to such arrays.
        dbu_um: The database unit. A corner that is not on its grid is an error.
    """
    builder = _Builder(dbu_um)
    cell = builder.store.new_cell("TOP", Role.DEFINED)
    for key, corners in _by_layer(rectangles):
        try:
            array = np.asarray(corners, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise RequestError(f"The rectangles of layer {key} are not an (n, 4) array of numbers.") from None
        if array.shape != (0,) and (array.ndim != 2 or array.shape[1] != 4):
            raise RequestError(f"The rectangles of layer {key} must be an (n, 4) array, not {array.shape}.")
        boxes = builder.on_grid(array.reshape(-1, 4), f"layer {key}")
        if builder.first_rounded:
            raise RequestError(f"{builder.first_rounded} is off the grid of {dbu_um:g} µm. Give a finer dbu_um.")
        add_boxes(builder.store, cell, builder.store.layer_index(key), boxes)
    return _as_layout(builder.draft())


def from_shapely(
    geometry: shapely.Geometry | Iterable[shapely.Geometry] | Mapping[Any, Any], *, dbu_um: float = 0.001
) -> Layout:
    """A layout of shapely polygons.

    Args:
        geometry: Polygons or collections of them in µm, which make the layer "mask", or a mapping from layer names
            to such.
        dbu_um: The database unit. Vertices are rounded to it, with a warning if one moves.
    """
    import shapely

    builder = _Builder(dbu_um)
    cell = builder.store.new_cell("TOP", Role.DEFINED)
    for key, given in _by_layer(geometry):
        pending = list(given)[::-1] if isinstance(given, Iterable) else [given]
        outlines = []
        while pending:
            part = pending.pop()
            if isinstance(part, shapely.Polygon):
                outlines.append(_keyhole_outline(shapely.orient_polygons(part)))
            elif isinstance(part, shapely.MultiPolygon | shapely.GeometryCollection):
                pending += list(part.geoms)[::-1]
            else:
                raise RequestError(f"Layer {key} holds a {type(part).__name__}, but only polygons have area.")
        builder.add_outlines(cell, key, outlines)
    return _as_layout(builder.draft())


def from_gdstk(cell: gdstk.Cell, *, dbu_um: float = 0.001, unit_um: float = 1) -> Layout:
    """A layout of a gdstk cell and the cells that it places. Paths are taken as the polygons that gdstk makes.

    Args:
        cell: The top cell.
        dbu_um: The database unit. Vertices are rounded to it, with a warning if one moves.
        unit_um: The length of 1 in the cell's coordinates.
    """
    import gdstk

    if not isinstance(cell, gdstk.Cell):
        raise RequestError(f"Expected a gdstk.Cell, not {type(cell).__name__}. For a library, pass one of its cells.")
    return _as_layout(gdstk_draft([cell], dbu_um, unit_um))


def gdstk_draft(cells: Sequence[gdstk.Cell], dbu_um: float = 0.001, unit_um: float = 1) -> Draft:
    import gdstk

    builder = _Builder(dbu_um, unit_um)
    store = builder.store
    indices = {id(cell): store.new_cell(cell.name, Role.DEFINED) for cell in cells}
    pending = list(cells)
    while pending:
        parent = pending.pop()
        index = indices[id(parent)]
        _add_gdstk_shapes(builder, index, parent)
        for reference in parent.references:
            child: Any = reference.cell
            if isinstance(child, gdstk.RawCell):
                raise RequestError(f"Cell {child.name} is a RawCell, which shows no shapes. Use gdstk.read_gds.")
            if isinstance(child, str):
                target = store.new_cell(child, Role.MISSING)
            elif (target := indices.get(id(child), -1)) < 0:
                target = indices[id(child)] = store.new_cell(child.name, Role.DEFINED)
                pending.append(child)
            if not (0 < reference.magnification < np.inf and np.isfinite(reference.rotation)):
                raise RequestError(f"A reference in cell {parent.name} has no usable magnification or rotation.")
            transform = (reference.x_reflection, reference.magnification, np.degrees(reference.rotation))
            builder.repeat(index, target, transform, reference.origin, reference.repetition)
    return builder.draft()


def _add_gdstk_shapes(builder: _Builder, index: int, cell: gdstk.Cell) -> None:
    store = builder.store

    def holder(repetition: gdstk.Repetition) -> int:
        if repetition.size <= 1:
            return index
        group = store.new_cell("", Role.GROUP)
        builder.repeat(index, group, (False, 1, 0), (0, 0), repetition)
        return group

    outlines: dict[tuple[int, str], list[Coordinates]] = {}
    for polygon in [*cell.polygons, *(polygon for path in cell.paths for polygon in path.to_polygons())]:
        key = f"{polygon.layer}/{polygon.datatype}"
        outlines.setdefault((holder(polygon.repetition), key), []).append(np.asarray(polygon.points))
    for (target, key), points in outlines.items():
        builder.add_outlines(target, key, points)
    for label in cell.labels:
        x, y = builder.on_grid(np.array(label.origin), f"label {label.text}")
        layer = store.layer_index(f"{label.layer}/{label.texttype}")
        add_text(store, holder(label.repetition), layer, label.text, x, y)


def _by_layer(given: Any) -> list[tuple[str, Any]]:
    if not isinstance(given, Mapping):
        return [(DEFAULT_LAYER, given)]
    given = {spelt_layer(key): shapes for key, shapes in given.items()}
    if wrong := [key for key in given if not isinstance(key, str) or not key]:
        raise RequestError(f'A layer is named by a string such as "met1" or "68/20", not by {wrong[0]!r}.')
    return list(given.items())


def _keyhole_outline(polygon: shapely.Polygon) -> Coordinates:
    """One outline for a polygon with holes: it goes out to each hole and back along the same two sides.

    The way is axis-parallel so that a rectilinear polygon stays rectilinear.
    """
    rings = [
        np.array(ring.coords).reshape(-1, 2 + polygon.has_z)[:, :2] for ring in (polygon.exterior, *polygon.interiors)
    ]
    parts = [rings[0]]
    for hole in rings[1:]:
        start, bend = rings[0][:1], np.array([[hole[0, 0], rings[0][0, 1]]])
        parts += [bend, hole, bend, start]
    return np.concatenate(parts)


class _Builder:
    def __init__(self, dbu_um: float, unit_um: float = 1) -> None:
        for name, value in (("dbu_um", dbu_um), ("unit_um", unit_um)):
            if not (isinstance(value, int | float) and 0 < value < np.inf):
                raise RequestError(f"{name} must be a positive number, not {value!r}.")
        self.store = Store()
        self.dbu = Fraction(f"{dbu_um:.12g}")
        self.scale = float(Fraction(f"{unit_um:.12g}") / self.dbu)
        self.first_rounded = ""

    def on_grid(self, lengths: Coordinates, owner: str) -> Coordinates:
        """Lengths as half units, rounded to whole units, half away from zero."""
        if not np.isfinite(lengths).all():
            raise RequestError(f"A coordinate of {owner} is {lengths[~np.isfinite(lengths)][0]}, but must be finite.")
        if lengths.size and np.abs(lengths).max() >= 2**49 / self.scale:
            raise limits.too_far(f"A coordinate of {owner}")
        units = lengths * self.scale
        whole = np.trunc(units + np.copysign(0.5, units))
        moved = np.abs(units - whole) > VERTEX_NOISE + 1e-15 * np.abs(units)
        if not self.first_rounded and moved.any():
            self.first_rounded = f"The coordinate {lengths[moved][0]} of {owner}"
        return np.ascontiguousarray(2 * whole)

    def add_outlines(self, cell: int, key: str, outlines: list[Coordinates]) -> None:
        if outlines:
            points = self.on_grid(np.concatenate(outlines), f"layer {key}")
            add_outlines(self.store, cell, self.store.layer_index(key), points, [len(each) for each in outlines])

    def repeat(
        self, parent: int, cell: int, transform: tuple[bool, float, float], origin: Any, repetition: gdstk.Repetition
    ) -> None:
        owner = f"a repetition or reference in cell {self.store.name(parent)}"
        origins, steps, counts = np.array([origin], dtype=np.float64), np.zeros((2, 2)), (1, 1)
        if repetition.size > 1 and repetition.columns and repetition.rows:
            counts = (repetition.columns, repetition.rows)
            steps = np.diag(repetition.spacing) if repetition.spacing else np.array([repetition.v1, repetition.v2])
        elif repetition.size > 1:
            origins = origins + repetition.get_offsets()
        # As in a GDSII array, it is the whole span that lies on the grid.
        sizes = np.array(counts, dtype=np.float64)[:, None]
        (column_x, column_y), (row_x, row_y) = (self.on_grid(steps * sizes, owner) / sizes).tolist()
        columns, rows = (counts[0], column_x, column_y), (counts[1], row_x, row_y)
        for x, y in self.on_grid(origins, owner).tolist():
            add_array(self.store, parent, cell, transform, (x, y), columns, rows)

    def draft(self) -> Draft:
        draft = Draft(self.store, self.dbu)
        if self.first_rounded:
            draft.warnings.append(
                f"{self.first_rounded}, and any like it, is rounded to the grid of {float(self.dbu):g} µm. "
                "A finer dbu_um keeps more."
            )
        with errors_naming(IN_MEMORY):
            unify_names(self.store)
        return draft


def _as_layout(draft: Draft) -> Layout:
    with errors_naming(IN_MEMORY):
        return Layout(draft, IN_MEMORY, "memory")
