# Rings with a binary tree of boxes over their edges, so that a window sees a long outline in O(log n + k).
#
# Edges whose box misses the window are replaced by their chord. It stays within that box, so the winding in the window
# is as before. Every question about a slanted shape is then a plain loop over the few edges that are left.

from maskarea.sweep.slanted.predicates cimport Edge, side_of, winding_step

cdef enum:
    EDGES_PER_RUN = 8
    MOST_CELL_VERTICES = 16
    MOST_THINNING_CUTS = 10

# Consecutive edges of one ring.
cdef struct EdgeRun:
    uint32_t first  # the tails of its edges
    uint32_t end
    uint32_t ring

cdef cppclass OutlineTree:
    Outlines rings  # their windings add up
    vector[EdgeRun] runs
    vector[Box] bounds  # of the nodes, in preorder

# A closed window, which may be a line or a point, on the grid of the predicates.
cdef struct FineWindow:
    Point low
    Point high


cdef inline FineWindow fine_window(Box box) noexcept:
    return FineWindow(make_point(box.x1, box.y1), make_point(box.x2, box.y2))


cdef inline Box box_around(Point a, Point b) noexcept:
    return make_box(
        <Coord>floor(min(a.x, b.x)), <Coord>floor(min(a.y, b.y)), <Coord>ceil(max(a.x, b.x)), <Coord>ceil(max(a.y, b.y))
    )


cdef Box bound_runs(OutlineTree* tree, size_t node, size_t begin, size_t end) noexcept:
    cdef size_t middle = (begin + end) // 2
    cdef EdgeRun run = tree.runs[begin]
    cdef const Point* points = tree.rings.points.data()
    cdef Point head
    cdef Box lower
    if end - begin > 1:
        lower = bound_runs(tree, node + 1, begin, middle)
        tree.bounds[node] = enclosing(lower, bound_runs(tree, node + 2 * (middle - begin), middle, end))
    else:
        head = points[run.end if run.end < tree.rings.ends[run.ring] else outline_start(&tree.rings, run.ring)]
        tree.bounds[node] = enclosing(outline_bounds(points + run.first, run.end - run.first), box_around(head, head))
    return tree.bounds[node]


cdef int plant_outline_tree(OutlineTree* tree) except -1:
    """Build the tree over its rings, which must be set."""
    cdef size_t ring, first = 0, end
    for ring in range(tree.rings.ends.size()):
        while first < tree.rings.ends[ring]:
            end = min(first + <size_t>EDGES_PER_RUN, tree.rings.ends[ring])
            tree.runs.push_back(EdgeRun(first, end, ring))
            first = end
    if not tree.runs.empty():
        tree.bounds.resize(2 * tree.runs.size() - 1)
        bound_runs(tree, 0, 0, tree.runs.size())
    return 0


cdef inline int end_ring(Outlines* rings) except -1:
    """Close the last ring, or drop it if it has under three points and so encloses nothing."""
    cdef size_t start = outline_start(rings, rings.ends.size())
    if rings.points.size() < start + 3:
        rings.points.resize(start)
    else:
        rings.ends.push_back(rings.points.size())
    return 0


cdef int gather_near(
    const OutlineTree* tree, size_t node, size_t begin, size_t end, Box window, Outlines* near
) except -1:
    cdef size_t middle = (begin + end) // 2
    cdef const Point* points = tree.rings.points.const_data()
    cdef EdgeRun first = tree.runs[begin], last = tree.runs[end - 1]
    if not touching(tree.bounds[node], window):
        near.points.push_back(points[first.first])
        if last.ring != first.ring:
            end_ring(near)
            near.points.push_back(points[outline_start(&tree.rings, last.ring)])
    elif end - begin == 1:
        near.points.insert(near.points.end(), points + first.first, points + first.end)
    else:
        gather_near(tree, node + 1, begin, middle, window, near)
        return gather_near(tree, node + 2 * (middle - begin), middle, end, window, near)
    return end_ring(near) if last.end == tree.rings.ends[last.ring] else 0


cdef int rings_near(const OutlineTree* tree, Box window, Outlines* near) except -1:
    """Set rings that are the tree's within a closed window, and have few points outside it."""
    near.points.clear()
    near.ends.clear()
    return 0 if tree.runs.empty() else gather_near(tree, 0, 0, tree.runs.size(), window, near)


cdef int list_edges(const Outlines* rings, vector[Edge]* edges) except -1:
    cdef size_t ring, index, before
    edges.clear()
    for ring in range(rings.ends.size()):
        before = rings.ends[ring] - 1
        for index in range(outline_start(rings, ring), rings.ends[ring]):
            edges.push_back(Edge(rings.points[before], rings.points[index]))
            before = index
    return 0


cdef bint is_wound(const vector[Edge]* edges, Point point) noexcept:
    """Whether they go round a point. One on an edge counts as moved a little right, and by far less up."""
    cdef size_t index
    cdef int winding = 0
    for index in range(edges.size()):
        winding += winding_step(edges[0][index].a, edges[0][index].b, point)
    return winding != 0


cdef bint edge_meets(Edge edge, FineWindow window, bint with_sides) noexcept:
    cdef Point a = edge.a, b = edge.b, low = window.low, high = window.high
    cdef double gap = max(
        max(low.x - max(a.x, b.x), min(a.x, b.x) - high.x), max(low.y - max(a.y, b.y), min(a.y, b.y) - high.y)
    )
    if gap > 0 or (gap == 0 and not with_sides):
        return False
    if (a.x < b.x) == (a.y < b.y):  # take the diagonal that lies across the edge
        low.x, high.x = high.x, low.x
    return side_of(a, b, low) * side_of(a, b, high) < with_sides


cdef cppclass CellCutter:
    const OutlineTree* tree
    double area  # that the rings cover
    Outlines near
    vector[Edge] edges


cdef int cut_cells(CellCutter* cutter, Box cell, int depth, vector[Box]* cells) except -1:
    """Cover what the rings have in a box by disjoint boxes, each with few vertices and not mostly empty."""
    cdef FineWindow window = fine_window(cell)
    cdef Box tight = no_box(), half
    cdef size_t vertices = 0
    cdef Edge edge
    cdef Point corner
    cdef int index
    rings_near(cutter.tree, cell, &cutter.near)
    list_edges(&cutter.near, &cutter.edges)
    for edge in cutter.edges:
        if edge_meets(edge, window, True):
            tight = enclosing(tight, box_around(edge.a, edge.b))
            vertices += (cell.x1 <= edge.a.x) & (edge.a.x < cell.x2) & (cell.y1 <= edge.a.y) & (edge.a.y < cell.y2)
    for index in range(4):
        corner = make_point(cell.x2 if index & 1 else cell.x1, cell.y2 if index & 2 else cell.y1)
        if not contains(tight, box_around(corner, corner)) and is_wound(&cutter.edges, corner):
            tight = enclosing(tight, box_around(corner, corner))
    cell = half = clipped(tight, cell)
    if not has_area(cell):
        return 0
    cdef bint is_thin = depth < MOST_THINNING_CUTS and <double>box_area(cell) > 8 * cutter.area
    if (vertices <= MOST_CELL_VERTICES and not is_thin) or box_area(cell) == 1:
        cells.push_back(cell)
        return 0
    if cell.x2 - cell.x1 > cell.y2 - cell.y1:
        half.x2 = cell.x1 = (cell.x1 + cell.x2) >> 1
    else:
        half.y2 = cell.y1 = (cell.y1 + cell.y2) >> 1
    cut_cells(cutter, half, depth + 1, cells)
    return cut_cells(cutter, cell, depth + 1, cells)
