"""Finds the gaps that a slanted edge takes part in. axis_pairs.pxi finds the others, also in a slanted tile.

Two edges face each other if they run in opposite directions, give or take less than a right angle, and each has a part
on the other's open side. They count if the shortest line between those parts leaves both into the gap.
"""

from maskarea.sweep.boxes._native cimport Pair, stream_pairs_between
from maskarea.sweep.slanted.predicates cimport point_before
from maskarea.tiling._native cimport MaskEdge, advanced, cross_of, dot_of, offset_between

cdef double PARALLEL = 1e-12  # a sine

# A part of an edge, measured from its start.
cdef struct EdgePart:
    const MaskEdge* edge
    double low
    double high

cdef struct SlantedSearch:
    const MaskEdge* edges[2]
    GapLimit gap
    Box window
    FaultSet* faults
    size_t allowance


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


cdef EdgePart part_within(EdgePart part, EdgePart other, double limit) noexcept nogil:
    """What lies within a distance of another part: in the discs around its ends, or in the strip between them."""
    cdef const MaskEdge* edge = part.edge
    cdef double sine = cross_of(edge.direction, other.edge.direction), middle, height, half
    cdef double cosine = dot_of(edge.direction, other.edge.direction)
    cdef double start = dot_of(offset_between(other.edge.a, edge.a), other.edge.direction)
    cdef EdgePart near = part
    cdef Point end
    cdef int which
    keep_positive(&near, start - other.low, cosine)
    keep_positive(&near, other.high - start, -cosine)
    keep_positive(&near, limit - height_over(other.edge, edge.a), -sine)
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


cdef const MaskEdge* neighbour_at(const MaskEdge* edges, const MaskEdge* edge, double place) noexcept nogil:
    """The other edge of the corner there, if it is at a corner."""
    if place <= NEARLY and edge.previous >= 0:
        return &edges[edge.previous]
    if place >= whole_edge(edge).high - NEARLY and edge.next >= 0:
        return &edges[edge.next]
    return NULL


cdef bint leaves_into_gap(const MaskEdge* edge, const MaskEdge* neighbour, bint at_start, Point target) noexcept nogil:
    """The target lies on the edge's open side. At a concave corner it must lie on the neighbour's too."""
    if neighbour == NULL or cross_of(edge.direction, neighbour.direction) * (-1 if at_start else 1) >= 0:
        return True
    return height_over(neighbour, target) > NEARLY


cdef inline bint is_square_corner(const MaskEdge* edge, const MaskEdge* neighbour) noexcept nogil:
    return is_on_axis(edge) and (neighbour == NULL or is_on_axis(neighbour))


cdef int mark_parts(const SlantedSearch* search, EdgePart* parts, double distance, Marker marker) except -1 nogil:
    cdef EdgePair pair
    cdef int which
    cdef Point direction
    cdef bint backwards
    pair.distance = distance
    for which in range(2):
        direction = parts[which].edge.direction
        backwards = direction.x < 0 or (direction.x == 0 and direction.y < 0)
        pair.edges[which][backwards] = point_on(parts[which], parts[which].low)
        pair.edges[which][not backwards] = point_on(parts[which], parts[which].high)
        if which == 0:
            pair.angle = atan2(-direction.y if backwards else direction.y, fabs(direction.x))
    return add_marker(search.faults, marker, &pair, search.window)


cdef Marker marker_between(const EdgePart* parts) noexcept nogil:
    cdef Marker marker
    cdef int which
    for which in range(2):
        marker.corners[2 * which] = point_on(parts[which], parts[which].low)
        marker.corners[2 * which + 1] = point_on(parts[which], parts[which].high)
    marker.slanted = True
    return marker


cdef int mark_parallel(const SlantedSearch* search, EdgePart* parts, double distance) except -1 nogil:
    """Return 0 if the edges share no stretch."""
    cdef EdgePart shared[2]
    cdef int which
    for which in range(2):
        shared[which] = EdgePart(
            parts[which].edge,
            nearest_on(parts[which], point_on(parts[1 - which], parts[1 - which].high)),
            nearest_on(parts[which], point_on(parts[1 - which], parts[1 - which].low)),
        )
    if shared[0].high - shared[0].low <= NEARLY:
        return 0
    if is_on_axis(parts[0].edge) and is_on_axis(parts[1].edge):
        return 1
    if shared[0].high - shared[0].low > search.gap.run:
        mark_parts(search, shared, distance, marker_between(shared))
    return 1


cdef int mark_if_close(const SlantedSearch* search, const MaskEdge* first, const MaskEdge* second) except -1 nogil:
    cdef EdgePart parts[2]
    cdef EdgePart near[2]
    cdef double places[2]
    cdef const MaskEdge* neighbours[2]
    cdef int which
    cdef bint is_parallel = fabs(cross_of(first.direction, second.direction)) <= PARALLEL
    cdef double slack = 0 if is_on_axis(first) and is_on_axis(second) else search.gap.slack + NEARLY
    cdef double limit = search.gap.limit - slack
    parts[0], parts[1] = part_before(first, second), part_before(second, first)
    if parts[0].high - parts[0].low <= NEARLY or parts[1].high - parts[1].low <= NEARLY:
        return 0
    cdef double distance = closest_places(parts, places)
    if distance >= limit or (is_parallel and mark_parallel(search, parts, distance)):
        return 0
    for which in range(2):
        neighbours[which] = neighbour_at(search.edges[which], parts[which].edge, places[which])
        near[which] = part_within(parts[which], parts[1 - which], limit)
        if distance > NEARLY and not leaves_into_gap(
            parts[which].edge, neighbours[which], places[which] <= NEARLY, point_on(parts[1 - which], places[1 - which])
        ):
            return 0
    if is_square_corner(first, neighbours[0]) and is_square_corner(second, neighbours[1]):
        return 0
    if near[0].low > near[0].high or near[1].low > near[1].high:
        return 0
    if search.gap.run >= 0 and (is_parallel or near[0].high - near[0].low <= search.gap.run):
        return 0
    return mark_parts(search, near, distance if distance > NEARLY else 0, marker_between(near))


cdef int take_slanted_pairs(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const SlantedSearch* search = <SlantedSearch*>context
    cdef const MaskEdge* first
    cdef const MaskEdge* second
    cdef size_t index
    cdef double cosine
    for index in range(count):
        first, second = &search.edges[0][pairs[index].first], &search.edges[1][pairs[index].second]
        cosine = dot_of(first.direction, second.direction)
        # Edges that face each other never run the same way, so this takes each pair of one mask once.
        if cosine < -PARALLEL and not (search.gap.within_one and point_before(first.direction, second.direction)):
            mark_if_close(search, first, second)
    return refuse_crowd() if search.faults.markers.size() > search.allowance else 0


cdef int bound_edges(const vector[MaskEdge]* edges, Coord margin, vector[Box]* boxes) except -1 nogil:
    cdef size_t index
    cdef Point a, b
    boxes.resize(edges.size())
    for index in range(edges.size()):
        a, b = edges[0][index].a, edges[0][index].b
        boxes[0][index] = widened(
            make_box(<Coord>min(a.x, b.x), <Coord>min(a.y, b.y), <Coord>max(a.x, b.x), <Coord>max(a.y, b.y)), margin
        )
    return 0


cdef int mark_slanted_gaps(
    FacingSweep* sweep, const vector[MaskEdge]* first, const vector[MaskEdge]* second, GapLimit gap, Box window,
    FaultSet* faults
) except -1 nogil:
    """The edges are those of the complement where the gap asks for it, so the gap is on their right."""
    cdef SlantedSearch search
    search.edges[0] = first.data()
    search.edges[1] = second.data()
    search.gap, search.window, search.faults = gap, window, faults
    search.allowance = 8 * MOST_PAIRS_PER_EDGE * (first.size() + second.size()) + PAIRS_ALLOWED_FREELY
    bound_edges(first, gap.limit, &sweep.reaches)
    bound_edges(second, 2, &sweep.targets)
    return stream_pairs_between(
        &sweep.pairs, sweep.reaches.data(), first.size(), sweep.targets.data(), second.size(),
        take_slanted_pairs, &search,
    )


cdef struct ExposedSearch:
    const MaskEdge* edges
    const MaskEdge* outline
    vector[MaskEdge]* exposed


cdef int take_exposed(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef ExposedSearch* exposure = <ExposedSearch*>context
    cdef MaskEdge edge
    cdef const MaskEdge* other
    cdef EdgePart part
    cdef size_t index
    for index in range(count):
        edge, other = exposure.edges[pairs[index].first], &exposure.outline[pairs[index].second]
        part = whole_edge(other)
        part.low, part.high = nearest_on(part, edge.a), nearest_on(part, edge.b)
        if part.high - part.low > 1 and fabs(height_over(&edge, point_on(part, part.low))) < 0.5:
            if fabs(height_over(&edge, point_on(part, part.high))) < 0.5:
                edge = MaskEdge(point_on(part, part.low), point_on(part, part.high), other.direction, -1, -1)
                exposure.exposed.push_back(edge)
    return 0


cdef int keep_exposed(FacingSweep* sweep, vector[MaskEdge]* edges, const vector[MaskEdge]* outline) except -1 nogil:
    """Replace edges by the parts of an outline that they lie on, give or take the rounding of a sized mask."""
    cdef vector[MaskEdge] exposed
    cdef ExposedSearch exposure
    exposure.edges = edges.data()
    exposure.outline = outline.data()
    exposure.exposed = &exposed
    bound_edges(edges, 2, &sweep.reaches)
    bound_edges(outline, 2, &sweep.targets)
    stream_pairs_between(
        &sweep.pairs, sweep.reaches.data(), edges.size(), sweep.targets.data(), outline.size(), take_exposed, &exposure
    )
    edges.swap(exposed)
    return 0
