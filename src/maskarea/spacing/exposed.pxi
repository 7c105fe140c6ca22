"""Finds where the edges of a layer's wide part lie on the layer's own outline."""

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
    cdef ExposedSearch exposure = ExposedSearch(edges.data(), outline.data(), &exposed)
    stream_near_edges(sweep, edges, outline, 2, take_exposed, &exposure)
    edges.swap(exposed)
    return 0
