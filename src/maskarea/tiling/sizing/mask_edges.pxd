from maskarea.sweep.slanted._native cimport Rings

# An edge of a merged mask, which is on its left.
cdef struct MaskEdge:
    Point a
    Point b
    Point direction  # of length 1, from the drawn edge: `a` and `b` may be rounded crossings
    int32_t previous  # -1 at a side of the window
    int32_t next


cdef int link_edges(const Rings* rings, Box window, bint inverted, vector[MaskEdge]* edges) except -1 nogil


cdef inline double cross_of(Point u, Point v) noexcept nogil:
    return u.x * v.y - u.y * v.x


cdef inline double dot_of(Point u, Point v) noexcept nogil:
    return u.x * v.x + u.y * v.y


cdef inline Point offset_between(Point start, Point end) noexcept nogil:
    end.x -= start.x
    end.y -= start.y
    return end


cdef inline Point advanced(Point start, Point direction, double length) noexcept nogil:
    start.x += direction.x * length
    start.y += direction.y * length
    return start
