"""Parts of a mask's edges at any angle, and the distances between them. The gap is on an edge's right."""

from maskarea.sweep.boxes._native cimport Receiver, stream_pairs_between
from maskarea.tiling._native cimport MaskEdge, advanced, cross_of, dot_of, offset_between

cdef double PARALLEL = 1e-12  # a sine

# A part of an edge, measured from its start.
cdef struct EdgePart:
    const MaskEdge* edge
    double low
    double high


cdef inline bint is_on_axis(const MaskEdge* edge) noexcept nogil:
    """Whether it lies on a line of the grid."""
    if edge.direction.x == 0:
        return edge.a.x == floor(edge.a.x)
    return edge.direction.y == 0 and edge.a.y == floor(edge.a.y)


cdef int take_axis_edges(const vector[MaskEdge]* edges, bint inverted, AxisEdges* out) except -1 nogil:
    cdef size_t index
    cdef const MaskEdge* edge
    cdef double at, a, b
    cdef int side
    for side in range(4):
        out.sides[side].clear()
    for index in range(edges.size()):
        edge = &edges[0][index]
        if edge.direction.x == 0:
            side, at, a, b = 2 * (edge.direction.y > 0), edge.a.x, edge.a.y, edge.b.y
        else:
            side, at, a, b = 1 + 2 * (edge.direction.x < 0), edge.a.y, edge.a.x, edge.b.x
        if is_on_axis(edge) and ceil(min(a, b)) < floor(max(a, b)):
            side ^= 2 * inverted
            out.sides[side].push_back(AxisEdge(<Coord>at, <Coord>ceil(min(a, b)), <Coord>floor(max(a, b))))
    return 0


cdef inline Point point_on(EdgePart part, double length) noexcept nogil:
    return advanced(part.edge.a, part.edge.direction, length)


cdef inline EdgePart whole_edge(const MaskEdge* edge) noexcept nogil:
    return EdgePart(edge, 0, dot_of(edge.direction, offset_between(edge.a, edge.b)))


cdef void keep_positive(EdgePart* part, double at_start, double slope) noexcept nogil:
    """Cut a part down to where a linear function is not negative."""
    if fabs(slope) <= PARALLEL:
        part.high = part.high if at_start >= -NEARLY else part.low - 1
    elif slope > 0:
        part.low = max(part.low, -at_start / slope)
    else:
        part.high = min(part.high, -at_start / slope)


cdef inline double height_over(const MaskEdge* edge, Point point) noexcept nogil:
    """On the edge's open side, which is its right."""
    return cross_of(offset_between(edge.a, point), edge.direction)


cdef EdgePart part_before(const MaskEdge* edge, const MaskEdge* other) noexcept nogil:
    cdef EdgePart part = whole_edge(edge)
    keep_positive(&part, height_over(other, edge.a), cross_of(edge.direction, other.direction))
    return part


cdef EdgePart part_over(EdgePart part, EdgePart other, double limit) noexcept nogil:
    """What lies straight out from another part, within a distance. Both lie on each other's open side."""
    cdef const MaskEdge* edge = part.edge
    cdef double cosine = dot_of(edge.direction, other.edge.direction)
    cdef double start = dot_of(offset_between(other.edge.a, edge.a), other.edge.direction)
    keep_positive(&part, start - other.low, cosine)
    keep_positive(&part, other.high - start, -cosine)
    keep_positive(&part, limit - height_over(other.edge, edge.a), cross_of(other.edge.direction, edge.direction))
    return part


cdef EdgePart part_within(EdgePart part, EdgePart other, double limit) noexcept nogil:
    """What lies within a distance of another part: in the discs around its ends, or in the strip between them."""
    cdef const MaskEdge* edge = part.edge
    cdef double middle, height, half
    cdef EdgePart near = part_over(part, other, limit)
    cdef Point end
    cdef int which
    if near.low > near.high:
        near.low, near.high = 1e300, -1e300
    for which in range(2):
        end = point_on(other, other.high if which else other.low)
        middle, height = dot_of(offset_between(edge.a, end), edge.direction), height_over(edge, end)
        half = sqrt(max(limit * limit - height * height, 0.0))
        if half > 0 and middle - half <= part.high and part.low <= middle + half:
            near.low, near.high = min(near.low, middle - half), max(near.high, middle + half)
    return EdgePart(edge, max(near.low, part.low), min(near.high, part.high))


cdef inline double nearest_on(EdgePart part, Point point) noexcept nogil:
    return min(max(dot_of(offset_between(part.edge.a, point), part.edge.direction), part.low), part.high)


cdef double closest_places(const EdgePart* parts, double* places) noexcept nogil:
    """The distance of two parts that do not cross, and where on each it is taken."""
    cdef double least = 1e300, own, other
    cdef Point offset
    cdef int end, which
    for end in range(4):
        which = end >> 1
        own = parts[which].high if end & 1 else parts[which].low
        other = nearest_on(parts[1 - which], point_on(parts[which], own))
        offset = offset_between(point_on(parts[which], own), point_on(parts[1 - which], other))
        if hypot(offset.x, offset.y) < least:
            least, places[which], places[1 - which] = hypot(offset.x, offset.y), own, other
    return least


cdef inline bint has_length(EdgePart part) noexcept nogil:
    return part.high - part.low > NEARLY


cdef inline bint is_whole(Point point) noexcept nogil:
    return point.x == floor(point.x) and point.y == floor(point.y)


cdef inline Point normal_of(Point direction) noexcept nogil:
    """Towards the open side."""
    return make_point(direction.y, -direction.x)


cdef inline double distance_between(Point a, Point b) noexcept nogil:
    return sqrt((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y))


cdef const MaskEdge* neighbour_at(const MaskEdge* edges, const MaskEdge* edge, double place) noexcept nogil:
    """The other edge of the corner there, if it is at a corner."""
    if place <= NEARLY and edge.previous >= 0:
        return &edges[edge.previous]
    if place >= whole_edge(edge).high - NEARLY and edge.next >= 0:
        return &edges[edge.next]
    return NULL


cdef inline bint is_square_corner(const MaskEdge* edge, const MaskEdge* neighbour) noexcept nogil:
    return is_on_axis(edge) and (neighbour == NULL or is_on_axis(neighbour))


cdef int add_offsets(const vector[MaskEdge]* edges, vector[Point]* offsets) except -1 nogil:
    cdef size_t index
    for index in range(edges.size()):
        offsets.push_back(offset_between(edges[0][index].a, edges[0][index].b))
    return 0


cdef int bound_edges(const vector[MaskEdge]* edges, Point axis, Coord margin, vector[Box]* boxes) except -1 nogil:
    cdef size_t index
    cdef Point ends[2]
    boxes.resize(edges.size())
    for index in range(edges.size()):
        ends[0], ends[1] = edges[0][index].a, edges[0][index].b
        boxes[0][index] = turned_box(ends, 2, axis, margin)
    return 0


cdef int stream_near_edges(
    FacingSweep* sweep, const vector[MaskEdge]* first, const vector[MaskEdge]* second, Coord distance,
    Receiver receiver, void* context,
) except -1 nogil:
    """All pairs within a distance, and some more."""
    cdef vector[Point] offsets
    add_offsets(first, &offsets)
    add_offsets(second, &offsets)
    cdef Point axis = best_axis(&offsets)
    bound_edges(first, axis, distance, &sweep.reaches)
    bound_edges(second, axis, 2, &sweep.targets)
    return stream_pairs_between(
        &sweep.pairs, sweep.reaches.data(), first.size(), sweep.targets.data(), second.size(), receiver, context
    )
