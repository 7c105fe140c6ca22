# Cuts outlines into the chains that the sweep follows.
#
# A chain ends wherever its outline turns back or touches the window's side, so nothing outside the window is swept.
# An edge that the side cuts keeps both its ends: a rounded cut would move it off the vertices that lie on it.

from maskarea.sweep.slanted.predicates cimport (
    Edge, enters, make_edge, point_before, same_point, set_crossing, set_vertex, side_of,
)


cdef int start_slanted(SlantedSweep* sweep, Box window, size_t operands) except -1 nogil:
    """Forget the last shapes. The window must have area."""
    sweep.origin = make_point(window.x1, window.y1)
    sweep.window = make_box(0, 0, window.x2 - window.x1, window.y2 - window.y1)
    sweep.reach = max(sweep.window.x2, sweep.window.y2)
    sweep.operands = operands
    sweep.points.clear()
    sweep.cuts.clear()
    sweep.chains.clear()
    sweep.shapes.clear()
    return 0


cdef inline bint is_interior(Point point, double width, double height) noexcept nogil:
    return (0 < point.x) & (point.x < width) & (0 < point.y) & (point.y < height)


cdef int32_t add_cut(SlantedSweep* sweep, Edge edge, Point end) except -2 nogil:
    """Note where an edge passes the window's side on its way to one of its ends. Return -1 if it does not."""
    cdef double width = sweep.window.x2, height = sweep.window.y2
    cdef Point nearest = make_point(min(max(end.x, 0.0), width), min(max(end.y, 0.0), height))
    if same_point(nearest, end):
        return -1
    cdef Vertex cut
    cdef int upright = 1 if nearest.x != end.x else -1  # whether the side is
    if nearest.x != end.x and nearest.y != end.y:
        upright = side_of(edge.a, edge.b, nearest) * (1 if end.y > height else -1)
    if upright == 0:
        set_vertex(&cut, nearest)
    elif upright > 0:
        set_crossing(&cut, edge, make_edge(make_point(nearest.x, 0), make_point(nearest.x, height)))
    else:
        set_crossing(&cut, edge, make_edge(make_point(0, nearest.y), make_point(width, nearest.y)))
    push(&sweep.cuts, cut)
    sweep.reach = max(sweep.reach, fabs(end.x), fabs(end.y))
    return sweep.cuts.size() - 1


cdef int add_chain(SlantedSweep* sweep, const Point* points, size_t count, bint forward) except -1 nogil:
    cdef Chain chain
    cdef size_t index
    chain.first, chain.last = sweep.points.size(), sweep.points.size() + count - 2
    chain.shape, chain.direction = sweep.shapes.size() - 1, 1 if forward else -1
    chain.bottom = chain.top = points[0].y
    for index in range(1, count):
        chain.bottom, chain.top = min(chain.bottom, points[index].y), max(chain.top, points[index].y)
    sweep.points.insert(sweep.points.end(), points, points + count)
    cdef Point* own = &sweep.points[chain.first]
    if not forward:
        reverse(own, own + count)
    chain.entry = add_cut(sweep, make_edge(own[0], own[1]), own[0])
    chain.exit = add_cut(sweep, make_edge(own[count - 2], own[count - 1]), own[count - 1])
    push(&sweep.chains, chain)
    return 0


cdef inline int winding_at_corner(Point a, Point b) noexcept nogil:
    """What an edge adds to the winding just above the start of the window's bottom."""
    cdef int direction = 1 if a.x < b.x else -1, side
    if direction < 0:
        a, b = b, a
    if not a.x <= 0 < b.x:
        return 0
    side = side_of(a, b, make_point(0, 0))
    return direction if side > 0 or (side == 0 and b.y <= a.y) else 0


cdef size_t copy_outline(SlantedSweep* sweep, const Point* points, size_t count) except? 0 nogil:
    """Fill `sweep.outline` from the first vertex round to it again, without repeats. Return the number of edges."""
    cdef size_t index, first = 0, edges = 0
    cdef Point point, origin = sweep.origin
    for index in range(1, count):
        if points[index].x <= points[first].x and point_before(points[index], points[first]):
            first = index
    if sweep.outline.size() < count + 2:
        sweep.outline.resize(count + 2)
    cdef Point* outline = sweep.outline.data()
    outline[0] = make_point(points[first].x - origin.x, points[first].y - origin.y)
    for index in range(first + 1, first + count + 1):
        point = points[index if index < count else index - count]
        outline[edges + 1] = make_point(point.x - origin.x, point.y - origin.y)
        edges += not same_point(outline[edges + 1], outline[edges])
    return edges


cdef int add_slanted_ring(SlantedSweep* sweep, const Point* points, size_t count) except -1 nogil:
    """Add to the last outline's winding. A ring that runs the other way round makes a hole in it."""
    if count < 3:
        return 0
    cdef size_t edges = copy_outline(sweep, points, count), start = 0, end
    cdef const Point* outline = sweep.outline.data()
    cdef double width = sweep.window.x2, height = sweep.window.y2
    cdef int32_t winding = 0
    cdef bint forward
    while start < edges:
        end = start + 1
        if is_interior(outline[start], width, height) or enters(outline[start], outline[end], sweep.window):
            forward = point_before(outline[start], outline[end])
            while end < edges and is_interior(outline[end], width, height):
                if point_before(outline[end], outline[end + 1]) != forward:
                    break
                end += 1
            add_chain(sweep, outline + start, end - start + 1, forward)
            if end > start + 1:
                winding += winding_at_corner(outline[end - 1], outline[end])
        winding += winding_at_corner(outline[start], outline[start + 1])
        start = end
    sweep.shapes[sweep.shapes.size() - 1].winding += winding
    return 0


cdef int add_slanted_outline(SlantedSweep* sweep, const Point* points, size_t count, int operand) except -1 nogil:
    """It is filled by its own non-zero winding, and may reach beyond the window."""
    sweep.shapes.push_back(SweptShape(operand, 0, 0, -1))
    return add_slanted_ring(sweep, points, count)


cdef int add_slanted_shapes(
    SlantedSweep* sweep, const vector[Box]* boxes, const Outlines* outlines, int operand
) except -1 nogil:
    cdef Point corners[4]
    cdef size_t index
    for index in range(boxes.size()):
        box_corners(boxes[0][index], corners)
        add_slanted_outline(sweep, corners, 4, operand)
    for index in range(outlines.ends.size()):
        outline = outline_at(outlines, index)
        add_slanted_outline(sweep, outline.points, outline.count, operand)
    return 0
