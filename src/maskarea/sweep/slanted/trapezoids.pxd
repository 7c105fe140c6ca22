# A mask as trapezoids with upright sides. Each keeps the whole edges that it lies between, and the exact vertices at
# which it begins and ends, so whether two touch is decided exactly.

from maskarea.sweep.slanted.predicates cimport Edge, Vertex, height_at, make_edge, move_vertex, moved_edge, set_vertex

# The most that two shapes share.
cpdef enum Meeting:
    APART
    IN_POINT
    ALONG_EDGE
    IN_AREA

cdef struct Trapezoid:
    Edge lower  # both from left to right
    Edge upper
    Vertex left  # only their x counts
    Vertex right


cdef int find_trapezoids(SlantedSweep* sweep, vector[Trapezoid]* trapezoids, vector[int32_t]* pieces) except -1 nogil
cdef Meeting trapezoid_meeting(const Trapezoid* a, const Trapezoid* b) noexcept nogil
cdef Point first_shared_point(const Trapezoid* a, const Trapezoid* b) noexcept nogil
cdef Box trapezoid_bounds(const Trapezoid* trapezoid) noexcept nogil
cdef int clip_trapezoids(
    vector[Trapezoid]* wholes, vector[Trapezoid]* stencils, vector[Trapezoid]* inside, vector[Trapezoid]* outside
) except -1 nogil


cdef inline Meeting box_meeting(Box a, Box b) noexcept nogil:
    cdef int64_t width = min(a.x2, b.x2) - max(a.x1, b.x1), height = min(a.y2, b.y2) - max(a.y1, b.y1)
    return APART if width < 0 or height < 0 else <Meeting>(<int>IN_POINT + (width > 0) + (height > 0))


cdef inline void set_upright(Trapezoid* made, double x1, double y1, double x2, double y2) noexcept nogil:
    """A rectangle on the grid, which may be a line or a point."""
    set_vertex(&made.left, make_point(x1, y1))
    set_vertex(&made.right, make_point(x2, y2))
    made.lower = make_edge(make_point(x1, y1), make_point(max(x2, x1 + 1), y1))
    made.upper = make_edge(make_point(x1, y2), make_point(max(x2, x1 + 1), y2))


cdef inline void move_trapezoid(Trapezoid* trapezoid, Coord x, Coord y) noexcept nogil:
    trapezoid.lower, trapezoid.upper = moved_edge(trapezoid.lower, x, y), moved_edge(trapezoid.upper, x, y)
    move_vertex(&trapezoid.left, x, y)
    move_vertex(&trapezoid.right, x, y)


cdef inline bint fills_bounds(const Trapezoid* trapezoid, Box bounds) noexcept nogil:
    return (
        bounds.y1 == trapezoid.lower.a.y == trapezoid.lower.b.y
        and bounds.y2 == trapezoid.upper.a.y == trapezoid.upper.b.y
        and bounds.x1 == trapezoid.left.at.x
        and bounds.x2 == trapezoid.right.at.x
        and trapezoid.left.error_x == trapezoid.right.error_x == 0
    )


cdef inline void find_corners(const Trapezoid* trapezoid, Point* corners) noexcept nogil:
    """Four, rounded, anticlockwise from the lower left."""
    cdef double left = trapezoid.left.at.x, right = trapezoid.right.at.x
    corners[0] = make_point(left, height_at(trapezoid.lower, left))
    corners[1] = make_point(right, height_at(trapezoid.lower, right))
    corners[2] = make_point(right, height_at(trapezoid.upper, right))
    corners[3] = make_point(left, height_at(trapezoid.upper, left))
