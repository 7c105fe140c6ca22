"""Markers on single edges and corners. Their `distance` is the figure that the rule is about."""

from libcpp.algorithm cimport lower_bound


cdef int mark_edge(
    FaultSet* faults, const MaskEdge* edge, double figure, Coord inward, Coord outward, Box window
) except -1 nogil:
    cdef bint backwards = edge.direction.x < 0 or (edge.direction.x == 0 and edge.direction.y < 0)
    cdef Point normal = normal_of(edge.direction)
    cdef EdgePair pair
    cdef Marker marker
    cdef int which
    pair.distance = figure
    pair.angle = atan2(-edge.direction.y if backwards else edge.direction.y, fabs(edge.direction.x))
    for which in range(2):
        pair.edges[which][backwards], pair.edges[which][not backwards] = edge.a, edge.b
    marker.corners[0], marker.corners[1] = advanced(edge.a, normal, outward), advanced(edge.b, normal, outward)
    marker.corners[2], marker.corners[3] = advanced(edge.b, normal, -inward), advanced(edge.a, normal, -inward)
    marker.slanted = not is_on_axis(edge)
    return add_marker(faults, marker, &pair, window)


cdef int mark_lengths(
    FaultSet* faults, const vector[MaskEdge]* edges, Coord longest, Coord inward, Coord outward, Box window
) except -1 nogil:
    """A tile may not see all of an edge that is longer than `longest`, so that is its figure."""
    cdef size_t index
    cdef const MaskEdge* edge
    for index in range(edges.size()):
        edge = &edges[0][index]
        mark_edge(faults, edge, min(whole_edge(edge).high, <double>longest), inward, outward, window)
    return 0


cdef int mark_corner_point(FaultSet* faults, Point at, double degrees, Box window) except -1 nogil:
    cdef MaskEdge corner = MaskEdge(at, at, make_point(1, 0), -1, -1)
    return mark_edge(faults, &corner, 2 * degrees, 0, 0, window)


cdef inline double turn_between(Point before, Point after) noexcept nogil:
    """In degrees, to the left."""
    return atan2(cross_of(before, after), dot_of(before, after)) / DEGREE


cdef bint begins_before(const MaskEdge& first, const MaskEdge& second) noexcept nogil:
    return point_before(first.a, second.a)


cdef int mark_bends(FaultSet* faults, vector[MaskEdge]* edges, double most, Box window) except -1 nogil:
    """Where one of the edges ends and another begins, and turns either way by more than `most` degrees."""
    cdef size_t following
    cdef double bend
    sort(edges.begin(), edges.end(), begins_before)
    for sought in edges[0]:
        sought.a = sought.b
        following = lower_bound(edges.begin(), edges.end(), sought, &begins_before) - edges.begin()
        if following < edges.size() and not point_before(sought.a, edges[0][following].a):
            bend = fabs(turn_between(sought.direction, edges[0][following].direction))
            if bend > most + ANGLE_NOISE:
                mark_corner_point(faults, sought.a, bend, window)
    return 0


cdef int mark_angles(
    FaultSet* faults, const vector[MaskEdge]* edges, double step, double sharpest, Box window
) except -1 nogil:
    """Edges at no multiple of `step` degrees, and corners under `sharpest`. As with lengths, the figure is doubled."""
    cdef size_t index
    cdef const MaskEdge* edge
    cdef double angle
    for index in range(edges.size()):
        edge = &edges[0][index]
        if step and fabs(remainder(angle_of(edge), step)) > ANGLE_NOISE:
            mark_edge(faults, edge, 2 * angle_of(edge), 0, 0, window)
        if sharpest and edge.previous >= 0:
            angle = 180 - turn_between(edges[0][edge.previous].direction, edge.direction)
            if angle < sharpest - ANGLE_NOISE:
                mark_corner_point(faults, edge.a, angle, window)
    return 0
