# Locates a point in a triangulation by Goodrich and Tamassia's interleaved spanning trees, in O(log² n) amortized time.
#
# In the primal tree each vertex hangs from its lowest edge to the left, so every path to the root is monotone. The
# other edges make the dual tree: each triangle hangs from the one across the upper edge at its rightmost corner. That
# edge and the primal paths from its two ends enclose exactly the triangle's subtree. So two searches along primal paths
# tell whether a point is in a dual subtree, and O(log n) such tests find its triangle.
#
# Both parents follow from one triangle alone, so an edit costs O(1) links and cuts for each triangle that it changes.
# The paper picks centroid edges by weight. Here the dual's splay trees pick the tests, for the same bound.

from maskarea.sweep.slanted.predicates cimport point_before, side_of
from maskarea.trees.link_cut cimport NO_NODE, PathNode, cut, expose, link, splay, unlinked_node

cdef cppclass SpanningTrees:
    vector[PathNode] primal  # by vertex; the key is its x
    vector[PathNode] dual  # by triangle; the key is the x of its rightmost corner
    int32_t top  # the dual's root
    size_t tests  # so far


cdef inline bint runs_left(const Triangulation* mesh, int32_t edge) noexcept:
    return point_before(mesh.points[head_of(mesh, edge)], mesh.points[tail_of(mesh, edge)])


cdef inline int32_t upper_edge(const Triangulation* mesh, int32_t triangle) noexcept:
    """The half-edge that leaves a triangle's rightmost corner."""
    cdef int32_t edge = 4 * triangle
    while not runs_left(mesh, edge) or runs_left(mesh, previous_edge(edge)):
        edge += 1
    return edge


cdef int rehang(vector[PathNode]* tree, vector[VertexPair]* parents) except -1:
    """Give nodes their parents. All cuts come first, so that no link closes a cycle."""
    cdef PathNode* nodes = tree.data()
    cdef VertexPair wanted
    for wanted in parents[0]:
        if nodes[wanted.first].parent != wanted.second and nodes[wanted.first].parent != NO_NODE:
            cut(nodes, wanted.first)
    for wanted in parents[0]:
        if nodes[wanted.first].parent != wanted.second:
            link(nodes, wanted.first, wanted.second)
    return 0


cdef int follow_edit(SpanningTrees* trees, Triangulation* mesh) except -1:
    cdef vector[VertexPair] primal, dual
    cdef size_t index
    cdef int32_t triangle, edge, vertex
    trees.primal.resize(mesh.points.size(), unlinked_node())
    trees.dual.resize(mesh.triangles.size(), unlinked_node())
    for vertex in mesh.changed_vertices:
        trees.primal[vertex].key = mesh.points[vertex].x
        if mesh.leaving[vertex] == ABSENT:
            primal.push_back(VertexPair(vertex, NO_NODE))
        elif 0 < vertex < FRAME_CORNERS:
            primal.push_back(VertexPair(vertex, vertex - 1))
    for index in range(mesh.log.size()):
        triangle = mesh.log[index].first
        if is_free(mesh, triangle):
            dual.push_back(VertexPair(triangle, NO_NODE))
            continue
        edge = upper_edge(mesh, triangle)
        trees.dual[triangle].key = mesh.points[tail_of(mesh, edge)].x
        dual.push_back(VertexPair(triangle, twin_of(mesh, edge) >> 2))
        if twin_of(mesh, edge) == ABSENT:
            trees.top = triangle
        if runs_left(mesh, next_edge(edge)):  # the triangle lies just below its middle corner
            primal.push_back(VertexPair(head_of(mesh, edge), apex_of(mesh, edge)))
    rehang(&trees.primal, &primal)
    return rehang(&trees.dual, &dual)


cdef bint is_above_path(SpanningTrees* trees, const Triangulation* mesh, int32_t end, Point point) noexcept:
    """Whether a point is on or above the primal path that ends at a vertex to its right."""
    cdef PathNode* nodes = trees.primal.data()
    cdef int32_t node = end, last = end
    expose(nodes, end)
    while node != NO_NODE:
        last = node
        if nodes[node].key > point.x:
            end = node
        node = nodes[node].sons[nodes[node].key <= point.x]
    splay(nodes, last)
    return side_of(mesh.points[nodes[end].parent], mesh.points[end], point) >= 0


cdef bint is_in_subtree(SpanningTrees* trees, const Triangulation* mesh, int32_t triangle, Point point) noexcept:
    """Left of where the two paths part, they are one, and no point is between them."""
    trees.tests += 1
    if point.x >= trees.dual[triangle].key:
        return False
    cdef int32_t edge = upper_edge(mesh, triangle)
    cdef int32_t right = tail_of(mesh, edge), left = head_of(mesh, edge)
    if point.x >= mesh.points[left].x:
        if side_of(mesh.points[left], mesh.points[right], point) >= 0:
            return False
    elif is_above_path(trees, mesh, left, point):
        return False
    return is_above_path(trees, mesh, right, point)


cdef int32_t triangle_at(SpanningTrees* trees, const Triangulation* mesh, Point point) noexcept:
    """The triangle just above a point inside the frame, and on a vertical edge the one to its right."""
    cdef PathNode* nodes = trees.dual.data()
    cdef int32_t found = NO_NODE, top = trees.top, node, last, failed, edge, child
    while top != NO_NODE:
        # Find the deepest triangle on this path whose subtree holds the point.
        splay(nodes, top)
        found, last, failed, node = top, top, NO_NODE, nodes[top].sons[1]
        while node != NO_NODE:
            last = node
            if is_in_subtree(trees, mesh, node, point):
                found, node = node, nodes[node].sons[1]
            else:
                failed, node = node, nodes[node].sons[0]
        splay(nodes, last)
        top = NO_NODE
        for edge in range(4 * found, 4 * found + 3):
            child = twin_of(mesh, edge) >> 2
            if child != NO_NODE and child != failed and nodes[child].parent == found:
                if is_in_subtree(trees, mesh, child, point):
                    top = child
                    break
    expose(nodes, found)
    return found
