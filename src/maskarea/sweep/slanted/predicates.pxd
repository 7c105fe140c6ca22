# Exact tests on points, edges and the crossings of edges. Doubles decide where their error bound allows, and integers
# decide the rest, so no answer depends on rounding.
#
# Every coordinate must be a multiple of 1 / GRID_STEPS, and no two may be over 2^52 apart. Drawn vertices are; take
# any other point through `on_grid`.
#
# Points are ordered by x and then by y. That is the order by x alone in a plane that is sheared a little, in which no
# edge is vertical: an upright edge simply runs forward from its lower end.

from libc.math cimport fabs, rint, sqrt
from libc.stdint cimport int64_t

from maskarea.base.geometry cimport Box, Coord, Point, int128, make_point
from maskarea.sweep.slanted.wide cimport Wide, wide, wide_product, wide_sign, wide_sum, wide_times

cdef extern from *:
    # Eight roundings of a double. No formula below has more than six in a row.
    const double ROUNDING_BOUND "0x1p-50"

cdef enum:
    GRID_STEPS = 1024  # in a half unit

cdef struct Edge:
    Point a
    Point b

# A point of the grid, or the place between grid points at which two edges cross.
cdef struct Vertex:
    Point at  # rounded
    double error_x  # the most that `at` is off. If both are 0, the edges are not set
    double error_y
    Edge first
    Edge second

# A place along an edge, as a fraction of its length. The denominator is positive.
cdef struct EdgeFraction:
    int128 numerator
    int128 denominator

# A coordinate in grid steps.
cdef struct WideRatio:
    Wide numerator
    int128 denominator


cdef inline Edge make_edge(Point a, Point b) noexcept nogil:
    cdef Edge edge
    edge.a, edge.b = a, b
    return edge


cdef inline double length_of(Point a, Point b) noexcept nogil:
    return sqrt((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y))


cdef inline Point on_grid(Point point) noexcept nogil:
    cdef double steps = GRID_STEPS
    return make_point(rint(point.x * steps) / steps, rint(point.y * steps) / steps)


cdef inline int64_t grid_steps(double coordinate) noexcept nogil:
    return <int64_t>(coordinate * <double>GRID_STEPS)


cdef inline bint same_point(Point a, Point b) noexcept nogil:
    return (a.x == b.x) & (a.y == b.y)


cdef inline bint point_before(Point a, Point b) noexcept nogil:
    return a.x < b.x or (a.x == b.x and a.y < b.y)


cdef inline bint same_edge(Edge one, Edge other) noexcept nogil:
    return same_point(one.a, other.a) and same_point(one.b, other.b)


cdef inline int128 exact_cross(Point a, Point b, Point c, Point d) noexcept nogil:
    """The cross product of b - a and d - c, in square grid steps."""
    return (
        <int128>(grid_steps(b.x) - grid_steps(a.x)) * (grid_steps(d.y) - grid_steps(c.y))
        - <int128>(grid_steps(b.y) - grid_steps(a.y)) * (grid_steps(d.x) - grid_steps(c.x))
    )


cdef inline int turn_between(Point a, Point b, Point c, Point d) noexcept nogil:
    """1 if the direction from c to d is left of that from a to b, -1 if it is right of it, 0 if they are parallel."""
    cdef double left = (b.x - a.x) * (d.y - c.y), right = (b.y - a.y) * (d.x - c.x)
    if fabs(left - right) > ROUNDING_BOUND * (fabs(left) + fabs(right)):
        return 1 if left > right else -1
    cdef int128 exact = exact_cross(a, b, c, d)
    return (exact > 0) - (exact < 0)


cdef inline int side_of(Point a, Point b, Point point) noexcept nogil:
    """1 if the point is left of the line from a to b, -1 if it is right of it, 0 if it is on it."""
    return turn_between(a, b, a, point)


cdef inline bint on_one_line(Edge one, Edge other) noexcept nogil:
    return side_of(one.a, one.b, other.b) == 0 and side_of(one.a, one.b, other.a) == 0


cdef inline int winding_step(Point a, Point b, Point point) noexcept nogil:
    """What an edge adds to the winding just right of and above a point."""
    if a.y <= point.y < b.y:
        return side_of(a, b, point) > 0
    if b.y <= point.y < a.y:
        return -(side_of(a, b, point) < 0)
    return 0


cdef inline bint enters(Point a, Point b, Box window) noexcept nogil:
    """Whether an edge passes through the open window."""
    if max(a.x, b.x) <= window.x1 or min(a.x, b.x) >= window.x2:
        return False
    if max(a.y, b.y) <= window.y1 or min(a.y, b.y) >= window.y2:
        return False
    if a.x == b.x or a.y == b.y:
        return True
    cdef bint rising = (a.x < b.x) == (a.y < b.y)
    cdef Point upper = make_point(window.x1 if rising else window.x2, window.y2)
    cdef Point lower = make_point(window.x2 if rising else window.x1, window.y1)
    return side_of(a, b, upper) * side_of(a, b, lower) < 0


cdef inline void set_vertex(Vertex* vertex, Point point) noexcept nogil:
    vertex.at, vertex.error_x, vertex.error_y = point, 0, 0


cdef inline bint is_grid_point(const Vertex* vertex) noexcept nogil:
    return vertex.error_x + vertex.error_y == 0


cdef inline EdgeFraction crossing_fraction(Edge edge, Edge other) noexcept nogil:
    cdef int128 numerator = exact_cross(edge.a, other.a, other.a, other.b)
    cdef int128 denominator = exact_cross(edge.a, edge.b, other.a, other.b)
    return EdgeFraction(-numerator, -denominator) if denominator < 0 else EdgeFraction(numerator, denominator)


cdef inline double edge_span(Edge edge) noexcept nogil:
    return fabs(edge.b.x - edge.a.x) + fabs(edge.b.y - edge.a.y)


cdef inline void set_crossing(Vertex* vertex, Edge first, Edge second) noexcept nogil:
    """Where two edges meet that are not parallel. A crossing on the grid, as at 45 degrees, becomes a point."""
    cdef bint first_is_shorter = edge_span(first) < edge_span(second)  # it gives the smaller error
    cdef Edge edge = first if first_is_shorter else second
    cdef EdgeFraction fraction = crossing_fraction(edge, second if first_is_shorter else first)
    cdef double along = <double>fraction.numerator / <double>fraction.denominator
    cdef double x = along * (edge.b.x - edge.a.x), y = along * (edge.b.y - edge.a.y)
    vertex.at, vertex.first, vertex.second = make_point(edge.a.x + x, edge.a.y + y), first, second
    vertex.error_x = ROUNDING_BOUND * (fabs(x) + fabs(vertex.at.x))
    vertex.error_y = ROUNDING_BOUND * (fabs(y) + fabs(vertex.at.y))
    if first.a.x == first.b.x or second.a.x == second.b.x:
        vertex.at.x, vertex.error_x = first.a.x if first.a.x == first.b.x else second.a.x, 0
    if first.a.y == first.b.y or second.a.y == second.b.y:
        vertex.at.y, vertex.error_y = first.a.y if first.a.y == first.b.y else second.a.y, 0
    cdef Point near = on_grid(vertex.at)
    if fabs(near.x - vertex.at.x) <= vertex.error_x and fabs(near.y - vertex.at.y) <= vertex.error_y:
        if side_of(first.a, first.b, near) == 0 and side_of(second.a, second.b, near) == 0:
            set_vertex(vertex, near)


cdef inline Edge moved_edge(Edge edge, Coord x, Coord y) noexcept nogil:
    return make_edge(make_point(edge.a.x + x, edge.a.y + y), make_point(edge.b.x + x, edge.b.y + y))


cdef inline void move_vertex(Vertex* vertex, Coord x, Coord y) noexcept nogil:
    if is_grid_point(vertex):
        vertex.at = make_point(vertex.at.x + x, vertex.at.y + y)
    else:
        set_crossing(vertex, moved_edge(vertex.first, x, y), moved_edge(vertex.second, x, y))


cdef inline WideRatio exact_coordinate(const Vertex* vertex, int axis) noexcept nogil:
    cdef WideRatio ratio
    if (vertex.error_y if axis else vertex.error_x) == 0:
        ratio.numerator, ratio.denominator = wide(grid_steps(vertex.at.y if axis else vertex.at.x)), 1
        return ratio
    cdef EdgeFraction fraction = crossing_fraction(vertex.first, vertex.second)
    cdef int64_t start = grid_steps(vertex.first.a.y if axis else vertex.first.a.x)
    cdef int64_t end = grid_steps(vertex.first.b.y if axis else vertex.first.b.x)
    ratio.numerator = wide_sum(wide_product(start, fraction.denominator), wide_product(end - start, fraction.numerator))
    ratio.denominator = fraction.denominator
    return ratio


cdef inline int compare_exactly(const Vertex* u, const Vertex* v, int axis) noexcept nogil:
    if not (is_grid_point(u) or is_grid_point(v)) and same_edge(u.first, v.first) and same_edge(u.second, v.second):
        return 0
    cdef WideRatio a = exact_coordinate(u, axis), b = exact_coordinate(v, axis)
    return wide_sign(wide_sum(wide_times(a.numerator, b.denominator), wide_times(b.numerator, -a.denominator)))


cdef inline int compare_along(const Vertex* u, const Vertex* v, int axis) noexcept nogil:
    """The sign of u - v in x (axis 0) or y (axis 1)."""
    cdef double gap = u.at.y - v.at.y if axis else u.at.x - v.at.x
    cdef double error = u.error_y + v.error_y if axis else u.error_x + v.error_x
    if fabs(gap) > error:
        return 1 if gap > 0 else -1
    return compare_exactly(u, v, axis) if error else 0


cdef inline int compare_vertices(const Vertex* u, const Vertex* v) noexcept nogil:
    """-1 if u comes first, 1 if v does, and 0 if they are one point."""
    cdef int order = compare_along(u, v, 0)
    return order if order else compare_along(u, v, 1)


cdef inline int compare_to_vertex(Point point, const Vertex* vertex) noexcept nogil:
    cdef Vertex own
    if fabs(point.x - vertex.at.x) > vertex.error_x:
        return 1 if point.x > vertex.at.x else -1
    set_vertex(&own, point)
    return compare_vertices(&own, vertex)


cdef inline int side_of_vertex(Point a, Point b, const Vertex* vertex) noexcept nogil:
    """As `side_of`."""
    if is_grid_point(vertex):
        return side_of(a, b, vertex.at)
    cdef double left = (b.x - a.x) * (vertex.at.y - a.y), right = (b.y - a.y) * (vertex.at.x - a.x)
    cdef double error = fabs(b.x - a.x) * vertex.error_y + fabs(b.y - a.y) * vertex.error_x
    if fabs(left - right) > error + ROUNDING_BOUND * (fabs(left) + fabs(right)):
        return 1 if left > right else -1
    cdef EdgeFraction fraction = crossing_fraction(vertex.first, vertex.second)
    cdef Wide at_start = wide_product(exact_cross(a, b, a, vertex.first.a), fraction.denominator)
    cdef Wide change = wide_product(exact_cross(a, b, vertex.first.a, vertex.first.b), fraction.numerator)
    return wide_sign(wide_sum(at_start, change))


cdef inline double height_at(Edge edge, double x) noexcept nogil:
    """Rounded, except at the edge's ends. The edge must not be upright."""
    return edge.b.y if x == edge.b.x else edge.a.y + (x - edge.a.x) * (edge.b.y - edge.a.y) / (edge.b.x - edge.a.x)


cdef inline int compare_heights(Edge one, Edge other, const Vertex* vertex) noexcept nogil:
    """1 if the line of `one` is above that of `other` at the vertex's x, -1 if it is below, and 0 if they meet there.

    Both must run from left to right.
    """
    cdef double x = vertex.at.x
    if vertex.error_x == 0:
        if x == one.a.x or x == one.b.x or one.a.y == one.b.y:
            return side_of(other.a, other.b, make_point(x, one.a.y if x == one.a.x else one.b.y))
        if x == other.a.x or x == other.b.x or other.a.y == other.b.y:
            return -side_of(one.a, one.b, make_point(x, other.a.y if x == other.a.x else other.b.y))
    cdef double slope = (one.b.y - one.a.y) / (one.b.x - one.a.x), rise = (x - one.a.x) * slope
    cdef double other_slope = (other.b.y - other.a.y) / (other.b.x - other.a.x)
    cdef double other_rise = (x - other.a.x) * other_slope, start = one.a.y - other.a.y, gap = start + rise - other_rise
    cdef double error = vertex.error_x * (fabs(slope) + fabs(other_slope))
    if fabs(gap) > error + ROUNDING_BOUND * (fabs(start) + fabs(rise) + fabs(other_rise)):
        return 1 if gap > 0 else -1
    # The lines' gap is linear in x, and changes sign where they cross.
    cdef int turn = turn_between(other.a, other.b, one.a, one.b)
    if turn == 0:
        return side_of(other.a, other.b, one.a)
    cdef Vertex crossing
    set_crossing(&crossing, one, other)
    return turn * compare_along(vertex, &crossing, 0)
