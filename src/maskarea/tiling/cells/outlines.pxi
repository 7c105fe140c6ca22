"""Reduces an outline to the edges that matter inside a tile's window.

Outlines are never clipped: a rounded crossing would move an edge off the vertices that lie exactly on it.
"""

from maskarea.base.growing cimport extend
from maskarea.sweep.slanted.predicates cimport enters, side_of, winding_step


cdef inline bint beyond(Point point, Box window, int side) noexcept nogil:
    if side & 1:
        return point.y > window.y2 if side & 2 else point.y < window.y1
    return point.x > window.x2 if side & 2 else point.x < window.x1


cdef inline Point centre(Box window) noexcept nogil:
    return make_point(0.5 * (window.x1 + window.x2), 0.5 * (window.y1 + window.y2))


cdef inline size_t shortcut(Point* points, size_t count, Box window, int side) noexcept nogil:
    """Replace each chain of vertices beyond one side by its chord, in place. Return how many vertices are left."""
    if count == 0:
        return 0
    cdef bint first = beyond(points[0], window, side)
    cdef bint before = beyond(points[count - 1], window, side), here = first, after
    cdef size_t i, kept = 0
    for i in range(count):
        after = beyond(points[i + 1], window, side) if i + 1 < count else first
        if not (before and here and after):
            points[kept] = points[i]
            kept += 1
        before, here = here, after
    return kept


cdef bint may_cover(const Point* points, size_t count, Box window) noexcept nogil:
    if count < 3:
        return False
    cdef Point previous = points[count - 1]
    cdef long winding = 0
    cdef size_t i
    for i in range(count):
        if enters(previous, points[i], window):
            return True
        winding += winding_step(previous, points[i], centre(window))
        previous = points[i]
    return winding != 0


cdef int keep_near(const Point* points, size_t count, Box bounds, Box window, Outlines* out) except -1 nogil:
    """Append an outline with the same winding in the window and few vertices away from it, unless it covers nothing.

    Every edge that touches the window keeps its endpoints. `points` must not lie in `out`, which may move.
    """
    cdef size_t start = out.points.size()
    extend(&out.points, points, count)
    cdef Point* kept = out.points.data() + start
    if bounds.x1 < window.x1:
        count = shortcut(kept, count, window, 0)
    if bounds.y1 < window.y1:
        count = shortcut(kept, count, window, 1)
    if bounds.x2 > window.x2:
        count = shortcut(kept, count, window, 2)
    if bounds.y2 > window.y2:
        count = shortcut(kept, count, window, 3)
    if may_cover(kept, count, window):
        out.points.resize(start + count)
        out.ends.push_back(start + count)
    else:
        out.points.resize(start)
    return 0


cdef bint slants_in(const Point* points, size_t count, Box window) noexcept nogil:
    """Whether an edge that is not on a line of the grid passes through the open window."""
    cdef Point a, b
    cdef size_t i
    for i in range(count):
        a, b = points[i - 1 if i else count - 1], points[i]
        if (a.x == b.x and a.x == floor(a.x)) or (a.y == b.y and a.y == floor(a.y)):
            continue
        if enters(a, b, window):
            return True
    return False


cdef inline Point clamped(Point point, Box window) noexcept nogil:
    return make_point(
        min(max(floor(point.x), <double>window.x1), <double>window.x2),
        min(max(floor(point.y), <double>window.y1), <double>window.y2),
    )


cdef int go_round(Point a, Point b, Box window, vector[Point]* out) except -1 nogil:
    """Continue from `a` to `b`, both pressed into the window. A slanted edge between them must not enter it."""
    cdef Point tail = clamped(a, window), head = clamped(b, window)
    if tail.x != head.x and tail.y != head.y:  # the edge passes a corner, so go round that corner
        if ((a.x < b.x) == (a.y < b.y)) == (side_of(a, b, centre(window)) < 0):
            out.push_back(make_point(tail.x, head.y))
        else:
            out.push_back(make_point(head.x, tail.y))
    if tail.x != head.x or tail.y != head.y:
        out.push_back(head)
    return 0


cdef int straighten(const Point* points, size_t count, Box window, Outlines* out) except -1 nogil:
    """Append a rectilinear outline inside the window with the same winding there. `slants_in` must be false.

    The result may run to and fro along the window's sides. One that collapses to under four vertices is left out.
    """
    cdef size_t i, start = out.points.size()
    for i in range(count):
        go_round(points[i - 1 if i else count - 1], points[i], window, &out.points)
    if out.points.size() - start < 4:
        out.points.resize(start)
    else:
        out.ends.push_back(out.points.size())
    return 0


cdef inline Coord steps_outside(Point start, Coord x, Coord y, Box window) noexcept nogil:
    """How many steps of (x, y) towards the window can be taken without passing the side that faces them."""
    cdef Coord steps = 0
    if x:
        steps = max(steps, <Coord>floor_divide((window.x1 if x > 0 else window.x2) - <Coord>start.x, x))
    if y:
        steps = max(steps, <Coord>floor_divide((window.y1 if y > 0 else window.y2) - <Coord>start.y, y))
    return steps


cdef Point drawn_in(Point end, Point other, Box window) noexcept nogil:
    """For an edge that enters the window, the last grid point on it before it does; or `end`, if that is inside."""
    cdef Coord x = <Coord>(other.x - end.x), y = <Coord>(other.y - end.y), parts = gcd(x, y)
    x, y = x // parts, y // parts
    cdef Coord steps = steps_outside(end, x, y, window)
    return make_point(end.x + steps * x, end.y + steps * y)


cdef inline int go_to(Point point, vector[Point]* out) except -1 nogil:
    if out.empty() or out.back().x != point.x or out.back().y != point.y:
        out.push_back(point)
    return 0


cdef bint is_on_grid(const Point* points, size_t count) noexcept nogil:
    cdef size_t i
    for i in range(count):
        if floor(points[i].x) != points[i].x or floor(points[i].y) != points[i].y:
            return False
    return True


cdef int shorten_edges(const Point* points, size_t count, Box frame, vector[Point]* out) except -1 nogil:
    cdef Point a, b, entry, leaving
    cdef size_t i
    for i in range(count):
        a, b = points[i - 1 if i else count - 1], points[i]
        if (a.x != b.x or a.y != b.y) and enters(a, b, frame):
            entry, leaving = drawn_in(a, b, frame), drawn_in(b, a, frame)
            go_round(a, entry, frame, out)
            go_to(entry, out)
            go_to(leaving, out)
            go_to(clamped(leaving, frame), out)
            a = leaving
        go_round(a, b, frame, out)
    if out.size() > 1 and out.front().x == out.back().x and out.front().y == out.back().y:
        out.pop_back()
    return 0


cdef int forget_far_vertices(Outlines* outlines, Box window) except -1 nogil:
    """End each edge at a grid point on it just outside the window, so that the tiles along a long edge are equal."""
    cdef Box frame = widened(window, 1)
    cdef Outlines near
    cdef vector[Point] shortened
    cdef size_t index
    for index in range(outlines.ends.size()):
        outline = outline_at(outlines, index)
        if is_on_grid(outline.points, outline.count):
            shortened.clear()
            shorten_edges(outline.points, outline.count, frame, &shortened)
            outline = Outline(shortened.data(), shortened.size())
        if outline.count:
            keep_near(outline.points, outline.count, outline_bounds(outline.points, outline.count), window, &near)
    swap[Outlines](outlines[0], near)
    return 0
