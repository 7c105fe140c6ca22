# The covered trapezoids of the sweep's map, and how two trapezoids meet.

from maskarea.sweep.slanted.predicates cimport compare_along, compare_heights


cdef inline const Point* edge_after(const Point* edge, const Point* last, const Vertex* vertex) noexcept nogil:
    """Of a stretch, the edge that goes on to the right of the vertex."""
    cdef Vertex end
    while edge < last:
        set_vertex(&end, edge[1])
        if compare_along(&end, vertex, 0) > 0:
            break
        edge += 1
    return edge


cdef int find_trapezoids(SlantedSweep* sweep, vector[Trapezoid]* trapezoids, vector[int32_t]* pieces) except -1 nogil:
    """Append them, after a sweep `with_slabs`. To get the piece of each too, call `find_slanted_pieces` first."""
    cdef vector[const Point*] edges  # by stretch: how far it has been used
    cdef const Point* lower
    cdef const Point* upper
    cdef const Vertex* end
    cdef Trapezoid made
    for stretch in sweep.stretches:
        edges.push_back(stretch.first)
    for slab in sweep.slabs:
        made.left, end = sweep.vertices[slab.left].vertex, &sweep.vertices[slab.right].vertex
        lower, upper = edges[slab.lower], edges[slab.upper]
        while compare_along(&made.left, end, 0) < 0:
            lower = edge_after(lower, sweep.stretches[slab.lower].last, &made.left)
            upper = edge_after(upper, sweep.stretches[slab.upper].last, &made.left)
            made.lower, made.upper = make_edge(lower[0], lower[1]), make_edge(upper[0], upper[1])
            set_vertex(&made.right, lower[1] if lower[1].x < upper[1].x else upper[1])
            if compare_along(&made.right, end, 0) > 0:
                made.right = end[0]
            trapezoids.push_back(made)
            if pieces != NULL:
                pieces.push_back(sweep.stretch_pieces[slab.lower])
            made.left = made.right
        edges[slab.lower], edges[slab.upper] = lower, upper
    return 0


cdef inline double height_error(Edge edge, const Vertex* vertex) noexcept nogil:
    """The most by which `height_at` the vertex is off."""
    if edge.a.y == edge.b.y or (vertex.error_x == 0 and (vertex.at.x == edge.a.x or vertex.at.x == edge.b.x)):
        return 0
    cdef double slope = fabs(edge.b.y - edge.a.y) / (edge.b.x - edge.a.x)
    return vertex.error_x * slope + 2 * ROUNDING_BOUND * (fabs(edge.a.y) + fabs(edge.b.y))


cdef Box trapezoid_bounds(const Trapezoid* trapezoid) noexcept nogil:
    """A box with area that surely holds it."""
    cdef Edge lower = trapezoid.lower, upper = trapezoid.upper
    cdef const Vertex* lowest = &trapezoid.left if lower.a.y < lower.b.y else &trapezoid.right
    cdef const Vertex* highest = &trapezoid.right if upper.a.y < upper.b.y else &trapezoid.left
    cdef double bottom = max(height_at(lower, lowest.at.x) - height_error(lower, lowest), min(lower.a.y, lower.b.y))
    cdef double top = min(height_at(upper, highest.at.x) + height_error(upper, highest), max(upper.a.y, upper.b.y))
    cdef Box box = make_box(
        <Coord>floor(trapezoid.left.at.x - trapezoid.left.error_x),
        <Coord>floor(bottom),
        <Coord>ceil(trapezoid.right.at.x + trapezoid.right.error_x),
        <Coord>ceil(top),
    )
    return make_box(box.x1, box.y1, max(box.x2, box.x1 + 1), max(box.y2, box.y1 + 1))


cdef inline const Vertex* later(const Vertex* a, const Vertex* b) noexcept nogil:
    return a if compare_along(a, b, 0) >= 0 else b


cdef inline const Vertex* earlier(const Vertex* a, const Vertex* b) noexcept nogil:
    return a if compare_along(a, b, 0) <= 0 else b


cdef Meeting trapezoid_meeting(const Trapezoid* a, const Trapezoid* b) noexcept nogil:
    """If one of them is a line or a point, the answer tells only whether they are APART."""
    cdef const Vertex* left = later(&a.left, &b.left)
    cdef const Vertex* right = earlier(&a.right, &b.right)
    cdef int width = compare_along(right, left, 0)
    if width < 0:
        return APART
    # Whether each one's top is above the other's floor. Both gaps are linear in x, and are nowhere both negative.
    cdef int a_left = compare_heights(a.upper, b.lower, left), b_left = compare_heights(b.upper, a.lower, left)
    if width == 0:
        if a_left < 0 or b_left < 0:
            return APART
        if a_left and b_left and compare_heights(a.upper, a.lower, left) and compare_heights(b.upper, b.lower, left):
            return ALONG_EDGE
        return IN_POINT
    cdef int a_right = compare_heights(a.upper, b.lower, right), b_right = compare_heights(b.upper, a.lower, right)
    cdef int reach = min(max(a_left, a_right), max(b_left, b_right))
    if reach:
        return IN_AREA if reach > 0 else APART
    return ALONG_EDGE if (a_left == 0 and a_right == 0) or (b_left == 0 and b_right == 0) else IN_POINT


cdef Point first_shared_point(const Trapezoid* a, const Trapezoid* b) noexcept nogil:
    """Of two that meet, rounded."""
    cdef const Vertex* left = later(&a.left, &b.left)
    cdef Vertex crossing
    if compare_heights(a.upper, b.lower, left) < 0:
        set_crossing(&crossing, a.upper, b.lower)
    elif compare_heights(b.upper, a.lower, left) < 0:
        set_crossing(&crossing, b.upper, a.lower)
    else:
        return make_point(left.at.x, max(height_at(a.lower, left.at.x), height_at(b.lower, left.at.x)))
    return crossing.at
