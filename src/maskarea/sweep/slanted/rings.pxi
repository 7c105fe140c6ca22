# Strings the sweep's stretches into rings.

from maskarea.sweep.slanted.predicates cimport on_grid, on_one_line, winding_step
from maskarea.trees.union_find cimport find

# A ring as a range of a list of stretches.
cdef struct StretchLoop:
    size_t start
    size_t end
    int32_t face
    bint is_hole

cdef cppclass RingTracer:
    vector[int32_t] path  # the stretches that have been followed and are in no loop yet
    vector[int32_t] visits  # by vertex: the place on the path of the stretch that leaves it, or -1
    vector[char] followed
    vector[int32_t] stretches
    vector[StretchLoop] loops


cdef inline int32_t tail_of(const BoundaryStretch* stretch) noexcept nogil:
    return stretch.left if stretch.is_floor else stretch.right


cdef int close_loop(SlantedSweep* sweep, RingTracer* tracer, size_t start) except -1 nogil:
    """Move the path's end to a loop. A part's first stretch lies on its outer ring."""
    cdef StretchLoop loop = StretchLoop(tracer.stretches.size(), 0, find(sweep.faces.data(), tracer.path[start]), True)
    cdef size_t index
    for index in range(start, tracer.path.size()):
        tracer.stretches.push_back(tracer.path[index])
        tracer.visits[tail_of(&sweep.stretches[tracer.path[index]])] = -1
        loop.is_hole &= tracer.path[index] != loop.face
    loop.end = tracer.stretches.size()
    tracer.loops.push_back(loop)
    tracer.path.resize(start)
    return 0


cdef int trace_loops(SlantedSweep* sweep, RingTracer* tracer) except -1 nogil:
    """Where the boundary comes back to a vertex, what it has run round since is a ring of its own."""
    cdef int32_t first, stretch, vertex
    tracer.visits.assign(sweep.vertices.size(), -1)
    tracer.followed.assign(sweep.stretches.size(), False)
    for first in range(<int32_t>sweep.stretches.size()):
        stretch = first if sweep.stretches[first].is_floor else sweep.stretches[first].next
        while not tracer.followed[stretch]:
            vertex = tail_of(&sweep.stretches[stretch])
            if tracer.visits[vertex] >= 0:
                close_loop(sweep, tracer, tracer.visits[vertex])
            tracer.visits[vertex], tracer.followed[stretch] = tracer.path.size(), True
            tracer.path.push_back(stretch)
            stretch = sweep.stretches[stretch].next
        if not tracer.path.empty():
            close_loop(sweep, tracer, 0)
    return 0


cdef bint loop_before(const StretchLoop& a, const StretchLoop& b) noexcept nogil:
    return a.face < b.face if a.face != b.face else a.is_hole < b.is_hole


cdef int add_stretch_edges(
    const SlantedSweep* sweep, const BoundaryStretch* stretch, size_t start, Rings* rings
) except -1 nogil:
    """Go on with the ring whose edges begin at `start`."""
    cdef const BoundaryVertex* tail = &sweep.vertices[tail_of(stretch)]
    cdef const Point* edge
    cdef BoundaryEdge made
    cdef Py_ssize_t index
    for index in range(stretch.last - stretch.first + 1):
        edge = stretch.first + index if stretch.is_floor else stretch.last - index
        made.source = make_edge(edge[0], edge[1]) if stretch.is_floor else make_edge(edge[1], edge[0])
        made.tail = made.source.a if index else tail.vertex.at
        made.is_junction = index == 0 and tail.is_junction
        if rings.edges.size() == start or made.is_junction or not on_one_line(rings.edges.back().source, made.source):
            rings.edges.push_back(made)
    return 0


cdef int find_rings(SlantedSweep* sweep, Rings* rings) except -1 nogil:
    """Append them, after `find_slanted_pieces`."""
    cdef RingTracer tracer
    cdef size_t index, start, edges = 0
    trace_loops(sweep, &tracer)
    for index in range(sweep.stretches.size() if rings.edges.empty() else 0):
        edges += sweep.stretches[index].last - sweep.stretches[index].first + 1
    reserve(&rings.edges, edges)  # they are most of a drawing's memory, and growing would touch twice as much
    stable_sort(tracer.loops.begin(), tracer.loops.end(), &loop_before)
    for loop in tracer.loops:
        # A loop starts at its first vertex or at a junction, so never in the middle of an edge.
        start = rings.edges.size()
        for index in range(loop.start, loop.end):
            add_stretch_edges(sweep, &sweep.stretches[tracer.stretches[index]], start, rings)
        rings.rings.push_back(Ring(rings.edges.size(), sweep.stretch_pieces[loop.face], loop.is_hole))
    return 0


cdef size_t nearest_ring(const Rings* rings, Point point) noexcept nogil:
    """A ring of the part that holds a point; or, if rounding leaves it outside all, the one with the nearest vertex."""
    cdef size_t ring, edge, start = 0, nearest = 0
    cdef double least = INFINITY
    cdef int winding = 0
    cdef Point tail, head
    point = on_grid(point)
    for ring in range(rings.rings.size()):
        tail = on_grid(rings.edges[rings.rings[ring].end - 1].tail)
        for edge in range(start, rings.rings[ring].end):
            head = on_grid(rings.edges[edge].tail)
            winding += winding_step(tail, head, point)
            if length_of(head, point) < least:
                least, nearest = length_of(head, point), ring
            tail = head
        if winding and (ring + 1 == rings.rings.size() or not rings.rings[ring + 1].is_hole):
            return ring
        start = rings.rings[ring].end
    return nearest
