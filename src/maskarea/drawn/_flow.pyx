"""The cheapest set of vertices that parts a graph's ends, by Dinic's maximum flow.

Vertex v is split into an entry 2v and an exit 2v + 1, and the arc between them is all that limits the flow.
"""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from maskarea.drawn._graph cimport END, FIXED, START, Graph
from maskarea.sweep._pairs cimport Pair

cdef int64_t UNLIMITED = <int64_t>1 << 61
cdef int32_t SOURCE = 2 * START + 1, SINK = 2 * END

# Arcs come in pairs, so `arc ^ 1` is the way back. Those of vertex v itself are 2v and 2v + 1.
cdef struct Arc:
    int32_t head
    int32_t next  # out of the same node; -1 after the last
    int64_t room

cdef cppclass Flow:
    vector[Arc] arcs
    vector[int32_t] first_arcs  # by node
    vector[int32_t] distances  # from the source along arcs with room; -1 if it cannot be reached


cdef inline int add_arc(Flow* flow, int32_t tail, int32_t head, int64_t room) except -1 nogil:
    flow.arcs.push_back(Arc(head, flow.first_arcs[tail], room))
    flow.arcs.push_back(Arc(tail, flow.first_arcs[head], 0))
    flow.first_arcs[tail], flow.first_arcs[head] = flow.arcs.size() - 2, flow.arcs.size() - 1
    return 0


cdef bint reaches_sink(Flow* flow) except -1 nogil:
    cdef vector[int32_t] queue
    cdef size_t position = 0
    cdef int32_t node, arc
    flow.distances.assign(flow.first_arcs.size(), -1)
    flow.distances[SOURCE] = 0
    queue.push_back(SOURCE)
    while position < queue.size() and flow.distances[SINK] < 0:
        node = queue[position]
        position += 1
        arc = flow.first_arcs[node]
        while arc >= 0:
            if flow.arcs[arc].room and flow.distances[flow.arcs[arc].head] < 0:
                flow.distances[flow.arcs[arc].head] = flow.distances[node] + 1
                queue.push_back(flow.arcs[arc].head)
            arc = flow.arcs[arc].next
    return flow.distances[SINK] >= 0


cdef int fill_shortest_ways(Flow* flow) except -1 nogil:
    """Search back from the sink, where every step leads to the source until arcs fill up."""
    cdef vector[int32_t] untried, way
    cdef Arc* arcs = flow.arcs.data()
    cdef int32_t node = SINK, arc
    cdef int64_t amount
    untried.assign(flow.first_arcs.begin(), flow.first_arcs.end())
    while True:
        if node == SOURCE:
            amount = UNLIMITED
            for arc in way:
                amount = min(amount, arcs[arc].room)
            for arc in way:
                arcs[arc].room -= amount
                arcs[arc ^ 1].room += amount
            way.clear()
            node = SINK
        arc = untried[node]
        while arc >= 0 and not (arcs[arc ^ 1].room and flow.distances[arcs[arc].head] == flow.distances[node] - 1):
            arc = arcs[arc].next
        untried[node] = arc
        if arc >= 0:
            way.push_back(arc ^ 1)
            node = arcs[arc].head
        elif way.empty():
            return 0
        else:
            flow.distances[node] = -1
            node = arcs[way.back()].head
            way.pop_back()


def cheapest_cut(Graph graph not None, costs=None):
    """Return the shapes of the cut's vertices, and those of the vertices that carry the flow.

    `costs` maps each shape to a positive whole number; without it, all cost the same. Some cut must exist.
    """
    cdef Flow flow
    cdef int32_t vertex, count = graph.shapes.size()
    cdef Pair edge
    flow.first_arcs.resize(2 * count, -1)
    flow.arcs.reserve(2 * count + 4 * graph.edges.size())
    for vertex in range(count):
        if graph.shapes[vertex] == FIXED:
            add_arc(&flow, 2 * vertex, 2 * vertex + 1, UNLIMITED)
        else:
            add_arc(&flow, 2 * vertex, 2 * vertex + 1, 1 if costs is None else costs[graph.shapes[vertex]])
    with nogil:
        for edge in graph.edges:
            add_arc(&flow, 2 * edge.first + 1, 2 * edge.second, UNLIMITED)
            add_arc(&flow, 2 * edge.second + 1, 2 * edge.first, UNLIMITED)
        while reaches_sink(&flow):
            fill_shortest_ways(&flow)
    cut, carriers = [], []
    for vertex in range(count):
        if graph.shapes[vertex] != FIXED and flow.arcs[2 * vertex + 1].room:
            carriers.append(graph.shapes[vertex])
            if flow.distances[2 * vertex] >= 0 and flow.distances[2 * vertex + 1] < 0:
                cut.append(graph.shapes[vertex])
    return cut, carriers
