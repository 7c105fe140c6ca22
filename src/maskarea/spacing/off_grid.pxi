"""Finds the edges and corners that are off the manufacturing grid. Their distance is that to the nearest line."""


cdef int mark_off_grid(FaultSet* faults, Point a, Point b, double distance, Box window) except -1 nogil:
    cdef EdgePair pair
    cdef Marker marker
    pair.distance, pair.angle = distance, M_PI_2 if a.y != b.y else 0
    pair.edges[0][0] = pair.edges[1][0] = marker.corners[0] = marker.corners[3] = a
    pair.edges[0][1] = pair.edges[1][1] = marker.corners[1] = marker.corners[2] = b
    marker.slanted = False
    return add_marker(faults, marker, &pair, window)


cdef int mark_edges_off_grid(const AxisEdges* edges, Coord grid, Box window, FaultSet* faults) except -1 nogil:
    cdef Point ends[2]
    cdef AxisEdge edge
    cdef size_t index
    cdef int side
    for side in range(4):
        for index in range(edges.sides[side].size()):
            edge = edges.sides[side][index]
            if edge.at % grid:
                set_edge(ends, side & 1, edge.at, edge.low, edge.high)
                mark_off_grid(faults, ends[0], ends[1], fabs(remainder(edge.at, grid)), window)
    return 0


cdef int mark_corners_off_grid(const vector[MaskEdge]* edges, Coord grid, Box window, FaultSet* faults) except -1 nogil:
    """The ends of slanted edges."""
    cdef const MaskEdge* edge
    cdef size_t index
    cdef double distance
    for index in range(edges.size()):
        edge = &edges[0][index]
        distance = max(fabs(remainder(edge.a.x, grid)), fabs(remainder(edge.a.y, grid)))
        if distance > NEARLY and edge.previous >= 0 and not is_square_corner(edge, &edges[0][edge.previous]):
            mark_off_grid(faults, edge.a, edge.a, distance, window)
    return 0
