# Stitches one piece's fragments, from any number of tiles, into the rings of its boundary.
#
# What lies along a seam or a box's side is summed along its line, where opposite edges cancel. The rest of a tile's
# ring is cut into arcs at seams and junctions. The arcs are followed from end to start. Where several leave one point,
# the contact rule picks: `corner` keeps to the gap and `edge` to the mask. So a piece gets one outer ring, and one ring
# for each hole that it counts. For simple rings the trace keeps to the mask, and closes a ring wherever it comes back
# to a point.

from maskarea.base.expression cimport OR
from maskarea.sweep.boxes._native cimport BooleanSweep, add_boxes, resolve
from maskarea.sweep.slanted._native cimport BoundaryEdge, Ring
from maskarea.sweep.slanted.predicates cimport (
    GRID_STEPS, Edge, Vertex, compare_along, exact_cross, grid_steps, make_edge, make_point, on_grid, on_one_line,
    point_before, same_point, set_crossing, set_vertex, turn_between,
)

# An end of an edge that may cancel, or with no change a point at which an arc meets that line.
cdef struct LineEvent:
    double line
    double along
    int change

cdef struct BoundaryArc:
    Point start
    Point end
    size_t first  # its edges
    size_t last
    bint is_followed
    int32_t visit  # in the first arc from a point: where on the ring under way that point is, or -1

cdef cppclass Stitcher:
    bint corner
    bint simple
    vector[Box] boxes
    BooleanSweep boolean
    vector[LineEvent] events[2]  # of the lines along x, and along y
    vector[BoundaryEdge] edges
    vector[BoundaryArc] arcs
    vector[BoundaryEdge] ring
    vector[BoundaryArc*] visited
    bint has_outer_ring


cdef inline Point shifted_point(Point point, Point shift) noexcept nogil:
    return make_point(point.x + shift.x, point.y + shift.y)


cdef inline BoundaryEdge shifted_edge(BoundaryEdge edge, Point shift) noexcept nogil:
    edge.tail = shifted_point(edge.tail, shift)
    edge.source = make_edge(shifted_point(edge.source.a, shift), shifted_point(edge.source.b, shift))
    return edge


cdef Point ordered_crossing(Edge one, Edge other) noexcept nogil:
    """Rounded so that it compares with every grid point as the exact crossing does."""
    cdef Vertex crossing, near
    cdef int axis, order
    set_crossing(&crossing, one, other)
    set_vertex(&near, on_grid(crossing.at))
    cdef double[2] rounded = [crossing.at.x, crossing.at.y], grid = [near.at.x, near.at.y]
    for axis in range(2):
        order = compare_along(&crossing, &near, axis)
        if order * (rounded[axis] - grid[axis]) <= 0:
            rounded[axis] = nextafter(grid[axis], order * INFINITY) if order else grid[axis]
    return make_point(rounded[0], rounded[1])


cdef int keep_ring(
    const BoundaryEdge* edges, size_t count, int32_t piece, bint is_hole, MergedRings* merged
) except -1 nogil:
    cdef size_t index
    cdef const BoundaryEdge* before
    cdef bint is_exact = is_on_grid(edges[0].tail), is_next_exact
    for index in range(count):
        before = &edges[index - 1 if index else count - 1]
        is_next_exact = is_on_grid(edges[index + 1 if index + 1 < count else 0].tail)
        if not (is_exact and is_next_exact):
            merged.sources.push_back(pair[size_t, Edge](merged.points.size(), edges[index].source))
        # Rings that touch must share the very point, and each would round its own crossing differently.
        if is_exact or edges[index].is_junction or on_one_line(before.source, edges[index].source):
            merged.points.push_back(edges[index].tail)
        else:
            merged.points.push_back(ordered_crossing(before.source, edges[index].source))
        is_exact = is_next_exact
    merged.rings.push_back(Ring(merged.points.size(), piece, is_hole))
    return 0


cdef inline int add_straight(Stitcher* stitcher, Point tail, Point head, bint upright) except -1 nogil:
    stitcher.events[upright].push_back(LineEvent(tail.x, tail.y, 1) if upright else LineEvent(tail.y, tail.x, 1))
    stitcher.events[upright].push_back(LineEvent(head.x, head.y, -1) if upright else LineEvent(head.y, head.x, -1))
    return 0


cdef int stitch_boxes(Stitcher* stitcher) except -1 nogil:
    """Add the sides of the piece's boxes, which may overlap."""
    cdef Point corners[4]
    cdef int side
    if stitcher.boxes.size() > 1:
        add_boxes(&stitcher.boolean, stitcher.boxes.data(), stitcher.boxes.size(), 0)
        resolve(&stitcher.boolean, OR, SIZE_MAX)
        stitcher.boxes.swap(stitcher.boolean.boxes)
    for box in stitcher.boxes:
        box_corners(box, corners)
        for side in range(4):
            add_straight(stitcher, corners[side], corners[(side + 1) & 3], side & 1)
    return 0


cdef inline bint is_on_seam(Point point, Point size) noexcept nogil:
    return (point.x == 0) | (point.x == size.x) | (point.y == 0) | (point.y == size.y)


cdef inline bint is_along_seam(Edge edge, Point size) noexcept nogil:
    if edge.a.x == edge.b.x:
        return edge.a.x == 0 or edge.a.x == size.x
    return edge.a.y == edge.b.y and (edge.a.y == 0 or edge.a.y == size.y)


cdef double seam_height(double x1, double y1, double x2, double y2, double x) noexcept nogil:
    """Of a line at an x. It is rounded from the exact fraction alone, so both tiles get the same double."""
    cdef int128 run = grid_steps(x2) - grid_steps(x1)
    cdef int128 rise = <int128>(grid_steps(x) - grid_steps(x1)) * (grid_steps(y2) - grid_steps(y1))
    cdef int128 whole = floor_divide(rise, run)
    cdef long double rest = <long double><int64_t>(rise - whole * run) / <long double><int64_t>run
    return (<long double><int64_t>(grid_steps(y1) + whole) + rest) / <long double>GRID_STEPS


cdef Point arc_end(const BoundaryEdge* before, const BoundaryEdge* edge, Point size, Point shift) noexcept nogil:
    """Where the point between two edges of a tile lies in the whole."""
    cdef Point point = shifted_point(edge.tail, shift)
    cdef bint on_upright = edge.tail.x == 0 or edge.tail.x == size.x
    cdef Edge line = shifted_edge((before if is_along_seam(edge.source, size) else edge)[0], shift).source
    if is_on_seam(edge.tail, size) and line.a.x != line.b.x and line.a.y != line.b.y:
        if on_upright:
            point.y = seam_height(line.a.x, line.a.y, line.b.x, line.b.y, point.x)
        else:
            point.x = seam_height(line.a.y, line.a.x, line.b.y, line.b.x, point.y)
    return point


cdef int stitch_ring(
    Stitcher* stitcher, const BoundaryEdge* edges, size_t count, Ring ring, Point size, Point shift, MergedRings* merged
) except -1 nogil:
    """Take a ring of a tile of some size. One that touches nothing is kept as it is."""
    cdef size_t first = 0, step, index
    cdef const BoundaryEdge* before
    cdef BoundaryEdge edge
    cdef bint is_along, was_along
    while first < count and not (edges[first].is_junction or is_on_seam(edges[first].tail, size)):
        first += 1
    if first == count:
        stitcher.ring.resize(count)
        for index in range(count):
            stitcher.ring[index] = shifted_edge(edges[index], shift)
        stitcher.has_outer_ring |= not ring.is_hole
        return keep_ring(stitcher.ring.data(), count, ring.piece, ring.is_hole, merged)
    for step in range(count + 1):  # the first point comes twice: to begin an edge, and to end one
        index = (first + step) % count
        before, edge = &edges[index - 1 if index else count - 1], shifted_edge(edges[index], shift)
        if edge.is_junction or is_on_seam(edges[index].tail, size):
            edge.tail = arc_end(before, &edges[index], size, shift)
            was_along, is_along = is_along_seam(before.source, size), is_along_seam(edges[index].source, size)
            if was_along and is_along and on_one_line(before.source, edges[index].source):
                continue  # the ring that touches here has the exact place
            if is_on_seam(edges[index].tail, size):
                meet_lines(stitcher, edge.tail, before.source, -(was_along and step > 0))
                meet_lines(stitcher, edge.tail, edges[index].source, is_along and step < count)
            if step > 0 and not was_along:
                stitcher.arcs.back().end, stitcher.arcs.back().last = edge.tail, stitcher.edges.size() - 1
            if step == count or is_along:
                continue
            stitcher.arcs.push_back(BoundaryArc(edge.tail, edge.tail, stitcher.edges.size(), 0, False, -1))
        stitcher.edges.push_back(edge)
    return 0


cdef inline int meet_lines(Stitcher* stitcher, Point point, Edge source, int change) except -1 nogil:
    """Note a point on both its lines. The change is for the one that the source runs along."""
    cdef bint upright = source.a.x == source.b.x
    stitcher.events[0].push_back(LineEvent(point.y, point.x, 0 if upright else change))
    stitcher.events[1].push_back(LineEvent(point.x, point.y, change if upright else 0))
    return 0


cdef bint line_event_before(const LineEvent& a, const LineEvent& b) noexcept nogil:
    return a.line < b.line if a.line != b.line else a.along < b.along


cdef int sum_lines(Stitcher* stitcher, bint upright) except -1 nogil:
    """Make an arc of each straight edge that is left."""
    cdef vector[LineEvent]* events = &stitcher.events[upright]
    cdef size_t index
    cdef int before = 0, after = 0
    cdef bint is_met = False
    cdef LineEvent event
    cdef Point start = make_point(0, 0), point, origin
    cdef Point heading
    cdef BoundaryEdge edge
    cdef BoundaryArc arc = BoundaryArc(start, start, 0, 0, False, -1)
    sort(events.begin(), events.end(), line_event_before)
    for index in range(events.size()):
        event = events[0][index]
        after, is_met = after + event.change, is_met or event.change == 0
        if index + 1 < events.size() and not line_event_before(event, events[0][index + 1]):
            continue
        if after != before or is_met:
            point = make_point(event.line, event.along) if upright else make_point(event.along, event.line)
            if before:
                origin, heading = on_grid(point), make_point(0, before) if upright else make_point(before, 0)
                edge.tail, edge.is_junction = start if before > 0 else point, False
                edge.source = make_edge(origin, shifted_point(origin, heading))
                arc.start, arc.end = edge.tail, point if before > 0 else start
                arc.first = arc.last = stitcher.edges.size()
                stitcher.arcs.push_back(arc)
                stitcher.edges.push_back(edge)
            start, before = point, after
        is_met = False
    events.clear()
    return 0


cdef bint arc_before(const BoundaryArc& a, const BoundaryArc& b) noexcept nogil:
    return point_before(a.start, b.start)


cdef inline bint turns_further_left(Edge arriving, Edge one, Edge other) noexcept nogil:
    cdef int first = turn_between(arriving.a, arriving.b, one.a, one.b)
    cdef int second = turn_between(arriving.a, arriving.b, other.a, other.b)
    return first > second if first != second else turn_between(other.a, other.b, one.a, one.b) > 0


cdef BoundaryArc* arcs_from(Stitcher* stitcher, Point point) except NULL nogil:
    """The first of those that leave a point."""
    cdef BoundaryArc* end = stitcher.arcs.data() + stitcher.arcs.size()
    cdef BoundaryArc* arc = lower_bound(stitcher.arcs.data(), end, BoundaryArc(point, point, 0, 0, 0, 0), &arc_before)
    if arc == end or not same_point(arc.start, point):
        with gil:
            raise AssertionError(f"a piece's outline does not close at ({point.x}, {point.y})")
    return arc


cdef inline bint has_sibling(Stitcher* stitcher, const BoundaryArc* arc) noexcept nogil:
    return arc != &stitcher.arcs.back() and same_point(arc[1].start, arc.start)


cdef BoundaryArc* next_arc(Stitcher* stitcher, Edge arriving, BoundaryArc* arc) noexcept nogil:
    """Of those that leave the same point as `arc`, which is the first."""
    cdef BoundaryArc* best = arc
    cdef const BoundaryEdge* edges = stitcher.edges.data()
    while has_sibling(stitcher, arc):
        arc += 1
        if stitcher.corner != turns_further_left(arriving, edges[arc.first].source, edges[best.first].source):
            best = arc
    return best


cdef bint runs_clockwise(const BoundaryEdge* edges, size_t count) noexcept nogil:
    """Of a simple ring, by its turn at its first point."""
    cdef size_t index, first = 0
    for index in range(count):
        if point_before(edges[index].tail, edges[first].tail):
            first = index
    cdef Edge before = edges[first - 1 if first else count - 1].source
    cdef int turn = turn_between(before.a, before.b, edges[first].source.a, edges[first].source.b)
    return turn < 0 if turn else before.a.y < before.b.y  # rounding can pick a point within the left side


cdef int close_ring(Stitcher* stitcher, size_t start, int32_t piece, MergedRings* merged) except -1 nogil:
    """Take the end of the ring under way as a ring of its own."""
    cdef vector[BoundaryEdge]* ring = &stitcher.ring
    cdef BoundaryEdge* edges = ring.data() + start
    if not edges.is_junction and on_one_line(ring.back().source, edges.source):
        edges[0] = ring.back()
        ring.pop_back()
    cdef size_t count = ring.size() - start
    keep_ring(edges, count, piece, not stitcher.simple or runs_clockwise(edges, count), merged)
    ring.resize(start)
    while not stitcher.visited.empty() and stitcher.visited.back().visit >= <int32_t>start:
        stitcher.visited.back().visit = -1
        stitcher.visited.pop_back()
    return 0


cdef int follow_arcs(Stitcher* stitcher, BoundaryArc* arc, int32_t piece, MergedRings* merged) except -1 nogil:
    """Edges that go on across a seam become one."""
    cdef BoundaryArc* siblings = arcs_from(stitcher, arc.start)
    cdef BoundaryEdge* edges = stitcher.edges.data()
    cdef vector[BoundaryEdge]* ring = &stitcher.ring
    cdef bint goes_on
    ring.clear()
    while not arc.is_followed:
        edges[arc.first].is_junction = stitcher.simple and has_sibling(stitcher, siblings)
        if edges[arc.first].is_junction:
            if siblings.visit >= 0:
                close_ring(stitcher, siblings.visit, piece, merged)
            siblings.visit = ring.size()
            stitcher.visited.push_back(siblings)
        goes_on = not (ring.empty() or edges[arc.first].is_junction)
        goes_on = goes_on and on_one_line(ring.back().source, edges[arc.first].source)
        ring.insert(ring.end(), edges + arc.first + goes_on, edges + arc.last + 1)
        arc.is_followed = True
        siblings = arcs_from(stitcher, arc.end)
        arc = next_arc(stitcher, edges[arc.last].source, siblings)
    if siblings.visit > 0:
        close_ring(stitcher, siblings.visit, piece, merged)
    return close_ring(stitcher, 0, piece, merged)


cdef int128 ring_area(const MergedRings* merged, size_t ring) noexcept nogil:
    """Fixed-point, as in a summary. It is negative for a hole, and exact if all corners are on the grid."""
    cdef const Point* points = &merged.points[ring_start(merged, ring)]
    cdef size_t index, count = merged.rings[ring].end - ring_start(merged, ring)
    cdef Point origin = on_grid(points[0]), tail = points[count - 1], head
    cdef int128 twice = 0
    cdef double rest = 0
    for index in range(count):
        head = points[index]
        if is_on_grid(tail) and is_on_grid(head):
            twice += exact_cross(origin, tail, origin, head)
        else:
            rest += (tail.x - origin.x) * (head.y - tail.y) - (tail.y - origin.y) * (head.x - tail.x)
        tail = head
    return (twice + <int128>(rest * (1 << FRACTION_BITS))) / 2  # a square grid step is one of the fraction's units


cdef int finish_piece(Stitcher* stitcher, int32_t piece, MergedRings* merged) except -1 nogil:
    """Keep the rings of what has been stitched since the last call."""
    cdef size_t index, first = merged.rings.size(), outer = first
    cdef int128 area, largest = 0
    sum_lines(stitcher, False)
    sum_lines(stitcher, True)
    sort(stitcher.arcs.begin(), stitcher.arcs.end(), arc_before)
    for index in range(stitcher.arcs.size()):
        if not stitcher.arcs[index].is_followed:
            follow_arcs(stitcher, &stitcher.arcs[index], piece, merged)
    if not (stitcher.simple or stitcher.has_outer_ring):
        for index in range(first, merged.rings.size() if merged.rings.size() > first + 1 else 0):
            area = ring_area(merged, index)
            if area > largest:
                outer, largest = index, area
        merged.rings[outer].is_hole = False
    stitcher.has_outer_ring = False
    stitcher.arcs.clear()
    stitcher.edges.clear()
    return 0
