"""The cheapest set of vertices that parts a graph's ends, by Dinic's maximum flow.

Vertex v is split into an entry 2v and an exit 2v + 1, and the arc between them is all that limits the flow.

Unlike Dinic's, a round fills the shortest ways to every neighbour of the sink, not only to the nearest. A fault in a
much-used cell has thousands of ways of all lengths, which would take a round for each length.
"""

from maskarea.sweep.boxes._native cimport Pair

cdef int64_t UNLIMITED = <int64_t>1 << 61
cdef int32_t SOURCE = 2 * START + 1, SINK = 2 * END

cdef struct Arc:
    int32_t head
    int32_t back  # the arc that undoes it
    int64_t room

cdef cppclass Flow:
    vector[Arc] arcs  # by node. A node's first leads to the other half of its vertex.
    vector[int32_t] starts  # of each node's arcs, and their end
    vector[int32_t] distances  # from the source along arcs with room; -1 if it cannot be reached


cdef inline void add_arc(Flow* flow, int32_t tail, int32_t head, int64_t room) noexcept nogil:
    """While the flow is built, `starts[node + 1]` is the node's next free arc. So it ends up where its arcs end."""
    cdef int32_t forth = flow.starts[tail + 1], back = flow.starts[head + 1]
    flow.arcs[forth], flow.arcs[back] = Arc(head, back, room), Arc(tail, forth, 0)
    flow.starts[tail + 1], flow.starts[head + 1] = forth + 1, back + 1


cdef int build_flow(Flow* flow, ContactGraph graph, const vector[int64_t]& rooms) except -1 nogil:
    cdef size_t vertex, total = 0
    cdef vector[int32_t] degrees
    cdef Pair edge
    degrees.resize(rooms.size(), 1)
    for edge in graph.edges:
        degrees[edge.first] += 1
        degrees[edge.second] += 1
    flow.starts.resize(2 * rooms.size() + 1)
    for vertex in range(rooms.size()):
        flow.starts[2 * vertex + 1], flow.starts[2 * vertex + 2] = total, total + degrees[vertex]
        total += 2 * degrees[vertex]
    if total > INT32_MAX:
        raise MemoryError
    flow.arcs.resize(total)
    for vertex in range(rooms.size()):
        add_arc(flow, 2 * vertex, 2 * vertex + 1, rooms[vertex])
    for edge in graph.edges:
        add_arc(flow, 2 * edge.first + 1, 2 * edge.second, UNLIMITED)
        add_arc(flow, 2 * edge.second + 1, 2 * edge.first, UNLIMITED)
    return 0


cdef bint reaches_sink(Flow* flow) except -1 nogil:
    """Find the distances. The sink is left without one, so that no way leads through it."""
    cdef vector[int32_t] queue
    cdef size_t position = 0
    cdef int32_t node, arc
    flow.distances.assign(flow.starts.size() - 1, -1)
    flow.distances[SOURCE] = 0
    queue.push_back(SOURCE)
    while position < queue.size():
        node = queue[position]
        position += 1
        for arc in range(flow.starts[node], flow.starts[node + (node != SINK)]):
            if flow.arcs[arc].room and flow.distances[flow.arcs[arc].head] < 0:
                flow.distances[flow.arcs[arc].head] = flow.distances[node] + 1
                queue.push_back(flow.arcs[arc].head)
    cdef bint reached = flow.distances[SINK] >= 0
    flow.distances[SINK] = -1
    return reached


cdef inline bint leads_back(const Flow* flow, int32_t node, Arc arc) noexcept nogil:
    cdef int32_t distance = flow.distances[arc.head]
    return (distance >= 0 if node == SINK else distance == flow.distances[node] - 1) and flow.arcs[arc.back].room > 0


cdef int fill_shortest_ways(Flow* flow) except -1 nogil:
    """Search back from the sink, where every step leads to the source until arcs fill up."""
    cdef vector[int32_t] untried, way
    cdef Arc* arcs = flow.arcs.data()
    cdef int32_t node = SINK, arc
    cdef int64_t amount
    untried.assign(flow.starts.begin(), flow.starts.end())
    while True:
        if node == SOURCE:
            amount = UNLIMITED
            for arc in way:
                amount = min(amount, arcs[arc].room)
            for arc in way:
                arcs[arc].room -= amount
                arcs[arcs[arc].back].room += amount
            way.clear()
            node = SINK
        while untried[node] < flow.starts[node + 1] and not leads_back(flow, node, arcs[untried[node]]):
            untried[node] += 1
        if untried[node] < flow.starts[node + 1]:
            way.push_back(arcs[untried[node]].back)
            node = arcs[untried[node]].head
        elif way.empty():
            return 0
        else:
            flow.distances[node] = -1
            node = arcs[way.back()].head
            way.pop_back()


def cheapest_cut(ContactGraph graph not None, costs=None):
    """Return the shapes of the cut's vertices, and those of the vertices that carry the flow.

    `costs` maps each shape to a positive whole number; without it, all cost the same. Some cut must exist.
    """
    cdef Flow flow
    cdef vector[int64_t] rooms
    cdef int32_t shape
    cdef size_t vertex
    for shape in graph.shapes:
        if shape == FIXED:
            rooms.push_back(UNLIMITED)
        else:
            rooms.push_back(1 if costs is None else costs[shape])
    with nogil:
        build_flow(&flow, graph, rooms)
        while reaches_sink(&flow):
            fill_shortest_ways(&flow)
    cut, carriers = [], []
    for vertex in range(rooms.size()):
        if graph.shapes[vertex] != FIXED and flow.arcs[flow.starts[2 * vertex + 1]].room:
            carriers.append(graph.shapes[vertex])
            if flow.distances[2 * vertex] >= 0 and flow.distances[2 * vertex + 1] < 0:
                cut.append(graph.shapes[vertex])
    return cut, carriers
