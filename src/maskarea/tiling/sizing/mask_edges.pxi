"""The edges of a slanted mask inside a window, each linked to its neighbours.

Where corners meet in a point, the links go round each corner by itself. Rings are traced otherwise, in a way that
depends on what the window cuts open.
"""

from maskarea.base.growing cimport reserve
from maskarea.sweep.slanted.predicates cimport on_grid, point_before, same_point


cdef Point direction_of(Point start, Point end) noexcept nogil:
    """The same to the last bit for all edges of one slope."""
    cdef Point offset = offset_between(start, end)
    cdef double longer = max(fabs(offset.x), fabs(offset.y)), x = offset.x / longer, y = offset.y / longer
    return make_point(x / sqrt(x * x + y * y), y / sqrt(x * x + y * y))


cdef bint starts_before(const MaskEdge& first, const MaskEdge& second) noexcept nogil:
    return point_before(first.a, second.a)


cdef bint is_on_side(Point a, Point b, Box window) noexcept nogil:
    if a.x == b.x and (a.x == window.x1 or a.x == window.x2):
        return True
    return a.y == b.y and (a.y == window.y1 or a.y == window.y2)


cdef int32_t sharpest_left(vector[MaskEdge]* edges, size_t index, MaskEdge edge) noexcept nogil:
    """Among the sorted edges that start where one ends. The first of them, if any, is at `index`."""
    cdef double turn, most = -4
    cdef int32_t best = -1
    while index < edges.size() and same_point(edges[0][index].a, edge.b):
        turn = atan2(
            cross_of(edge.direction, edges[0][index].direction), dot_of(edge.direction, edges[0][index].direction)
        )
        if turn > most and edges[0][index].previous < 0:
            best, most = index, turn
        index += 1
    return best


cdef int link_edges(const Rings* rings, Box window, bint inverted, vector[MaskEdge]* edges) except -1 nogil:
    """From rings that count from the window's corner. `inverted` gives the edges of the complement."""
    cdef size_t ring, index, start = 0, end
    cdef MaskEdge edge
    cdef vector[Point] starts  # apart from their edges, so that a search of many stays in the cache
    edges.clear()
    reserve(edges, rings.edges.size())
    edge.previous = edge.next = -1
    for ring in range(rings.rings.size()):
        end = rings.rings[ring].end
        for index in range(start, end):
            edge.a, edge.b = rings.edges[index].tail, rings.edges[index + 1 if index + 1 < end else start].tail
            edge.a = on_grid(make_point(edge.a.x + window.x1, edge.a.y + window.y1))
            edge.b = on_grid(make_point(edge.b.x + window.x1, edge.b.y + window.y1))
            edge.direction = direction_of(rings.edges[index].source.a, rings.edges[index].source.b)
            if inverted:
                edge.a, edge.b, edge.direction = edge.b, edge.a, make_point(-edge.direction.x, -edge.direction.y)
            if not (same_point(edge.a, edge.b) or is_on_side(edge.a, edge.b, window)):
                edges.push_back(edge)
        start = end
    sort(edges.begin(), edges.end(), starts_before)
    reserve(&starts, edges.size())
    for index in range(edges.size()):
        starts.push_back(edges[0][index].a)
    for index in range(edges.size()):
        start = lower_bound(starts.begin(), starts.end(), edges[0][index].b, &point_before) - starts.begin()
        edges[0][index].next = sharpest_left(edges, start, edges[0][index])
        if edges[0][index].next >= 0:
            edges[0][edges[0][index].next].previous = index
    return 0
