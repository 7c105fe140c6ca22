"""Cuts outlines, and Boolean results of trapezoids, into trapezoids; and finds how two trapezoids meet.

The sweep goes slab by slab between vertices and crossings, and pays for each edge that is live in a slab. It is meant
for one shape and the few that cut it.
"""

from maskarea.base.errors import LimitError

from maskarea.sweep.boxes._native cimport is_inside
from maskarea.sweep.slanted.predicates cimport side_of

cdef double FARTHEST = 2.0 ** 35
cdef double SLACK = 2.0 ** -15  # in half units: several roundings at FARTHEST, and far below any drawn distance
cdef double VERTEX_STEPS = 1024  # to a half unit; see `Point`
cdef double ROUNDING = 2.0 ** -50


cdef inline double slope(const Line* line) noexcept nogil:
    return (line.right.y - line.left.y) / (line.right.x - line.left.x)


cdef inline int sign(double value, double noise) noexcept nogil:
    return (value > noise) - (value < -noise)


cdef int compare_at(const Line* a, const Line* b, double x) noexcept nogil:
    """1 if `a` is above `b` at x, -1 if it is below, and 0 if they meet there."""
    if x == a.left.x or x == a.right.x:
        return side_of(b.left, b.right, a.left if x == a.left.x else a.right)
    if x == b.left.x or x == b.right.x:
        return -side_of(a.left, a.right, b.left if x == b.left.x else b.right)
    cdef double rise_a = (x - a.left.x) * slope(a), rise_b = (x - b.left.x) * slope(b)
    cdef double noise = ROUNDING * (fabs(rise_a) + fabs(rise_b))
    if x * VERTEX_STEPS != floor(x * VERTEX_STEPS):  # it is a rounded crossing
        noise += SLACK * fabs(slope(a) - slope(b))
    return sign((a.left.y - b.left.y) + (rise_a - rise_b), noise)


cdef Meeting trapezoid_meeting(const Trapezoid* a, const Trapezoid* b) noexcept nogil:
    """If one of them is a line or a point, the answer tells only whether they are APART."""
    cdef double left = max(a.x1, b.x1), right = min(a.x2, b.x2)
    if right < left - SLACK:
        return APART
    # How far each one's top is above the other's floor. Both are linear in x, and are nowhere both negative.
    cdef int a_left = compare_at(&a.upper, &b.lower, left), b_left = compare_at(&b.upper, &a.lower, left)
    if right <= left + SLACK:
        if a_left < 0 or b_left < 0:
            return APART
        if a_left and b_left and compare_at(&a.upper, &a.lower, left) > 0 and compare_at(&b.upper, &b.lower, left) > 0:
            return ALONG_EDGE
        return IN_POINT
    cdef int a_right = compare_at(&a.upper, &b.lower, right), b_right = compare_at(&b.upper, &a.lower, right)
    cdef int reach = min(max(a_left, a_right), max(b_left, b_right))
    if reach:
        return IN_AREA if reach > 0 else APART
    return ALONG_EDGE if (a_left == 0 and a_right == 0) or (b_left == 0 and b_right == 0) else IN_POINT


cdef int add_trapezoid(TrapezoidSweep* sweep, const Trapezoid* trapezoid, int32_t operand) except -1 nogil:
    """Add to operand 0 or 1."""
    cdef int64_t unit = <int64_t>1 << (32 * operand)
    sweep.waiting.push_back(SlabEdge(trapezoid.lower, trapezoid.x1, trapezoid.x2, unit, -1))
    sweep.waiting.push_back(SlabEdge(trapezoid.upper, trapezoid.x1, trapezoid.x2, -unit, -1))
    return 0


cdef int add_slanted_outline(TrapezoidSweep* sweep, const Point* points, size_t count) except -1 nogil:
    """It must be the only shape, or others could cancel it."""
    cdef Point a, b
    cdef size_t index
    for index in range(count):
        a, b = points[index - 1 if index else count - 1], points[index]
        if max(fabs(b.x), fabs(b.y)) > FARTHEST:
            with gil:
                raise LimitError(
                    "a slanted shape lies over 2^34 database units from the origin, too far to tell what it touches. "
                    "Choose the cell that draws it with --cell."
                )
        if a.x < b.x:
            sweep.waiting.push_back(SlabEdge(Line(a, b), a.x, b.x, 1, -1))
        elif b.x < a.x:
            sweep.waiting.push_back(SlabEdge(Line(b, a), b.x, a.x, -1, -1))
    return 0


cdef bint starts_later(const SlabEdge& a, const SlabEdge& b) noexcept nogil:
    return a.x1 > b.x1


cdef inline int compare_after(const Line* a, const Line* b, double x) noexcept nogil:
    """As `compare_at`, just right of x. Only edges on one line are equal."""
    cdef int order = compare_at(a, b, x)
    return order if order else sign(slope(a) - slope(b), 0)


cdef inline double crossing(const Line* a, const Line* b) noexcept nogil:
    if b.left.y != b.right.y and a.left.y == a.right.y:  # a level edge may be long, and would cost digits
        a, b = b, a
    cdef double across = b.right.x - b.left.x, up = b.right.y - b.left.y, width = a.right.x - a.left.x
    cdef double gap = (b.left.x - a.left.x) * up - (b.left.y - a.left.y) * across
    return a.left.x + width * gap / (width * up - (a.right.y - a.left.y) * across)


cdef int update_live(TrapezoidSweep* sweep, double left) except -1 nogil:
    """Leave the edges that go on from `left`, from the lowest up. They are nearly in order already."""
    cdef size_t index, place, kept = 0
    cdef SlabEdge edge
    while not sweep.waiting.empty() and sweep.waiting.back().x1 <= left + SLACK:
        sweep.live.push_back(sweep.waiting.back())
        sweep.waiting.pop_back()
    for index in range(sweep.live.size()):
        edge = sweep.live[index]
        if edge.x2 > left + SLACK:
            place = kept
            while place and compare_after(&sweep.live[place - 1].line, &edge.line, left) > 0:
                sweep.live[place] = sweep.live[place - 1]
                place -= 1
            sweep.live[place] = edge
            kept += 1
    sweep.live.resize(kept)
    return 0


cdef double slab_end(const TrapezoidSweep* sweep, double left) noexcept nogil:
    """The next vertex, or the first crossing before it."""
    cdef const SlabEdge* live = sweep.live.data()
    cdef double vertex = live[0].x2 if sweep.waiting.empty() else sweep.waiting.back().x1, end
    cdef size_t index
    for index in range(sweep.live.size()):
        vertex = min(vertex, live[index].x2)
    end = vertex
    for index in range(1, sweep.live.size()):
        if compare_at(&live[index - 1].line, &live[index].line, vertex) > 0:
            end = min(end, max(left + 2 * SLACK, crossing(&live[index - 1].line, &live[index].line)))
    return vertex if end >= vertex - SLACK else end


cdef inline bint same_line(const Line* a, const Line* b) noexcept nogil:
    return a.left.x == b.left.x and a.left.y == b.left.y and a.right.x == b.right.x and a.right.y == b.right.y


cdef int fill_slab(TrapezoidSweep* sweep, double left, double right, int operator) except -1 nogil:
    cdef SlabEdge* live = sweep.live.data()
    cdef SlabEdge* lower = NULL
    cdef Trapezoid* before
    cdef int64_t windings = 0
    cdef size_t index
    for index in range(sweep.live.size()):
        windings += live[index].change
        if is_inside(operator, windings) == (lower != NULL):
            continue
        if index + 1 < sweep.live.size() and compare_after(&live[index].line, &live[index + 1].line, left) == 0:
            continue
        if lower == NULL:
            lower = &live[index]
            continue
        before = &sweep.trapezoids[lower.trapezoid] if lower.trapezoid >= 0 else NULL
        if before != NULL and before.x2 == left and same_line(&before.upper, &live[index].line):
            before.x2 = right
        else:
            lower.trapezoid = sweep.trapezoids.size()
            sweep.trapezoids.push_back(Trapezoid(left, right, lower.line, live[index].line))
        lower = NULL
    return 0


cdef int resolve_trapezoids(TrapezoidSweep* sweep, int operator) except -1 nogil:
    """Fill `sweep.trapezoids` with where the operands' windings satisfy an operator of boolean.pxd."""
    cdef double left = 0, right
    cdef size_t work = 0
    sweep.trapezoids.clear()
    sweep.live.clear()
    sort(sweep.waiting.begin(), sweep.waiting.end(), starts_later)
    while not (sweep.live.empty() and sweep.waiting.empty()):
        if sweep.live.empty():
            left = sweep.waiting.back().x1
        update_live(sweep, left)
        if not sweep.live.empty():
            right = slab_end(sweep, left)
            fill_slab(sweep, left, right, operator)
            left = right
        work += sweep.live.size()
        if work >> 20:
            work = 0
            with gil:
                PyErr_CheckSignals()
    return 0
