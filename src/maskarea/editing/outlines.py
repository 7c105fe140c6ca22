"""A table's shapes as shapely geometries, in half units."""

import numpy as np
import shapely

from maskarea.base.arrays import Geometries, Integers
from maskarea.editing._native import ShapeTable


class ShapelyShapes:
    """It makes each form once, however many copies there are."""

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
            parts = [shapely.Polygon(shell, holes) for shell, *holes in self._table.form_polygons(form)]
            self._forms[form] = parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
        return self._forms[form]
