"""Answers batches of queries on the axis-parallel shapes of a table. Coordinates are quarter units: see sources.pxi.

Each forest is built by the first query that needs it.
"""

import numpy as np

from maskarea.trees._native import AreaTree, CountTree, WindowTree

from maskarea.trees._native cimport Forest, IntervalTree, Item, SegmentTree, Tag, find_nearest, list_crossed, try_window
from maskarea.trees.ranges.corners cimport Corner, corner_of
from maskarea.trees.ranges.z_order cimport z_order


cdef inline Box point_at(Coord x, Coord y) noexcept:
    return make_box(x, y, x, y)


cdef inline Box inside_of(Box window) noexcept:
    """A window without its sides. A side that is off the grid stays, since no shape's edge can lie on it."""
    return make_box(window.x1 | 1, window.y1 | 1, (window.x2 - 1) | 1, (window.y2 - 1) | 1)


cdef inline bint misses(ShapeTable table, const Shape* shape, Box window) noexcept:
    """Whether a polygon misses a window that its bounds meet."""
    cdef const Form* form = &table.forms[shape.form]
    cdef Box box = moved(window, -2 * shape.bounds.x1, -2 * shape.bounds.y1)
    cdef size_t index
    box = make_box((box.x1 + 1) >> 1, (box.y1 + 1) >> 1, box.x2 >> 1, box.y2 >> 1)  # the same test in half units
    for index in range(form.boxes.size()):
        if touching(form.boxes[index], box):
            return False
    return True


cdef inline bint spans(Box window, Box bounds) noexcept:
    """Whether a window is as wide or as high as some bounds that it meets. It then meets their connected shape."""
    return ((window.x1 <= 2 * bounds.x1) & (2 * bounds.x2 <= window.x2)) | (
        (window.y1 <= 2 * bounds.y1) & (2 * bounds.y2 <= window.y2)
    )


@cython.final
cdef class Index:
    cdef ShapeTable table
    cdef int64_t patience  # of `try_window`
    cdef readonly dict forests  # by name
    cdef vector[Tag] found
    cdef vector[int32_t] here
    cdef vector[uint64_t] seen  # by shape: the last query that found it
    cdef uint64_t query

    def __init__(self, ShapeTable table, int64_t patience):
        self.table, self.patience = table, patience
        self.forests = {
            "points": ShapeForest(SegmentTree, table, COVERS),
            "windows": ShapeForest(WindowTree, table, COVERS),
            "slanted points": ShapeForest(SegmentTree, table, SLANTED_BOUNDS),
            "slanted windows": ShapeForest(WindowTree, table, SLANTED_BOUNDS),
            "counts": ShapeForest(CountTree, table, BOUNDS),
            "polygon points": ShapeForest(SegmentTree, table, POLYGON_BOUNDS),
            "areas": ShapeForest(AreaTree, table, BOXES),
            "horizontal edges": ShapeForest(IntervalTree, table, HORIZONTAL_EDGES),
            "vertical edges": ShapeForest(IntervalTree, table, VERTICAL_EDGES),
        }

    cdef int start_query(self) except -1:
        self.found.clear()
        self.query += 1
        self.seen.resize(self.table.shapes.size())
        return 0

    cdef inline bint is_new(self, int32_t shape) noexcept:
        """Whether this query meets a shape for the first time."""
        cdef bint is_new = self.seen[shape] != self.query
        self.seen[shape] = self.query
        return is_new

    cdef int add_met(self, Box window, vector[int32_t]* shapes) except -1:
        """Append the owners of `found`, each once, less the compact polygons that only their bounds brought in."""
        cdef size_t index, kept = shapes.size(), doubtful = 0
        cdef const Shape* shape
        cdef int32_t number
        cdef bint is_sure
        shapes.resize(kept + self.found.size())
        cdef int32_t* met = shapes.data()
        cdef Tag* found = self.found.data()
        for index in range(self.found.size()):  # without branches, so that the reads of the table overlap
            number = met[kept] = found[doubtful].owner = found[index].owner
            shape = &self.table.shapes[number]
            is_sure = (shape.form < 0) | (shape.is_compact & spans(window, shape.bounds))
            kept += is_sure
            doubtful += not is_sure
        for index in range(doubtful):
            number = met[kept] = found[index].owner
            shape = &self.table.shapes[number]
            kept += not misses(self.table, shape, window) if shape.is_compact else self.is_new(number)
        shapes.resize(kept)
        return 0

    def meeting(self, const int64_t[:, ::1] queries, bint with_sides=True, bint slanted=False):
        """For points or windows, the rows and the shapes that they meet. With `slanted`, it is by their bounds."""
        cdef Forest points = self.forests["slanted points" if slanted else "points"]
        cdef Forest windows = self.forests["slanted windows" if slanted else "windows"]
        cdef vector[int32_t] shapes
        cdef vector[pair[size_t, size_t]] stretches  # of `shapes`, by row
        cdef size_t row, index, place = 0
        cdef Box window
        cdef bint are_points = queries.shape[1] == 2
        stretches.resize(len(queries))
        for row in z_order[int64_t](queries):
            PyErr_CheckSignals()
            window = point_at(queries[row, 0], queries[row, 1]) if are_points else box_in_row(&queries[row, 0])
            if not with_sides:
                window = inside_of(window)
            if window.x1 > window.x2 or window.y1 > window.y2:
                continue
            self.start_query()
            if are_points:
                points.search(window, &self.found)
            elif not try_window(points, window, self.patience, &self.found):
                self.found.clear()
                points.search(point_at(window.x1, window.y1), &self.found)
                windows.search(window, &self.found)
            stretches[row].first = shapes.size()
            self.add_met(window, &shapes)
            stretches[row].second = shapes.size()
        cdef int64_t[:, ::1] pairs = np.empty((2, shapes.size()), np.int64)
        for row in range(stretches.size()):
            for index in range(stretches[row].first, stretches[row].second):
                pairs[0, place], pairs[1, place] = row, shapes[index]
                place += 1
        return pairs.base[0], pairs.base[1]

    def count(self, const int64_t[:, ::1] windows):
        """How many shapes meet each window.

        The range trees count bounds. A polygon is in one piece, so if its bounds meet the window and it does not,
        they hold a corner of the window. Only those few are looked at.
        """
        cdef Forest counts = self.forests["counts"], polygons = self.forests["polygon points"]
        cdef int64_t[::1] totals = np.empty(len(windows), np.int64)
        cdef size_t row
        cdef Tag tag
        cdef int number
        cdef Corner corner
        cdef Box window
        for row in z_order[int64_t](windows):
            PyErr_CheckSignals()
            window = box_in_row(&windows[row, 0])
            totals[row] = counts.total(window)
            self.start_query()
            for number in range(4):
                corner = corner_of(window, number)
                polygons.search(point_at(corner.x, corner.y), &self.found)
            for tag in self.found:
                totals[row] -= self.is_new(tag.owner) and misses(self.table, &self.table.shapes[tag.owner], window)
        return totals.base

    def drawn_area(self, const int64_t[:, ::1] windows):
        """In square half units."""
        cdef Forest areas = self.forests["areas"]
        cdef double[::1] totals = np.empty(len(windows))
        cdef size_t row
        for row in z_order[int64_t](windows):
            PyErr_CheckSignals()
            totals[row] = <double>areas.total(box_in_row(&windows[row, 0])) / 4
        return totals.base

    def crossings(self, const int64_t[:, ::1] lines):
        """For horizontal and vertical lines, a row for each edge across one: its row, its shape, x1, y1, x2, y2."""
        cdef Forest horizontal = self.forests["horizontal edges"], vertical = self.forests["vertical edges"]
        cdef vector[Item] edges
        cdef vector[int64_t] table
        cdef size_t row
        cdef int64_t[6] cells
        cdef Item edge
        cdef Box line, box
        cdef bint is_upright
        for row in range(<size_t>len(lines)):
            PyErr_CheckSignals()
            line = box_in_row(&lines[row, 0])
            is_upright = line.x1 == line.x2
            line = line if is_upright else transposed(line)
            list_crossed(horizontal if is_upright else vertical, line.x1, line.y1, line.y2, &edges)
            for edge in edges:
                box = edge.box if is_upright else transposed(edge.box)
                cells = [row, edge.tag.owner, box.x1, box.y1, box.x2, box.y2]
                table.insert(table.end(), &cells[0], &cells[0] + 6)
        return as_integers(&table).reshape(-1, 6)

    cdef int32_t lowest_at(self, Forest points, Coord across, Coord along, int axis) except -2:
        """The lowest number of a shape at a point, or -1."""
        cdef Box point = point_at(across, along) if axis else point_at(along, across)
        self.start_query()
        self.here.clear()
        points.search(point, &self.found)
        self.add_met(point, &self.here)
        return -1 if self.here.empty() else dereference(min_element(self.here.begin(), self.here.end()))

    def rays(self, const int64_t[:, ::1] origins, int axis, bint forwards):
        """For each ray along an axis, the first shape past its origin or -1, and the coordinate at which it is hit."""
        cdef Forest points = self.forests["points"]
        cdef Forest edges = self.forests["horizontal edges" if axis else "vertical edges"]
        cdef int64_t[::1] shapes = np.empty(len(origins), np.int64), places = np.empty(len(origins), np.int64)
        cdef size_t row
        cdef Coord across, start, hit = 0
        for row in z_order[int64_t](origins):
            PyErr_CheckSignals()
            across, places[row] = origins[row, 1 - axis], origins[row, axis]
            start = places[row] | 1 if forwards else (places[row] - 1) | 1
            shapes[row] = self.lowest_at(points, across, start, axis)
            if shapes[row] < 0 and find_nearest(edges, across, start, forwards, &hit):
                shapes[row], places[row] = self.lowest_at(points, across, hit, axis), hit
        return shapes.base, places.base
