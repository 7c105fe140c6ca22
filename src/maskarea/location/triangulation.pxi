# The refinement of a subdivision: a triangulation of its corners, inside one far triangle, that has every border as an
# edge. The other edges are flipped towards Delaunay's, which keeps a vertex at about six of them.
#
# Half-edge 4 t + i runs from corner i of triangle t to its next corner, with the triangle on its left. A border names
# the region on each side, and a triangle holds a copy of its region. Every change goes through `touch`, whose log
# undoes a refused edit and tells the spanning trees where to look.

from maskarea.sweep.slanted.predicates cimport same_point, side_of

cdef enum:
    ABSENT = -1  # the twin of an edge of the frame, the side of an edge that is no border, a free triangle's corner
    UNNAMED_REGION = 0
    FRAME_CORNERS = 3  # the first vertices: upper left, bottom and upper right

cdef struct Triangle:
    int32_t corners[3]  # anticlockwise
    int32_t twins[3]
    int32_t sides[3]  # the region on this side of each edge that is a border
    int32_t region
    bint is_logged

# A triangle that is yet to be made.
cdef struct NewTriangle:
    int32_t a, b, c
    int32_t region

ctypedef pair[int32_t, int32_t] VertexPair

cdef cppclass Triangulation:
    vector[Point] points
    vector[int32_t] leaving  # a half-edge from each vertex; ABSENT if the vertex is free
    vector[Triangle] triangles
    vector[int32_t] free_vertices, free_triangles
    int32_t recent  # the triangle that the next walk starts from
    uint64_t random
    # Of the edit under way:
    vector[pair[int32_t, Triangle]] log  # each changed triangle as it was before
    vector[int32_t] changed_vertices  # those added or removed
    vector[int32_t] unsettled  # triangles whose edges may want flipping


cdef inline int32_t next_edge(int32_t edge) noexcept:
    return edge - 2 if edge & 3 == 2 else edge + 1


cdef inline int32_t previous_edge(int32_t edge) noexcept:
    return edge - 1 if edge & 3 else edge + 2


cdef inline int32_t tail_of(const Triangulation* mesh, int32_t edge) noexcept:
    return mesh.triangles[edge >> 2].corners[edge & 3]


cdef inline int32_t head_of(const Triangulation* mesh, int32_t edge) noexcept:
    return tail_of(mesh, next_edge(edge))


cdef inline int32_t apex_of(const Triangulation* mesh, int32_t edge) noexcept:
    return tail_of(mesh, previous_edge(edge))


cdef inline int32_t twin_of(const Triangulation* mesh, int32_t edge) noexcept:
    return mesh.triangles[edge >> 2].twins[edge & 3]


cdef inline int32_t named_side(const Triangulation* mesh, int32_t edge) noexcept:
    return mesh.triangles[edge >> 2].sides[edge & 3]


cdef inline int32_t region_left_of(const Triangulation* mesh, int32_t edge) noexcept:
    return mesh.triangles[edge >> 2].region


cdef inline int32_t turned(const Triangulation* mesh, int32_t edge) noexcept:
    """The next half-edge from the same vertex, anticlockwise."""
    return twin_of(mesh, previous_edge(edge))


cdef inline int turn_of(const Triangulation* mesh, int32_t a, int32_t b, int32_t c) noexcept:
    return side_of(mesh.points[a], mesh.points[b], mesh.points[c])


cdef inline bint is_free(const Triangulation* mesh, int32_t triangle) noexcept:
    return mesh.triangles[triangle].corners[0] == ABSENT


cdef int32_t edge_between(const Triangulation* mesh, int32_t tail, int32_t head) noexcept:
    """The half-edge, which must exist. The search turns around the end that is not on the frame."""
    if tail < FRAME_CORNERS:
        return twin_of(mesh, edge_between(mesh, head, tail))
    cdef int32_t edge = mesh.leaving[tail]
    while head_of(mesh, edge) != head:
        edge = turned(mesh, edge)
    return edge


cdef inline Triangle* touch(Triangulation* mesh, int32_t triangle) except NULL:
    if not mesh.triangles[triangle].is_logged:
        mesh.log.push_back(pair[int32_t, Triangle](triangle, mesh.triangles[triangle]))
        mesh.triangles[triangle].is_logged = True
    return &mesh.triangles[triangle]


cdef int set_sides(Triangulation* mesh, int32_t edge, int32_t left, int32_t right) except -1:
    cdef int32_t twin = twin_of(mesh, edge)
    touch(mesh, edge >> 2).sides[edge & 3] = left
    touch(mesh, twin >> 2).sides[twin & 3] = right
    if left == ABSENT:
        mesh.unsettled.push_back(edge >> 2)
    return 0


cdef int32_t new_triangle(Triangulation* mesh) except -1:
    cdef Triangle blank = Triangle([ABSENT, 0, 0], [0, 0, 0], [0, 0, 0], 0, False)
    cdef int32_t triangle = mesh.triangles.size()
    if mesh.free_triangles.empty():
        mesh.triangles.push_back(blank)
    else:
        triangle = mesh.free_triangles.back()
        mesh.free_triangles.pop_back()
    return triangle


cdef int retile(
    Triangulation* mesh, const int32_t* old, int old_count, const NewTriangle* new, int new_count
) except -1:
    """Replace up to four triangles by others that cover the same polygon. Edges that stay keep twins and sides."""
    cdef int32_t[4] slots
    cdef int32_t[12] tails, heads, twins, sides
    cdef int index, corner, known = 0, match
    cdef int32_t edge, tail, head
    cdef Triangle* triangle
    for index in range(old_count):
        slots[index] = old[index]
        triangle = touch(mesh, old[index])
        for corner in range(3):
            tails[known], heads[known] = triangle.corners[corner], triangle.corners[next_edge(corner)]
            twins[known], sides[known] = triangle.twins[corner], triangle.sides[corner]
            known += 1
        triangle.corners[0] = ABSENT
    for index in range(old_count, new_count):
        slots[index] = new_triangle(mesh)
    for index in range(new_count):
        triangle = touch(mesh, slots[index])
        triangle.corners[0], triangle.corners[1], triangle.corners[2] = new[index].a, new[index].b, new[index].c
        triangle.region = new[index].region
        mesh.unsettled.push_back(slots[index])
        for corner in range(3):
            edge, tail, head = 4 * slots[index] + corner, triangle.corners[corner], triangle.corners[next_edge(corner)]
            mesh.leaving[tail] = edge
            match = 0
            while match < known and (tails[match] != tail or heads[match] != head):
                match += 1
            if match == known:  # an inner edge, whose twin is still to come
                tails[known], heads[known], twins[known], sides[known] = head, tail, edge, ABSENT
                triangle.sides[corner] = ABSENT
                known += 1
                continue
            triangle.twins[corner], triangle.sides[corner] = twins[match], sides[match]
            if twins[match] != ABSENT:
                touch(mesh, twins[match] >> 2).twins[twins[match] & 3] = edge
    mesh.recent = slots[0]
    return 0


cdef int flip(Triangulation* mesh, int32_t edge) except -1:
    cdef int32_t twin = twin_of(mesh, edge), region = region_left_of(mesh, edge)
    cdef int32_t left = apex_of(mesh, edge), right = apex_of(mesh, twin)
    cdef int32_t[2] old = [edge >> 2, twin >> 2]
    cdef NewTriangle[2] new
    new[0] = NewTriangle(left, tail_of(mesh, edge), right, region)
    new[1] = NewTriangle(right, head_of(mesh, edge), left, region)
    return retile(mesh, old, 2, new, 2)


cdef bint wants_flipping(const Triangulation* mesh, int32_t edge) noexcept:
    """Whether an edge fails the circle test by more than rounding. No answer depends on the near cases."""
    if tail_of(mesh, edge) < FRAME_CORNERS:  # measured from that far, the other three would be one point
        edge = twin_of(mesh, edge)
    cdef int32_t[3] others = [apex_of(mesh, twin_of(mesh, edge)), head_of(mesh, edge), apex_of(mesh, edge)]
    cdef Point origin = mesh.points[tail_of(mesh, edge)]
    cdef double[3] x, y
    cdef double determinant = 0, size = 0, lift, one, other
    cdef int index, second, third
    for index in range(3):
        x[index], y[index] = mesh.points[others[index]].x - origin.x, mesh.points[others[index]].y - origin.y
    for index in range(3):
        second, third = next_edge(index), previous_edge(index)
        lift, one, other = x[index] * x[index] + y[index] * y[index], x[second] * y[third], x[third] * y[second]
        determinant += lift * (one - other)
        size += lift * (fabs(one) + fabs(other))
    return determinant < -1e-14 * size


cdef int settle(Triangulation* mesh) except -1:
    cdef int32_t triangle, edge
    while not mesh.unsettled.empty():
        triangle = mesh.unsettled.back()
        mesh.unsettled.pop_back()
        if is_free(mesh, triangle):
            continue
        for edge in range(4 * triangle, 4 * triangle + 3):
            if named_side(mesh, edge) == ABSENT and wants_flipping(mesh, edge):
                flip(mesh, edge)
                break
    return 0


cdef int32_t walk_to(Triangulation* mesh, Point point) noexcept:
    """A triangle that holds a point, edges included. The exits are tried in random order, so the walk cannot circle."""
    cdef int32_t edge = 4 * mesh.recent
    cdef int tried = 0
    while tried < 3:
        if side_of(mesh.points[tail_of(mesh, edge)], mesh.points[head_of(mesh, edge)], point) < 0:
            mesh.random = mesh.random * 6364136223846793005ULL + 1
            edge, tried = (twin_of(mesh, edge) & ~3) + (mesh.random >> 33) % 3, 0
        else:
            edge, tried = next_edge(edge), tried + 1
    mesh.recent = edge >> 2
    return mesh.recent


cdef int32_t new_vertex(Triangulation* mesh, Point point) except -1:
    if mesh.free_vertices.empty():
        mesh.free_vertices.push_back(mesh.points.size())
        mesh.points.push_back(point)
        mesh.leaving.push_back(ABSENT)
    cdef int32_t vertex = mesh.free_vertices.back()
    mesh.free_vertices.pop_back()
    mesh.points[vertex] = point
    mesh.changed_vertices.push_back(vertex)
    return vertex


cdef int32_t vertex_at(Triangulation* mesh, Point point) except -1:
    """The vertex at a point. It is made if there is none, and then divides a border that it lies on."""
    cdef int32_t triangle = walk_to(mesh, point), edge, on = ABSENT
    cdef int32_t[2] old = [triangle, ABSENT]
    cdef NewTriangle[4] new
    cdef int count = 0
    for edge in range(4 * triangle, 4 * triangle + 3):
        if same_point(mesh.points[tail_of(mesh, edge)], point):
            return tail_of(mesh, edge)
    cdef int32_t vertex = new_vertex(mesh, point)
    for edge in range(4 * triangle, 4 * triangle + 3):
        if turn_of(mesh, tail_of(mesh, edge), head_of(mesh, edge), vertex) == 0:
            on = edge
        else:
            new[count] = NewTriangle(tail_of(mesh, edge), head_of(mesh, edge), vertex, region_left_of(mesh, edge))
            count += 1
    if on == ABSENT:
        retile(mesh, old, 1, new, 3)
        settle(mesh)
        return vertex
    cdef int32_t twin = twin_of(mesh, on), tail = tail_of(mesh, on), head = head_of(mesh, on)
    cdef int32_t left = named_side(mesh, on), right = named_side(mesh, twin)
    old[1] = twin >> 2
    new[2] = NewTriangle(tail, apex_of(mesh, twin), vertex, region_left_of(mesh, twin))
    new[3] = NewTriangle(apex_of(mesh, twin), head, vertex, region_left_of(mesh, twin))
    retile(mesh, old, 2, new, 4)
    set_sides(mesh, edge_between(mesh, vertex, head), left, right)
    set_sides(mesh, edge_between(mesh, vertex, tail), right, left)
    settle(mesh)
    return vertex


cdef int remove_vertex(Triangulation* mesh, int32_t vertex) except -1:
    """It has no borders. Flips take its edges away until three are left, and may leave a flat triangle meanwhile."""
    cdef int32_t edge = mesh.leaving[vertex], before, after
    while turned(mesh, turned(mesh, turned(mesh, edge))) != edge:
        before, after = apex_of(mesh, twin_of(mesh, edge)), apex_of(mesh, edge)
        if turn_of(mesh, before, head_of(mesh, edge), after) > 0 and turn_of(mesh, vertex, before, after) >= 0:
            flip(mesh, edge)
            edge = mesh.leaving[vertex]
        else:
            edge = turned(mesh, edge)
    before, after = turned(mesh, turned(mesh, edge)), turned(mesh, edge)
    cdef int32_t[3] old = [edge >> 2, after >> 2, before >> 2]
    cdef NewTriangle new = NewTriangle(
        head_of(mesh, edge), head_of(mesh, after), head_of(mesh, before), region_left_of(mesh, edge)
    )
    mesh.changed_vertices.push_back(vertex)
    mesh.leaving[vertex] = ABSENT
    return retile(mesh, old, 3, &new, 1)


cdef int start_triangulation(Triangulation* mesh) except -1:
    """The frame holds all that is within a quarter of the coordinate limit."""
    cdef int32_t corner
    cdef double far = COORD_LIMIT
    cdef Triangle* frame = touch(mesh, new_triangle(mesh))
    for corner in range(FRAME_CORNERS):
        frame.corners[corner] = new_vertex(mesh, Point((corner - 1) * far, -far if corner == 1 else far))
        frame.twins[corner], frame.sides[corner], mesh.leaving[corner] = ABSENT, UNNAMED_REGION, corner
    mesh.recent = mesh.random = 0
    return 0


cdef int end_edit(Triangulation* mesh, bint is_kept) except -1:
    """Keep or undo what the log holds, and free what is not in use."""
    cdef size_t index
    cdef int32_t triangle, edge, vertex
    for index in range(0 if is_kept else mesh.changed_vertices.size()):
        mesh.leaving[mesh.changed_vertices[index]] = ABSENT
    for index in range(mesh.log.size()):
        triangle = mesh.log[index].first
        if not is_kept:
            mesh.triangles[triangle] = mesh.log[index].second
        mesh.triangles[triangle].is_logged = False
        if is_free(mesh, triangle):
            mesh.free_triangles.push_back(triangle)
            continue
        mesh.recent = triangle
        for edge in range(4 * triangle, 4 * triangle + 3):
            mesh.leaving[tail_of(mesh, edge)] = edge
    for vertex in mesh.changed_vertices:
        if mesh.leaving[vertex] == ABSENT and mesh.points[vertex].x != COORD_LIMIT:
            mesh.points[vertex].x = COORD_LIMIT  # it may be listed twice, and is freed once
            mesh.free_vertices.push_back(vertex)
    mesh.log.clear()
    mesh.log.shrink_to_fit()
    mesh.changed_vertices.clear()
    mesh.unsettled.clear()
    return 0
