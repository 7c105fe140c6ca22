"""Markers on single edges and corners. Their `distance` is the figure that the rule is about."""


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


cdef int mark_angles(
    FaultSet* faults, const vector[MaskEdge]* edges, double step, double sharpest, Box window
) except -1 nogil:
    """Edges at no multiple of `step` degrees, and corners under `sharpest`. As with lengths, the figure is doubled."""
    cdef size_t index
    cdef const MaskEdge* edge
    cdef MaskEdge corner
    cdef Point before
    cdef double angle
    for index in range(edges.size()):
        edge = &edges[0][index]
        if step and fabs(remainder(angle_of(edge), step)) > ANGLE_NOISE:
            mark_edge(faults, edge, 2 * angle_of(edge), 0, 0, window)
        if sharpest and edge.previous >= 0:
            before = edges[0][edge.previous].direction
            angle = 180 - atan2(cross_of(before, edge.direction), dot_of(before, edge.direction)) / DEGREE
            if angle < sharpest - ANGLE_NOISE:
                corner = MaskEdge(edge.a, edge.a, make_point(1, 0), -1, -1)
                mark_edge(faults, &corner, 2 * angle, 0, 0, window)
    return 0
