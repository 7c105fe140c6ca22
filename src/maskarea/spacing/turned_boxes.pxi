"""Boxes for the pair sweep, in axes that are turned to suit the shapes.

The upright boxes of long parallel diagonals all overlap, which would make every pair a candidate.
"""

from maskarea.tiling._native cimport cross_of, dot_of


cdef double area_along(const vector[Point]* offsets, Point axis) noexcept nogil:
    cdef double area = 0
    cdef size_t index
    for index in range(offsets.size()):
        area += fabs(dot_of(axis, offsets[0][index]) * cross_of(axis, offsets[0][index]))
    return area


cdef Point best_axis(const vector[Point]* offsets) noexcept nogil:
    """For segments with these offsets: along the one with the largest box, if that makes the boxes much smaller."""
    cdef Point upright = make_point(1, 0), axis = upright
    cdef size_t index
    for index in range(offsets.size()):
        if fabs(offsets[0][index].x * offsets[0][index].y) > fabs(axis.x * axis.y):
            axis = offsets[0][index]
    if axis.y == 0:
        return upright
    axis = make_point(axis.x / hypot(axis.x, axis.y), axis.y / hypot(axis.x, axis.y))
    return axis if 2 * area_along(offsets, axis) < area_along(offsets, upright) else upright


cdef inline Box turned_box(const Point* points, int count, Point axis, Coord margin) noexcept nogil:
    cdef double left = 1e300, bottom = 1e300, right = -1e300, top = -1e300, x, y
    cdef int index
    for index in range(count):
        x, y = dot_of(axis, points[index]), cross_of(axis, points[index])
        left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
    return widened(make_box(<Coord>left, <Coord>bottom, <Coord>right, <Coord>top), margin)
