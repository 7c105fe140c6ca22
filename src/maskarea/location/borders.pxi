# Draws borders into a triangulation, and spreads the names of regions from them.

from maskarea.sweep.slanted.predicates cimport point_before, side_of


class BorderFault(Exception):
    """Why an edit is refused: a word, then the border in the way as (x1, y1, x2, y2, left region, right region)."""


cdef tuple border_row(const Triangulation* mesh, int32_t edge):
    cdef Point tail = mesh.points[tail_of(mesh, edge)], head = mesh.points[head_of(mesh, edge)]
    return tail.x, tail.y, head.x, head.y, named_side(mesh, edge), named_side(mesh, twin_of(mesh, edge))


cdef int refuse(const Triangulation* mesh, str reason, int32_t edge) except -1:
    if twin_of(mesh, edge) == ABSENT:
        raise BorderFault("unbounded")
    raise BorderFault(reason, border_row(mesh, edge))


cdef inline bint leads_to(const Triangulation* mesh, int32_t edge, int32_t goal) noexcept:
    cdef Point tail = mesh.points[tail_of(mesh, edge)], head = mesh.points[head_of(mesh, edge)]
    return head_of(mesh, edge) == goal or (
        point_before(tail, head) == point_before(tail, mesh.points[goal])
        and side_of(tail, head, mesh.points[goal]) == 0
    )


cdef int32_t edge_towards(const Triangulation* mesh, int32_t start, int32_t goal) noexcept:
    """The half-edge that runs towards a vertex, or else the first one clockwise from that heading."""
    cdef int32_t edge = mesh.leaving[start]
    while not leads_to(mesh, edge, goal):
        if turn_of(mesh, start, head_of(mesh, edge), goal) > 0 and turn_of(mesh, start, apex_of(mesh, edge), goal) < 0:
            break
        edge = turned(mesh, edge)
    return edge


cdef int32_t clear_way(Triangulation* mesh, int32_t start, int32_t goal) except -1:
    """Make an edge towards a vertex, up to the first vertex on the way, by flipping those that it would cross."""
    cdef int32_t edge = edge_towards(mesh, start, goal), end, left, right
    cdef deque[VertexPair] crossed
    cdef VertexPair ends
    cdef int turn = 1
    if leads_to(mesh, edge, goal):
        return edge
    edge = next_edge(edge)
    while turn:
        if named_side(mesh, edge) != ABSENT:
            refuse(mesh, "crosses", edge)
        crossed.push_back(VertexPair(tail_of(mesh, edge), head_of(mesh, edge)))
        edge = twin_of(mesh, edge)
        end = apex_of(mesh, edge)
        turn = turn_of(mesh, start, goal, end)
        edge = next_edge(edge) if turn > 0 else previous_edge(edge)
    while not crossed.empty():
        ends = crossed.front()
        crossed.pop_front()
        edge = edge_between(mesh, ends.first, ends.second)
        left, right = apex_of(mesh, edge), apex_of(mesh, twin_of(mesh, edge))
        if turn_of(mesh, left, right, ends.first) * turn_of(mesh, left, right, ends.second) >= 0:
            crossed.push_back(ends)  # its quadrilateral is not convex yet
            continue
        flip(mesh, edge)
        if turn_of(mesh, start, end, left) * turn_of(mesh, start, end, right) < 0:
            crossed.push_back(VertexPair(left, right))
    return edge_between(mesh, start, end)


cdef inline int make_border(Triangulation* mesh, int32_t edge) except -1:
    """A new border has the region that it runs through on both sides."""
    if named_side(mesh, edge) == ABSENT:
        set_sides(mesh, edge, region_left_of(mesh, edge), region_left_of(mesh, edge))
    return 0


cdef int tidy_vertex(Triangulation* mesh, int32_t vertex) except -1:
    """Remove a vertex at which no border ends, bends or meets another."""
    cdef int32_t[3] borders
    cdef int32_t edge = mesh.leaving[vertex], start, end, left, right
    cdef int count = 0
    while edge != ABSENT and count < 3:
        borders[count] = edge
        count += named_side(mesh, edge) != ABSENT
        edge = turned(mesh, edge)
        if edge == mesh.leaving[vertex]:
            break
    if edge == ABSENT or count & 1:
        return 0
    if count == 0:
        return remove_vertex(mesh, vertex)
    start, end = head_of(mesh, borders[0]), head_of(mesh, borders[1])
    left, right = named_side(mesh, borders[1]), named_side(mesh, borders[0])
    if turn_of(mesh, start, vertex, end):
        return 0
    set_sides(mesh, borders[0], ABSENT, ABSENT)
    set_sides(mesh, borders[1], ABSENT, ABSENT)
    remove_vertex(mesh, vertex)
    return set_sides(mesh, clear_way(mesh, start, end), left, right)


cdef enum:
    UNPAINTED = -2  # a region that `repaint` is to find: of a triangle, or on both sides of a border


cdef int paint_face(Triangulation* mesh, int32_t start, int32_t region, bint renames) except -1:
    """Give a region all that can be reached from a triangle without crossing a border.

    With `renames`, the borders around that face take the region on their inner side. Otherwise they must have it.
    """
    cdef vector[int32_t] waiting = vector[int32_t](1, start)
    cdef int32_t triangle, edge
    while not waiting.empty():
        triangle = waiting.back()
        waiting.pop_back()
        if mesh.triangles[triangle].region == region:
            continue
        touch(mesh, triangle).region = region
        for edge in range(4 * triangle, 4 * triangle + 3):
            if named_side(mesh, edge) == ABSENT:
                waiting.push_back(twin_of(mesh, edge) >> 2)
            elif named_side(mesh, edge) == UNPAINTED:
                set_sides(mesh, edge, region, region)
                waiting.push_back(twin_of(mesh, edge) >> 2)
            elif renames and twin_of(mesh, edge) != ABSENT:
                mesh.triangles[triangle].sides[edge & 3] = region
            elif named_side(mesh, edge) != region:
                refuse(mesh, "passes", edge)
    return 0


cdef int repaint(Triangulation* mesh) except -1:
    """Give each changed triangle its region: from a border if one can be reached, or else from a neighbour."""
    cdef size_t index, changed = mesh.log.size()
    cdef int32_t triangle, edge, region
    cdef int from_neighbours
    for index in range(changed):
        mesh.triangles[mesh.log[index].first].region = UNPAINTED
    for from_neighbours in range(2):
        for index in range(changed):
            triangle = mesh.log[index].first
            for edge in range(4 * triangle, 4 * triangle + 3):
                if mesh.triangles[triangle].region != UNPAINTED or is_free(mesh, triangle):
                    break
                region = region_left_of(mesh, twin_of(mesh, edge)) if from_neighbours else named_side(mesh, edge)
                if region >= 0:
                    paint_face(mesh, triangle, region, False)
    return 0
