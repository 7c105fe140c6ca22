# The value types of all compiled code.
#
# Coordinates are in half database units, because a path of odd width has its edges there.

from libc.math cimport ceil, floor
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from maskarea.base.growing cimport extend

cdef extern from *:
    # Declared narrower than it is: never convert one to or from a Python integer directly.
    ctypedef long long int128 "__int128"
    # Placed coordinates stay below this, so that doubles hold them and areas fit 128 bits with a fraction.
    const int64_t COORD_LIMIT "(int64_t(1) << 50)"

ctypedef int64_t Coord

cdef struct Box:
    Coord x1
    Coord y1
    Coord x2
    Coord y2

# A vertex. It is whole except on arcs, where it is a multiple of 2^-10, so moving it is exact.
cdef struct Point:
    double x
    double y

# Closed outlines, each filled by its own non-zero winding. The first vertex is not repeated.
cdef cppclass Outlines:
    vector[Point] points
    vector[size_t] ends  # outline i is points[ends[i - 1]:ends[i]]

# One of them, in place.
cdef struct Outline:
    const Point* points
    size_t count

# One of eight: with MIRRORED, y is negated first; the low two bits count quarter turns anticlockwise.
ctypedef int32_t Orientation

cdef enum:
    MIRRORED = 4


cdef inline size_t outline_start(const Outlines* outlines, size_t index) noexcept nogil:
    return outlines.ends[index - 1] if index else 0


cdef inline Outline outline_at(const Outlines* outlines, size_t index) noexcept nogil:
    cdef size_t start = outline_start(outlines, index)
    return Outline(outlines.points.data() + start, outlines.ends[index] - start)


cdef inline Point* append_outline(Outlines* outlines, const Point* points, size_t count) except NULL nogil:
    """Return where its points are now."""
    extend(&outlines.points, points, count)
    outlines.ends.push_back(outlines.points.size())
    return outlines.points.data() + outlines.points.size() - count


cdef inline Box make_box(Coord x1, Coord y1, Coord x2, Coord y2) noexcept nogil:
    cdef Box box
    box.x1, box.y1, box.x2, box.y2 = x1, y1, x2, y2
    return box


cdef inline Box no_box() noexcept nogil:
    """The box around nothing: `enclosing` it with another gives the other."""
    return make_box(4 * COORD_LIMIT, 4 * COORD_LIMIT, -4 * COORD_LIMIT, -4 * COORD_LIMIT)


cdef inline bint has_area(Box box) noexcept nogil:
    return (box.x1 < box.x2) & (box.y1 < box.y2)


cdef inline int128 box_area(Box box) noexcept nogil:
    return <int128>(box.x2 - box.x1) * (box.y2 - box.y1)


cdef inline bint overlapping(Box a, Box b) noexcept nogil:
    """Whether two boxes with area share some of it."""
    return (a.x1 < b.x2) & (b.x1 < a.x2) & (a.y1 < b.y2) & (b.y1 < a.y2)


cdef inline bint touching(Box a, Box b) noexcept nogil:
    """Whether two boxes share a point."""
    return (a.x1 <= b.x2) & (b.x1 <= a.x2) & (a.y1 <= b.y2) & (b.y1 <= a.y2)


cdef inline bint contains(Box outer, Box inner) noexcept nogil:
    return (outer.x1 <= inner.x1) & (inner.x2 <= outer.x2) & (outer.y1 <= inner.y1) & (inner.y2 <= outer.y2)


cdef inline bint is_same_box(Box a, Box b) noexcept nogil:
    return contains(a, b) & contains(b, a)


cdef inline Box enclosing(Box a, Box b) noexcept nogil:
    return make_box(min(a.x1, b.x1), min(a.y1, b.y1), max(a.x2, b.x2), max(a.y2, b.y2))


cdef inline Box bounds_of(const Box* boxes, size_t count) noexcept nogil:
    cdef Box bounds = no_box()
    cdef size_t index
    for index in range(count):
        bounds = enclosing(bounds, boxes[index])
    return bounds


cdef inline Box clipped(Box box, Box window) noexcept nogil:
    return make_box(max(box.x1, window.x1), max(box.y1, window.y1), min(box.x2, window.x2), min(box.y2, window.y2))


cdef inline Box moved(Box box, Coord x, Coord y) noexcept nogil:
    return make_box(box.x1 + x, box.y1 + y, box.x2 + x, box.y2 + y)


cdef inline Box widened(Box box, Coord margin) noexcept nogil:
    return make_box(box.x1 - margin, box.y1 - margin, box.x2 + margin, box.y2 + margin)


cdef inline Point make_point(double x, double y) noexcept nogil:
    cdef Point point
    point.x, point.y = x, y
    return point


cdef inline void box_corners(Box box, Point* corners) noexcept nogil:
    """Four, anticlockwise from the lower left."""
    corners[0], corners[1] = make_point(box.x1, box.y1), make_point(box.x2, box.y1)
    corners[2], corners[3] = make_point(box.x2, box.y2), make_point(box.x1, box.y2)


cdef inline Box outline_bounds(const Point* points, size_t count) noexcept nogil:
    """Rounded outwards."""
    cdef Point low = points[0], high = points[0]
    cdef size_t index
    for index in range(1, count):
        low.x, low.y = min(low.x, points[index].x), min(low.y, points[index].y)
        high.x, high.y = max(high.x, points[index].x), max(high.y, points[index].y)
    return make_box(<Coord>floor(low.x), <Coord>floor(low.y), <Coord>ceil(high.x), <Coord>ceil(high.y))


cdef inline Box outline_box(const Outlines* outlines, size_t index) noexcept nogil:
    cdef Outline outline = outline_at(outlines, index)
    return outline_bounds(outline.points, outline.count)


cdef inline Box transposed(Box box) noexcept nogil:
    return make_box(box.y1, box.x1, box.y2, box.x2)


cdef inline Orientation composed(Orientation outer, Orientation inner) noexcept nogil:
    """The orientation that applies `inner` first, then `outer`."""
    return ((outer ^ inner) & MIRRORED) | ((outer - inner if outer & MIRRORED else outer + inner) & 3)


cdef inline void orient(Orientation orientation, Coord* x, Coord* y) noexcept nogil:
    if orientation & MIRRORED:
        y[0] = -y[0]
    if orientation & 1:
        x[0], y[0] = -y[0], x[0]
    if orientation & 2:
        x[0], y[0] = -x[0], -y[0]


cdef inline Point oriented_point(Orientation orientation, Point point) noexcept nogil:
    if orientation & MIRRORED:
        point.y = -point.y
    if orientation & 1:
        point.x, point.y = -point.y, point.x
    if orientation & 2:
        point.x, point.y = -point.x, -point.y
    return point


cdef inline Box oriented_box(Orientation orientation, Box box) noexcept nogil:
    if orientation & MIRRORED:
        box = make_box(box.x1, -box.y2, box.x2, -box.y1)
    if orientation & 1:
        box = make_box(-box.y2, box.x1, -box.y1, box.x2)
    if orientation & 2:
        box = make_box(-box.x2, -box.y2, -box.x1, -box.y1)
    return box


cdef inline int128 floor_divide(int128 dividend, int128 divisor) noexcept nogil:
    cdef int128 quotient = dividend / divisor
    return quotient - 1 if dividend % divisor != 0 and (dividend < 0) != (divisor < 0) else quotient


cdef inline object int128_to_python(int128 value):
    cdef object high = <int64_t>(value >> 64)
    return (high << 64) | <unsigned long long>value


cdef inline int128 int128_from_python(object value) except? -1:
    cdef int64_t high = value >> 64
    cdef unsigned long long low = value & 0xFFFFFFFFFFFFFFFF
    return <int128>high * (<int128>1 << 64) + <int128>low


cdef inline bint is_rectilinear(const Point* points, size_t count) noexcept nogil:
    """Whether an outline has only upright edges, on whole coordinates."""
    cdef Point previous = points[count - 1], point
    cdef size_t index
    for index in range(count):
        point = points[index]
        if (point.x != previous.x and point.y != previous.y) or floor(point.x) != point.x or floor(point.y) != point.y:
            return False
        previous = point
    return True
