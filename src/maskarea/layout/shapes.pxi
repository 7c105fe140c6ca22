"""Turns polygons, paths and circles into boxes and outlines, by the rules in docs/formats.md."""

from maskarea.base.growing cimport push

cdef enum:
    FEWEST_ARC_VERTICES = 128  # in a full circle, whose area is then 0.04 % short
    MOST_ARC_VERTICES = 1024

cdef Point[MOST_ARC_VERTICES] UNIT_CIRCLE
cdef int _step
for _step in range(MOST_ARC_VERTICES):
    UNIT_CIRCLE[_step] = make_point(
        cos(2 * M_PI * _step / MOST_ARC_VERTICES), sin(2 * M_PI * _step / MOST_ARC_VERTICES)
    )


cdef inline bint is_box(const Point* p) noexcept nogil:
    if p[0].x != <Coord>p[0].x or p[0].y != <Coord>p[0].y or p[2].x != <Coord>p[2].x or p[2].y != <Coord>p[2].y:
        return False
    return (
        (p[0].x == p[1].x and p[1].y == p[2].y and p[2].x == p[3].x and p[3].y == p[0].y)
        or (p[0].y == p[1].y and p[1].x == p[2].x and p[2].y == p[3].y and p[3].x == p[0].x)
    )


cdef int close_outline(Shapes* shapes) except -1 nogil:
    """Make a shape of the points that were appended since the last outline."""
    cdef vector[Point]* points = &shapes.outlines.points
    cdef size_t start = 0 if shapes.outlines.ends.empty() else shapes.outlines.ends.back()
    cdef Point* p = points.data() + start
    cdef size_t index, count = 0
    for index in range(points.size() - start):
        if count == 0 or not same_point(p[index], p[count - 1]):
            p[count] = p[index]
            count += 1
    if count > 1 and same_point(p[0], p[count - 1]):
        count -= 1
    if count == 4 and is_box(p):
        add_box(shapes, <Coord>p[0].x, <Coord>p[0].y, <Coord>p[2].x, <Coord>p[2].y)
        count = 0
    if count < 3:
        points.resize(start)
    else:
        points.resize(start + count)
        shapes.outlines.ends.push_back(start + count)
    return 0


cdef int add_polygon(Shapes* shapes, const Point* points, size_t count) except -1 nogil:
    cdef size_t index
    for index in range(count):  # `extend` grows in small steps, and would copy a layer's points three times over
        push(&shapes.outlines.points, points[index])
    return close_outline(shapes)


cdef inline int append(
    Shapes* shapes, Point at, Point direction, double ahead, double left, double grid
) except -1 nogil:
    """Append the grid point nearest to the one `ahead` and to the `left` of `at`."""
    cdef double x = ahead * direction.x - left * direction.y, y = ahead * direction.y + left * direction.x
    # Rounding the offset, not the sum, gives a path the same outline wherever it lies.
    shapes.outlines.points.push_back(make_point(at.x + round(x / grid) * grid, at.y + round(y / grid) * grid))
    return 0


cdef int append_half_circle(Shapes* shapes, Point centre, Point direction, double radius) except -1 nogil:
    """From the right of `direction`, past its tip, to its left."""
    cdef int vertices = FEWEST_ARC_VERTICES, step
    cdef Point turn
    while vertices < MOST_ARC_VERTICES and radius * (M_PI / vertices) ** 2 > 1:  # a chord strays a quarter unit
        vertices *= 2
    for step in range(vertices // 2 + 1):
        turn = UNIT_CIRCLE[step * (MOST_ARC_VERTICES // vertices)]
        append(shapes, centre, direction, radius * turn.y, -radius * turn.x, 1.0 / ARC_STEPS)
    return 0


cdef int add_circle(Shapes* shapes, Point centre, double radius) except -1 nogil:
    append_half_circle(shapes, centre, make_point(1, 0), radius)
    append_half_circle(shapes, centre, make_point(-1, 0), radius)
    return close_outline(shapes)


cdef inline int128 dot(Point a, Point b, Point c) noexcept nogil:
    """Negative for a turn of over 90° at b."""
    return <int128><Coord>(b.x - a.x) * <Coord>(c.x - b.x) + <int128><Coord>(b.y - a.y) * <Coord>(c.y - b.y)


cdef inline Point heading(Point a, Point b) noexcept nogil:
    cdef double length = length_of(a, b)
    return make_point((b.x - a.x) / length, (b.y - a.y) / length)


cdef size_t keep_turns(Point* p, size_t count) noexcept nogil:
    """Drop the repeated points and those where the line goes straight on; return how many are left."""
    cdef size_t index, kept = 1
    for index in range(1, count):
        if same_point(p[index], p[kept - 1]):
            continue
        if kept > 1 and side_of(p[kept - 2], p[kept - 1], p[index]) == 0:
            kept -= dot(p[kept - 2], p[kept - 1], p[index]) > 0
        p[kept] = p[index]
        kept += 1
    return kept


cdef int append_joint(Shapes* shapes, Point a, Point b, Point c, double half_width, double grid) except -1 nogil:
    """The right-hand side of the turn at b."""
    cdef Point before = heading(a, b), after = heading(b, c)
    cdef double sine = before.x * after.y - before.y * after.x, cosine = before.x * after.x + before.y * after.y
    cdef double setback
    if dot(a, b, c) >= 0:
        return append(shapes, b, before, half_width * sine / (1 + cosine), -half_width, grid)
    if side_of(a, b, c) >= 0:  # the outer side of a sharp turn is cut off
        append(shapes, b, before, half_width, -half_width, grid)
        return append(shapes, b, after, -half_width, -half_width, grid)
    setback = half_width * (1 - cosine) / -sine
    if 0 <= setback <= min(length_of(a, b), length_of(b, c)) + half_width:
        return append(shapes, b, before, -setback, -half_width, grid)
    # The inner edges would meet far outside the path, so go round by the vertex.
    append(shapes, b, before, 0, -half_width, grid)
    append(shapes, b, before, 0, 0, grid)
    return append(shapes, b, after, 0, -half_width, grid)


cdef int append_end(
    Shapes* shapes, Point end, Point direction, const PathStyle* style, Coord extension, double grid
) except -1 nogil:
    if style.ends == ROUND_ENDS:
        return append_half_circle(shapes, end, direction, style.half_width)
    append(shapes, end, direction, extension, -style.half_width, grid)
    return append(shapes, end, direction, extension, style.half_width, grid)


cdef int add_path(Shapes* shapes, vector[Point]* spine, const PathStyle* style) except -1 nogil:
    """Add a path. Its spine is on whole units, and is simplified in place."""
    cdef Coord half_width = style.half_width, start = 0, end = 0
    if half_width == 0 or spine.empty():
        return 0
    if style.ends == SQUARE_ENDS:
        start = end = half_width
    elif style.ends == EXTENDED_ENDS:
        start, end = style.start_extension, style.end_extension
    cdef Point* p = spine.data()
    cdef size_t index, last = keep_turns(p, spine.size()) - 1
    spine.resize(last + 1)

    cdef Coord x1 = <Coord>p[0].x, y1 = <Coord>p[0].y, x2 = <Coord>p[last].x, y2 = <Coord>p[last].y
    if last <= 1 and style.ends != ROUND_ENDS and (x1 == x2 or y1 == y2):
        if x2 < x1 or y2 < y1:
            start, end = -start, -end
        if y1 == y2:
            return add_box(shapes, x1 - start, y1 - half_width, x2 + end, y1 + half_width)
        return add_box(shapes, x1 - half_width, y1 - start, x1 + half_width, y2 + end)
    if last == 0:
        return add_circle(shapes, p[0], half_width)

    cdef double grid = 1 if half_width & 1 else 2
    for index in range(1, last):
        append_joint(shapes, p[index - 1], p[index], p[index + 1], half_width, grid)
    append_end(shapes, p[last], heading(p[last - 1], p[last]), style, end, grid)
    for index in range(last - 1, 0, -1):
        append_joint(shapes, p[index + 1], p[index], p[index - 1], half_width, grid)
    append_end(shapes, p[0], heading(p[1], p[0]), style, start, grid)
    return close_outline(shapes)
