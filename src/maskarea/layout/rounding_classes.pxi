"""Lets the copies of a small turned cell share their variants.

Each copy in a turned array has a fraction of its own in its offset. But its rounded shape changes only where that
fraction takes a vertex past half way, so a cell of v vertices has at most (v + 1)² shapes, however many copies it has.
"""

cdef enum:
    FEWEST_SHARING = 16  # copies
    MOST_SHARED_VERTICES = 256

cdef double FARTHEST_SHARED = 2.0 ** 26  # nearer than this, doubles err by far less than TIE_SLACK


@cython.final
cdef class RoundingClasses:
    cdef vector[double] steps[2]  # by axis: the fractions at which some vertex rounds the other way, ascending
    cdef unordered_map[int64_t, int32_t] variants  # by class

    cdef bint add(self, const Transform* transform, const Point* points, size_t count) except -1:
        """Add the vertices of one shape. Return False if they rule sharing out."""
        cdef double grid = own_grid(points, count), step
        cdef Point point
        cdef size_t index
        cdef int axis
        for index in range(count):
            point = turned(transform, points[index])
            if grid < 1 or not max(fabs(point.x), fabs(point.y)) < FARTHEST_SHARED:
                return False
            for axis in range(2):
                step = fmod(grid / 2 - (point.y if axis else point.x), grid) - 2 * grid
                while step < 2 + grid:  # one past each end of a fraction's range
                    self.steps[axis].push_back(step)
                    step += grid
        return True

    cdef int64_t class_of(self, Point fraction) noexcept:
        """A number that fractions share if they round every vertex alike, or -1 near a tie."""
        cdef int64_t number = 0
        cdef double value
        cdef const double* steps
        cdef size_t passed
        cdef int axis
        for axis in range(2):
            value = fraction.y if axis else fraction.x
            steps = self.steps[axis].data()
            passed = count_not_above(steps, self.steps[axis].size(), value)
            if min(steps[passed] - value, value - steps[passed - 1]) <= 4 * TIE_SLACK:
                return -1
            number = number << 32 | passed
        return number


cdef RoundingClasses find_rounding_classes(Cell* cell, const Transform* transform):
    """None if the cell places others, has many vertices, or has arcs, whose grid is too fine to share."""
    cdef RoundingClasses classes = RoundingClasses()
    cdef vector[Point] points
    cdef size_t index, vertices = cell.texts.size()
    if child_count(cell) or not cell.unscaled_paths.empty():
        return None
    for own in layers_of(cell):
        vertices += 4 * own.shapes.boxes.size() + own.shapes.outlines.points.size()
        if vertices > MOST_SHARED_VERTICES:
            return None
        for index in range(held_count(own.shapes)):
            held_points(own.shapes, index, &points)
            if not classes.add(transform, points.data(), points.size()):
                return None
    for text in cell.texts:
        point = make_point(text.x, text.y)
        if not classes.add(transform, &point, 1):
            return None
    for index in range(2):
        sort(classes.steps[index].begin(), classes.steps[index].end())
    return classes if 0 < vertices <= MOST_SHARED_VERTICES else None
