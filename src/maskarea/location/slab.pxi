# A vertical slab with the influence graph of its segments, for trapezoid_map.py. Lengths are half units.

from maskarea.sweep.slanted.predicates cimport (
    Edge, Vertex, compare_along, make_edge, on_one_line, point_before, same_edge, same_point, set_vertex, side_of,
)
from maskarea.trees.ranges.z_order cimport z_order

# A leaf of the graph. A trapezoid of the map is a row of leaves with one floor and one ceiling.
cdef struct HistoryLeaf:
    const Wall* walls[2]
    const Edge* bounds[2]  # the floor and the ceiling; null where there is none


cdef inline Edge forward_edge(const double* ends) noexcept:
    cdef Point a = Point(ends[0], ends[1]), b = Point(ends[2], ends[3])
    return make_edge(b, a) if point_before(b, a) else make_edge(a, b)


cdef inline bint is_past(double x, const Wall* wall) noexcept:
    """Whether an x is on a wall or right of it."""
    cdef Vertex vertex
    if wall.crossing.get() == NULL:
        return x >= wall.at.x
    set_vertex(&vertex, Point(x, 0))
    return compare_along(&vertex, wall.crossing.get(), 0) >= 0


cdef inline const Influence* step_down(const Influence* node, int child, HistoryLeaf* leaf) noexcept:
    if child == LEFT_CHILD:
        leaf.walls[1] = &node.start
    elif child == RIGHT_CHILD:
        leaf.walls[0] = &node.end
    else:
        leaf.walls[0], leaf.walls[1], leaf.bounds[child == LOWER_CHILD] = &node.start, &node.end, &node.killer
    return node.children[child]


cdef HistoryLeaf leaf_at(const Influence* node, HistoryLeaf leaf, Point point) noexcept:
    while node != NULL:
        if not is_past(point.x, &node.start):
            node = step_down(node, LEFT_CHILD, &leaf)
        elif is_past(point.x, &node.end):
            node = step_down(node, RIGHT_CHILD, &leaf)
        else:
            node = step_down(node, LOWER_CHILD + (side_of(node.killer.a, node.killer.b, point) >= 0), &leaf)
    return leaf


cdef int leaf_beside(
    const Influence* node, HistoryLeaf* leaf, const Wall* wall, bint right, const Edge* floor
) except -1:
    """Go down to the leaf on one side of a wall that lies on a floor, which must reach past the wall."""
    cdef Wall crossing
    cdef int order
    while node != NULL:
        if compare_walls(wall, &node.start) + right <= 0:
            node = step_down(node, LEFT_CHILD, leaf)
        elif compare_walls(wall, &node.end) + right > 0:
            node = step_down(node, RIGHT_CHILD, leaf)
        else:
            if floor == NULL or same_edge(floor[0], node.killer):
                order = -1 if floor == NULL else 1
            else:
                order = compare_between(floor[0], node.killer, &node.start, &node.end, &crossing)
            if order == CROSSING:
                order = side_of(node.killer.a, node.killer.b, floor.a)
                order *= -1 if compare_walls(wall, &crossing) + right > 0 else 1
            node = step_down(node, LOWER_CHILD + (order > 0), leaf)
    return 0


cdef int compare_bounds(const HistoryLeaf* one, const HistoryLeaf* other) noexcept nogil:
    cdef const Edge* a
    cdef const Edge* b
    cdef int which
    for which in range(2):
        a, b = one.bounds[which], other.bounds[which]
        if a == NULL or b == NULL:
            if a != b:
                return -1 if a == NULL else 1
        elif not same_edge(a[0], b[0]):
            return -1 if ends_before(a[0], b[0]) else 1
    return 0


cdef bint leaf_comes_first(const HistoryLeaf& one, const HistoryLeaf& other) noexcept:
    cdef int order = compare_bounds(&one, &other)
    return (order if order else compare_walls(one.walls[0], other.walls[0])) < 0


cdef int list_leaves(const Influence* node, HistoryLeaf leaf, vector[HistoryLeaf]* leaves) except -1:
    cdef HistoryLeaf inner
    cdef const Influence* below
    cdef int child
    if node == NULL:
        if compare_walls(leaf.walls[0], leaf.walls[1]) < 0:
            leaves.push_back(leaf)
        return 0
    for child in range(4):
        inner = leaf
        below = step_down(node, child, &inner)
        list_leaves(below, inner, leaves)
    return 0


cdef bint leaf_has_area(const HistoryLeaf* leaf) noexcept:
    cdef Vertex left, right
    if leaf.bounds[0] != NULL and leaf.bounds[1] != NULL and on_one_line(leaf.bounds[0][0], leaf.bounds[1][0]):
        return False
    return compare_along(vertex_of(leaf.walls[0], &left), vertex_of(leaf.walls[1], &right), 0) < 0


cdef object edge_row(const Edge* edge):
    return None if edge == NULL else (edge.a.x, edge.a.y, edge.b.x, edge.b.y)


cdef tuple leaf_row(const HistoryLeaf* leaf):
    return leaf.walls[0].at.x, leaf.walls[1].at.x, edge_row(leaf.bounds[0]), edge_row(leaf.bounds[1])


cdef int list_killers(const Influence* node, const Wall* side, dict copies) except -1:
    """The segments with their copies: those that reach a side of the slab, or all if it is null."""
    cdef int child
    if node == NULL:
        return 0
    if side != NULL and compare_walls(side, &node.start) < 0:
        return list_killers(node.children[LEFT_CHILD], side, copies)
    if side != NULL and compare_walls(side, &node.end) > 0:
        return list_killers(node.children[RIGHT_CHILD], side, copies)
    copies[edge_row(&node.killer)] = node.copies
    for child in range(4):
        list_killers(node.children[child], side, copies)
    return 0


cdef object history_fields(const Influence* node):
    if node == NULL:
        return None
    children = [history_fields(node.children[child]) for child in range(4)]
    walls = (node.start.at.x, node.start.at.y), (node.end.at.x, node.end.at.y)
    return node.rank, edge_row(&node.killer), node.copies, walls, children


@cython.final
cdef class Slab:
    """It holds its left side and not its right. A segment is in it if a point of the segment is."""

    cdef History root
    cdef Wall sides[2]

    def __init__(self, double left, double right):
        self.sides[0], self.sides[1] = wall_at(Point(left, -INFINITY)), wall_at(Point(right, -INFINITY))

    def __dealloc__(self):
        free_history(self.root)

    @property
    def left(self):
        return self.sides[0].at.x

    @property
    def right(self):
        return self.sides[1].at.x

    cdef HistoryLeaf whole(self) noexcept:
        cdef HistoryLeaf leaf
        leaf.walls[0], leaf.walls[1] = &self.sides[0], &self.sides[1]
        leaf.bounds[0] = leaf.bounds[1] = NULL
        return leaf

    cdef int edit(self, Edge segment, int change) except -1:
        cdef SegmentEdit edit = SegmentEdit(segment, rank_of(segment), change, 0)
        cdef Wall start = self.sides[0] if segment.a.x < self.sides[0].at.x else wall_at(segment.a)
        cdef Wall end = self.sides[1] if segment.b.x >= self.sides[1].at.x else wall_at(segment.b)
        if compare_walls(&start, &end) < 0:
            edit_history(&self.root, &edit, &start, &end)
        return edit.copies

    def change(self, const double[::1] segment, int change):
        """Add 1, -1 or 0 to a segment's copies, and return how many there were."""
        return self.edit(forward_edge(&segment[0]), change)

    def first_misfit(self, const double[:, ::1] segments):
        """The first row that has no length or no point in the slab, or -1."""
        cdef Py_ssize_t row
        cdef Edge segment
        cdef double left = self.left, right = self.right
        for row in range(len(segments)):
            segment = forward_edge(&segments[row, 0])
            if same_point(segment.a, segment.b) or segment.b.x < left or segment.a.x >= right:
                return row
        return -1

    def insert(self, const double[:, ::1] segments):
        """By rank, so that in an empty slab each goes to the end of the history."""
        cdef vector[pair[uint64_t, Py_ssize_t]] ranked
        cdef Py_ssize_t row
        cdef size_t index
        for row in range(len(segments)):
            ranked.push_back(pair[uint64_t, Py_ssize_t](rank_of(forward_edge(&segments[row, 0])), row))
        sort(ranked.begin(), ranked.end())
        for index in range(ranked.size()):
            PyErr_CheckSignals()
            self.edit(forward_edge(&segments[ranked[index].second, 0]), 1)

    def bounds_at(self, double x, double y):
        cdef HistoryLeaf leaf = leaf_at(self.root, self.whole(), Point(x, y))
        return edge_row(leaf.bounds[0]), edge_row(leaf.bounds[1])

    def find_bounds(self, const double[:, ::1] points, double[:, :, ::1] bounds):
        """Set each point's floor and ceiling, or NaN."""
        cdef HistoryLeaf leaf
        cdef Edge none = make_edge(Point(NAN, NAN), Point(NAN, NAN))
        cdef size_t row
        cdef int which
        for row in z_order[double](points):
            PyErr_CheckSignals()
            leaf = leaf_at(self.root, self.whole(), Point(points[row, 0], points[row, 1]))
            for which in range(2):
                (<Edge*>&bounds[which, row, 0])[0] = none if leaf.bounds[which] == NULL else leaf.bounds[which][0]

    def trapezoid_at(self, double x, double y):
        """Its left, right, floor and ceiling."""
        cdef HistoryLeaf found = leaf_at(self.root, self.whole(), Point(x, y)), beside
        cdef const Edge* floor = found.bounds[0]
        cdef Wall end
        cdef int right
        for right in range(2):
            end = self.sides[right] if floor == NULL else wall_at(floor.b if right else floor.a)
            while compare_walls(found.walls[right], &self.sides[right]) and compare_walls(found.walls[right], &end):
                beside = self.whole()
                leaf_beside(self.root, &beside, found.walls[right], right, floor)
                if compare_bounds(&found, &beside):
                    break
                found.walls[right] = beside.walls[right]
        return leaf_row(&found)

    def trapezoids(self):
        cdef vector[HistoryLeaf] leaves
        cdef size_t index
        cdef HistoryLeaf* leaf
        list_leaves(self.root, self.whole(), &leaves)
        sort(leaves.begin(), leaves.end(), leaf_comes_first)
        rows = []
        for index in range(leaves.size()):
            leaf = &leaves[index]
            if (
                index + 1 < leaves.size()
                and compare_bounds(leaf, leaf + 1) == 0
                and compare_walls(leaf.walls[1], leaf[1].walls[0]) == 0
            ):
                leaf[1].walls[0] = leaf.walls[0]
            elif leaf_has_area(leaf):
                rows.append(leaf_row(leaf))
        return rows

    def segments(self, side=None):
        """The copies of each segment: of all, or of those that come through the left side (0) or the right (1)."""
        cdef dict copies = {}
        list_killers(self.root, <Wall*>NULL if side is None else &self.sides[<int>side], copies)
        return copies

    def split(self, double x):
        cdef Slab rest = Slab(x, self.right)
        rest.root = split_history(&self.root, &rest.sides[0])
        self.sides[1] = rest.sides[0]
        return rest

    def unite(self, Slab right):
        """Take all that the right neighbour has, and leave it without width."""
        self.root = unite_histories(self.root, right.root)
        right.root = NULL
        self.sides[1] = right.sides[0] = right.sides[1]

    def fields(self):
        """The graph, for an audit: each node as (rank, killer, copies, walls, children)."""
        return history_fields(self.root)
