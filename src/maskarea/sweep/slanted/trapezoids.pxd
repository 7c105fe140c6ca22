# Slanted shapes as trapezoids with upright sides.
#
# A trapezoid keeps the whole edges that it lies between, never their clipped ends, so contact at a drawn vertex is
# decided exactly. Only the x at which two edges cross is rounded, and SLACK absorbs that.

# The most that two shapes share.
cpdef enum Meeting:
    APART
    IN_POINT
    ALONG_EDGE
    IN_AREA

cdef struct Line:
    Point left
    Point right

cdef struct Trapezoid:
    double x1
    double x2
    Line lower
    Line upper

cdef struct SlabEdge:
    Line line
    double x1
    double x2
    int64_t change  # of the windings above it, as in boolean.pxd
    int64_t trapezoid  # the last one that had it for a floor, or -1

# Add the operands, then `resolve_trapezoids`, which leaves the sweep ready for other operands.
cdef cppclass TrapezoidSweep:
    vector[Trapezoid] trapezoids  # the result; no two share area
    vector[SlabEdge] waiting
    vector[SlabEdge] live


cdef Meeting trapezoid_meeting(const Trapezoid* a, const Trapezoid* b) noexcept nogil
cdef int add_trapezoid(TrapezoidSweep* sweep, const Trapezoid* trapezoid, int32_t operand) except -1 nogil
cdef int add_slanted_outline(TrapezoidSweep* sweep, const Point* points, size_t count) except -1 nogil
cdef int resolve_trapezoids(TrapezoidSweep* sweep, int operator) except -1 nogil


cdef inline Meeting box_meeting(Box a, Box b) noexcept nogil:
    cdef int64_t width = min(a.x2, b.x2) - max(a.x1, b.x1), height = min(a.y2, b.y2) - max(a.y1, b.y1)
    return APART if width < 0 or height < 0 else <Meeting>(<int>IN_POINT + (width > 0) + (height > 0))


cdef inline double height_at(const Line* line, double x) noexcept nogil:
    return line.left.y + (x - line.left.x) * (line.right.y - line.left.y) / (line.right.x - line.left.x)


cdef inline Trapezoid upright(double x1, double y1, double x2, double y2) noexcept nogil:
    """A rectangle, which may be a line or a point."""
    cdef Trapezoid made
    made.x1, made.x2 = x1, x2
    made.lower.left, made.lower.right = make_point(x1, y1), make_point(max(x2, x1 + 1), y1)
    made.upper.left, made.upper.right = make_point(x1, y2), make_point(max(x2, x1 + 1), y2)
    return made


cdef inline void find_corners(const Trapezoid* trapezoid, Point* corners) noexcept nogil:
    """Four, anticlockwise from the lower left."""
    corners[0] = make_point(trapezoid.x1, height_at(&trapezoid.lower, trapezoid.x1))
    corners[1] = make_point(trapezoid.x2, height_at(&trapezoid.lower, trapezoid.x2))
    corners[2] = make_point(trapezoid.x2, height_at(&trapezoid.upper, trapezoid.x2))
    corners[3] = make_point(trapezoid.x1, height_at(&trapezoid.upper, trapezoid.x1))
