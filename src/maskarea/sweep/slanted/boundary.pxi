# Notes the mask's boundary as the sweep passes: its stretches, how they follow each other, and which bound one part.
#
# Around a vertex, the stretches that leave it and those that arrive at it take turns, and each covered corner lies
# between one that leaves and the next one anticlockwise. Pieces, holes and contacts follow from that order alone.

from maskarea.trees.union_find cimport unite


cdef inline int32_t start_stretch(SlantedSweep* sweep, Strand* strand, int32_t vertex) except -1 nogil:
    cdef bint is_side = strand == sweep.floor or strand == sweep.ceiling
    strand.stretch, strand.since = sweep.stretches.size(), vertex
    push(&sweep.stretches, BoundaryStretch(strand.edge, NULL, vertex, -1, -1, 0, strand.covered, is_side))
    sweep.faces.push_back(strand.stretch)
    return strand.stretch


cdef inline int32_t end_stretch(
    SlantedSweep* sweep, Strand* strand, const Vertex* event, int32_t vertex
) noexcept nogil:
    cdef int32_t number = strand.stretch
    cdef BoundaryStretch* stretch = &sweep.stretches[number]
    cdef bint is_at_vertex = strand.edge > stretch.first and compare_to_vertex(strand.edge[0], event) == 0
    stretch.last, stretch.right, strand.stretch = strand.edge - is_at_vertex, vertex, -1
    return number


cdef int join_around(SlantedSweep* sweep, size_t starting, int32_t face_below, int32_t vertex) except -1 nogil:
    """`around` has the stretches anticlockwise: those that start here from the lowest up, then those that end."""
    cdef size_t index, following, count = sweep.around.size()
    cdef int32_t leaves, arrives, first_corner = -1
    for index in range(count):
        leaves = sweep.around[index]
        if sweep.stretches[leaves].is_floor != (index < starting):
            continue
        following = index + 1 if index + 1 < count else 0
        arrives = sweep.around[following]
        sweep.stretches[arrives].next = leaves
        unite(sweep.faces.data(), leaves, arrives)
        if index < following < starting:  # a part begins
            sweep.stretches[arrives].euler += 1
        elif following == 0 and starting == 0:  # two arms close round a gap
            sweep.stretches[arrives].euler -= 1
        elif following == 0 and starting == count:  # a gap begins inside a part
            unite(sweep.faces.data(), leaves, face_below)
        if first_corner < 0:
            first_corner = leaves
        else:
            sweep.contacts.push_back(PointContact(first_corner, leaves, sweep.vertices[vertex].vertex.at))
    return 0


cdef int turn_boundary(SlantedSweep* sweep, const Vertex* event, int sides, const Strand* below) except -1 nogil:
    """End the stretches of the strands in `ending`, and start one for each in `bounding`."""
    cdef int32_t vertex = sweep.vertices.size()
    cdef size_t index, starting = sweep.bounding.size(), count = starting + sweep.ending.size()
    push(&sweep.vertices, BoundaryVertex(event[0], sides, count > 2))
    sweep.around.resize(count)
    for index in range(sweep.ending.size()):
        sweep.around[count - 1 - index] = end_stretch(sweep, sweep.ending[index], event, vertex)
    for index in range(starting):
        sweep.around[index] = start_stretch(sweep, sweep.bounding[index], vertex)
    return join_around(sweep, starting, below.face, vertex)


cdef int end_slabs(SlantedSweep* sweep, Strand* under, Strand* over) except -1 nogil:
    """End the slabs that reach the boundary vertex that is about to be added.

    `under` and `over` are the strands next to the event if the mask goes on past it on their side, and otherwise NULL.
    """
    cdef int32_t vertex = sweep.vertices.size()
    cdef Strand* strand
    cdef size_t index
    while under != NULL and under.stretch < 0:
        under = under.down[0]
    while over != NULL and over.stretch < 0:
        over = over.up[0]
    cdef Strand* lower = under
    for index in range(sweep.ending.size() + (over != NULL)):
        strand = sweep.ending[index] if index < sweep.ending.size() else over
        if lower == NULL:
            lower = strand
        else:
            push(&sweep.slabs, CoveredSlab(lower.stretch, strand.stretch, lower.since, vertex))
            lower = NULL
    if under != NULL:
        under.since = vertex
    return 0
