"""A table's shapes as shapely geometries, in half units."""

import numpy as np
import shapely

from maskarea.base.arrays import Geometries, Integers
from maskarea.editing._native import ShapeTable
from maskarea.sweep.slanted._native import filled_outline


class ShapelyShapes:
    """Builds shapely geometries. Each distinct polygon is built once, however many copies there are."""

    def __init__(self, table: ShapeTable) -> None:
        self._table = table
        self._forms: dict[int, shapely.Geometry] = {}

    def of(self, shapes: Integers) -> Geometries:
        rows = self._table.describe(np.ascontiguousarray(shapes))
        bounds, forms = rows[:, :4], rows[:, 4]
        is_polygon = forms >= 0
        is_rectangle = ~is_polygon & (bounds[:, :2] < bounds[:, 2:]).all(axis=1)
        geometries = np.full(len(rows), shapely.Polygon(), object)
        geometries[is_rectangle] = shapely.box(*bounds[is_rectangle].T)
        copies = np.array([self._form(form) for form in forms[is_polygon].tolist()], object)
        shifts = np.repeat(bounds[is_polygon, :2], shapely.get_num_coordinates(copies), axis=0)
        geometries[is_polygon] = shapely.transform(copies, lambda points: points + shifts)
        return geometries

    def _form(self, form: int) -> shapely.Geometry:
        if form not in self._forms:
            outline = shapely.Polygon(self._table.form_outline(form))
            if outline.is_valid and not outline.is_empty:
                filled: shapely.Geometry = outline
            elif boxes := self._table.form_boxes(form):
                filled = shapely.union_all(shapely.box(*np.transpose(boxes)))
            else:
                filled = _filled(outline)
            self._forms[form] = shapely.simplify(filled, 0)  # an edge with a vertex on it is still one edge
        return self._forms[form]


def _filled(outline: shapely.Polygon) -> shapely.Geometry:
    """What an outline that touches or crosses itself covers, by non-zero winding."""
    polygons = filled_outline(shapely.get_coordinates(outline).tolist())
    return shapely.MultiPolygon([(shell, holes) for shell, *holes in polygons])
