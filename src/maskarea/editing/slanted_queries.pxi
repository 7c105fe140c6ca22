# What slanted shapes add to each query. The index finds them by their bounds, and this file looks at those found.
#
# Each method takes the rows and the shapes of those pairs, and the queries in half units.

import numpy as np

from maskarea.sweep.slanted.predicates cimport GRID_STEPS, exact_cross, on_grid, point_before


cdef inline Point turned_right(Point point, int axis, bint forwards) noexcept:
    """Where a point is in a plane in which a ray runs to the right."""
    cdef double along = point.y if axis else point.x
    return make_point(along if forwards else -along, point.x if axis else point.y)


cdef double first_hit(const vector[Edge]* edges, Point origin) noexcept:
    """How far right of a point the closed shape begins, or infinity. A ray that only leaves it there does not hit."""
    cdef double nearest = INFINITY
    cdef size_t index
    cdef Point a, b
    if is_wound(edges, origin):
        return 0
    for index in range(edges.size()):
        a, b = edges[0][index].a, edges[0][index].b
        if b.y < a.y:
            a, b = b, a
        if a.y == origin.y == b.y:
            if max(a.x, b.x) > origin.x:
                nearest = min(nearest, max(0.0, min(a.x, b.x) - origin.x))
        elif a.y <= origin.y <= b.y and side_of(a, b, origin) > 0:
            # One division, so that shapes that are hit at one point tie.
            nearest = min(nearest, <double>exact_cross(a, b, a, origin) / (b.y - a.y) / (<double>GRID_STEPS) ** 2)
    return nearest


@cython.final
cdef class SlantedQueries:
    cdef ShapeTable table
    cdef Outlines near
    cdef vector[Edge] edges  # of the shape in hand near the window, from the lower left corner of its bounds
    cdef FineWindow window  # likewise
    cdef Point shift

    def __init__(self, ShapeTable table):
        self.table = table

    cdef int look_at(self, size_t number, const double[:, ::1] queries, Py_ssize_t row) except -1:
        cdef const Shape* shape = &self.table.shapes[number]
        cdef const double* ends = &queries[row, 0]
        cdef const double* others = ends + queries.shape[1] - 2
        PyErr_CheckSignals()
        self.shift = make_point(shape.bounds.x1, shape.bounds.y1)
        cdef double x = self.shift.x, y = self.shift.y
        cdef Point low = on_grid(make_point(min(ends[0], others[0]) - x, min(ends[1], others[1]) - y))
        cdef Point high = on_grid(make_point(max(ends[0], others[0]) - x, max(ends[1], others[1]) - y))
        self.window = FineWindow(low, high)
        rings_near(boundary_of(&self.table.forms[shape.form]), box_around(low, high), &self.near)
        return list_edges(&self.near, &self.edges)

    def meet(self, const int64_t[:] rows, const int64_t[:] shapes, const double[:, ::1] queries, bint with_sides):
        """Whether each shape meets its point or window."""
        cdef unsigned char[::1] met = np.zeros(len(rows), np.uint8)
        cdef Py_ssize_t pair
        cdef Edge edge
        for pair in range(len(rows)):
            self.look_at(shapes[pair], queries, rows[pair])
            if with_sides or (self.window.low.x < self.window.high.x and self.window.low.y < self.window.high.y):
                met[pair] = is_wound(&self.edges, self.window.low)
                for edge in self.edges:
                    met[pair] = met[pair] or edge_meets(edge, self.window, with_sides)
        return met.base.view(np.bool_)

    def areas(self, const int64_t[:] rows, const int64_t[:] shapes, const int64_t[:, ::1] windows):
        """What each shape covers of its window."""
        cdef double[::1] areas = np.zeros(len(rows))
        cdef const Shape* shape
        cdef Py_ssize_t pair
        cdef Box window
        for pair in range(len(rows)):
            PyErr_CheckSignals()
            shape = &self.table.shapes[shapes[pair]]
            window = clipped(box_in_row(&windows[rows[pair], 0]), shape.bounds)
            if has_area(window):
                window = moved(window, -shape.bounds.x1, -shape.bounds.y1)
                rings_near(&self.table.forms[shape.form].outline, window, &self.near)
                areas[pair] = sweep_rings(&self.near, window, False, False).area
        return areas.base

    def crossings(self, const int64_t[:] rows, const int64_t[:] shapes, const double[:, ::1] lines):
        """For each edge that a line meets and is not parallel to: the index of its pair, and its two ends."""
        cdef Py_ssize_t pair
        cdef Edge edge
        cdef Point a, b
        cdef bint is_upright
        pairs, ends = [], []
        for pair in range(len(rows)):
            self.look_at(shapes[pair], lines, rows[pair])
            is_upright = lines[rows[pair], 0] == lines[rows[pair], 2]
            for edge in self.edges:
                a, b = edge.a, edge.b
                if (a.x != b.x if is_upright else a.y != b.y) and edge_meets(edge, self.window, True):
                    if point_before(b, a):
                        a, b = b, a
                    pairs.append(pair)
                    ends.append((a.x + self.shift.x, a.y + self.shift.y, b.x + self.shift.x, b.y + self.shift.y))
        return np.array(pairs, np.int64), np.array(ends).reshape(-1, 4)

    def distances(
        self, const int64_t[:] rows, const int64_t[:] shapes, const double[:, ::1] rays, int axis, bint forwards
    ):
        """For rays as lines from their origins, how far each runs to its shape. It is infinity if the line misses."""
        cdef double[::1] distances = np.empty(len(rows))
        cdef Py_ssize_t pair
        cdef size_t index
        cdef Edge* edge
        cdef Point origin, end
        for pair in range(len(rows)):
            self.look_at(shapes[pair], rays, rows[pair])
            for index in range(self.edges.size()):
                edge = &self.edges[index]
                edge.a, edge.b = turned_right(edge.a, axis, forwards), turned_right(edge.b, axis, forwards)
            origin = turned_right(self.window.low if forwards else self.window.high, axis, forwards)
            end = turned_right(self.window.high if forwards else self.window.low, axis, forwards)
            distances[pair] = first_hit(&self.edges, origin)
            if distances[pair] > end.x - origin.x:  # out there, an edge may be a chord
                distances[pair] = INFINITY
        return distances.base
