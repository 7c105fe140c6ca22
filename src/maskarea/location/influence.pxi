# The influence graph of a trapezoidal map, after Teillaud, "Union and Split Operations on Dynamic Trapezoidal Maps".
#
# The graph is the history of inserting the segments by rank. A node is a trapezoid together with its killer, the first
# segment through it, and has up to four children: left of the killer, below it, above it and right of it. A null child
# is a trapezoid of the map. The graph depends on the set of segments alone, whatever edits led to that set.
#
# Two departures from the paper:
# - Ranks are hashes, not times of arrival, because layouts come sorted. So an insertion happens in mid-history.
# - Trapezoids are not merged where a later segment cuts a wall short. Each node then has one parent, so the paper's
#   concatenable queues and their factor of log n go: a split or union visits O(s + log n) nodes for s segments on the
#   line. The price is O(n log n + a) expected nodes for a crossings, against O(n + a).
#
# Points are ordered by x and then y, so vertical segments and shared ends, which the paper rules out, are no special
# cases. Segments on one line lie above each other in the order of their ends, with trapezoids of no height between.

from maskarea.sweep.slanted.predicates cimport (
    Edge, Vertex, compare_vertices, grid_steps, is_grid_point, point_before, same_edge, same_point, set_crossing,
    set_vertex, side_of,
)

cdef enum:
    LEFT_CHILD, LOWER_CHILD, UPPER_CHILD, RIGHT_CHILD
    CROSSING = 0  # from `compare_between`

# The vertical line through an end or a crossing. A slab's side is at y = -infinity, before all else at its x.
cdef cppclass Wall:
    Point at
    shared_ptr[Vertex] crossing  # null if `at` is exact

cdef cppclass Influence:
    Wall start, end  # of the killer within the trapezoid
    Edge killer  # from left to right
    Influence* children[4]
    uint64_t rank
    int32_t copies  # of the killer in the map

ctypedef Influence* History

# A segment on its way down the graph.
cdef struct SegmentEdit:
    Edge segment
    uint64_t rank
    int change  # in its copies: 1, -1, or 0 to count them
    int32_t copies  # before the change


cdef inline Wall wall_at(Point point) noexcept:
    cdef Wall wall
    wall.at = point
    return wall


cdef inline const Vertex* vertex_of(const Wall* wall, Vertex* room) noexcept:
    set_vertex(room, wall.at)
    return room if wall.crossing.get() == NULL else wall.crossing.get()


cdef inline int compare_walls(const Wall* one, const Wall* other) noexcept:
    cdef Vertex first, second
    if one.crossing.get() == other.crossing.get():
        return point_before(other.at, one.at) - point_before(one.at, other.at)
    return compare_vertices(vertex_of(one, &first), vertex_of(other, &second))


cdef inline bint ends_before(Edge one, Edge other) noexcept nogil:
    return point_before(one.b, other.b) if same_point(one.a, other.a) else point_before(one.a, other.a)


cdef uint64_t rank_of(Edge segment) noexcept:
    cdef double[4] ends = [segment.a.x, segment.a.y, segment.b.x, segment.b.y]
    cdef uint64_t rank = 0
    cdef int index
    for index in range(4):
        rank = (rank + <uint64_t>grid_steps(ends[index]) + 0x9E3779B97F4A7C15ULL) * 0xBF58476D1CE4E5B9ULL
        rank = (rank ^ rank >> 29) * 0x94D049BB133111EBULL
        rank ^= rank >> 32
    return rank


cdef inline bint is_earlier(uint64_t rank, Edge segment, const Influence* node) noexcept:
    return rank < node.rank or (rank == node.rank and ends_before(segment, node.killer))


cdef int compare_between(Edge one, Edge other, const Wall* start, const Wall* end, Wall* crossing) except -2:
    """1 if `one` is above `other` from wall to wall, -1 if it is below, and otherwise CROSSING, with the place."""
    cdef int first = side_of(other.a, other.b, one.a), last = side_of(other.a, other.b, one.b)
    cdef Vertex vertex
    if first == 0 and last == 0:
        return -1 if ends_before(one, other) else 1
    if first * last >= 0:
        return 1 if first + last > 0 else -1
    cdef int others = side_of(one.a, one.b, other.a) + side_of(one.a, one.b, other.b)
    if others:
        return -1 if others > 0 else 1
    if ends_before(one, other):  # so that a crossing is always rounded alike
        set_crossing(&vertex, one, other)
    else:
        set_crossing(&vertex, other, one)
    crossing[0] = wall_at(vertex.at)
    if not is_grid_point(&vertex):
        crossing.crossing = make_shared[Vertex](vertex)
    if compare_walls(crossing, start) <= 0:
        return last
    return first if compare_walls(crossing, end) >= 0 else CROSSING


cdef void free_history(History node) noexcept:
    cdef int child
    if node != NULL:
        for child in range(4):
            free_history(node.children[child])
        del node


cdef History cut_in_two(History node, const Wall* wall) except NULL:
    """End a killer at a wall within it. Return a node for the rest, which takes the right child."""
    cdef History rest = new Influence()
    rest[0] = node[0]
    rest.start = node.end = wall[0]
    rest.children[LEFT_CHILD] = node.children[RIGHT_CHILD] = NULL
    rest.children[LOWER_CHILD] = split_history(&node.children[LOWER_CHILD], wall)
    rest.children[UPPER_CHILD] = split_history(&node.children[UPPER_CHILD], wall)
    return rest


cdef History split_history(History* left, const Wall* wall) except? NULL:
    """Leave the history of what is left of a wall, and return that of the rest."""
    cdef History node = left[0]
    if node == NULL:
        return NULL
    if compare_walls(wall, &node.start) <= 0:
        left[0] = node.children[LEFT_CHILD]
        node.children[LEFT_CHILD] = split_history(left, wall)
        return node
    if compare_walls(wall, &node.end) >= 0:
        return split_history(&node.children[RIGHT_CHILD], wall)
    return cut_in_two(node, wall)


cdef History unite_histories(History left, History right) noexcept:
    """The inverse of a split. It needs no geometry: the earlier killer is on both sides only if it killed both."""
    cdef int child
    if left == NULL or right == NULL:
        return right if left == NULL else left
    if same_edge(left.killer, right.killer):
        for child in range(LOWER_CHILD, RIGHT_CHILD + 1):
            left.children[child] = unite_histories(left.children[child], right.children[child])
        left.end = right.end
        del right
        return left
    if is_earlier(left.rank, left.killer, right):
        left.children[RIGHT_CHILD] = unite_histories(left.children[RIGHT_CHILD], right)
        return left
    right.children[LEFT_CHILD] = unite_histories(left, right.children[LEFT_CHILD])
    return right


cdef int part_history(History node, Edge segment, History* sides) except -1:
    """Divide a trapezoid's history along a segment from its left wall to its right: into the lower and the upper."""
    cdef History[2] left, middle, right
    cdef History rest
    cdef Wall crossing
    sides[0] = sides[1] = NULL
    if node == NULL:
        return 0
    cdef int order = compare_between(node.killer, segment, &node.start, &node.end, &crossing)
    if order == CROSSING:
        rest = cut_in_two(node, &crossing)
        part_history(node, segment, left)
        part_history(rest, segment, right)
        sides[0], sides[1] = unite_histories(left[0], right[0]), unite_histories(left[1], right[1])
        return 0
    cdef bint own = order > 0
    cdef int crossed = LOWER_CHILD if own else UPPER_CHILD
    part_history(node.children[LEFT_CHILD], segment, left)
    part_history(node.children[crossed], segment, middle)
    part_history(node.children[RIGHT_CHILD], segment, right)
    node.children[LEFT_CHILD], node.children[crossed], node.children[RIGHT_CHILD] = left[own], middle[own], right[own]
    sides[own] = node
    sides[1 - own] = unite_histories(unite_histories(left[1 - own], middle[1 - own]), right[1 - own])
    return 0


cdef History stack_histories(History lower, History upper) except? NULL:
    """The inverse of `part_history`, for when the segment between them goes."""
    cdef History rest, middle, right
    cdef Wall crossing
    if lower == NULL or upper == NULL:
        return upper if lower == NULL else lower
    if same_edge(lower.killer, upper.killer):  # it crossed that segment, so take the two sides of the crossing in turn
        crossing = lower.start if compare_walls(&lower.start, &upper.start) > 0 else upper.start
        rest, right = split_history(&lower, &crossing), split_history(&upper, &crossing)
        return unite_histories(stack_histories(lower, upper), stack_histories(rest, right))
    cdef bint is_upper = is_earlier(upper.rank, upper.killer, lower)
    cdef History node = upper if is_upper else lower
    cdef History[4] others
    others[LEFT_CHILD] = lower if is_upper else upper
    middle = split_history(&others[LEFT_CHILD], &node.start)
    others[RIGHT_CHILD] = split_history(&middle, &node.end)
    others[LOWER_CHILD] = others[UPPER_CHILD] = NULL
    others[LOWER_CHILD if is_upper else UPPER_CHILD] = middle
    cdef int child
    for child in range(4):
        if is_upper:
            node.children[child] = stack_histories(others[child], node.children[child])
        else:
            node.children[child] = stack_histories(node.children[child], others[child])
    return node


cdef int kill_first(History* place, const SegmentEdit* edit, const Wall* start, const Wall* end) except -1:
    """Put a segment before all that has happened in a trapezoid."""
    cdef History node = new Influence(), middle
    node.start, node.end, node.killer, node.rank, node.copies = start[0], end[0], edit.segment, edit.rank, 1
    node.children[LEFT_CHILD], place[0] = place[0], node
    middle = split_history(&node.children[LEFT_CHILD], start)
    node.children[RIGHT_CHILD] = split_history(&middle, end)
    return part_history(middle, edit.segment, &node.children[LOWER_CHILD])


cdef int edit_history(History* place, SegmentEdit* edit, const Wall* start, const Wall* end) except -1:
    """Take the part of a segment that is in a trapezoid down to its moment in the history."""
    cdef History node = place[0], middle
    cdef Wall crossing
    if node == NULL or is_earlier(edit.rank, edit.segment, node):
        return kill_first(place, edit, start, end) if edit.change > 0 else 0
    if same_edge(node.killer, edit.segment):
        edit.copies = node.copies
        node.copies += edit.change
        if node.copies == 0:
            middle = stack_histories(node.children[LOWER_CHILD], node.children[UPPER_CHILD])
            place[0] = unite_histories(unite_histories(node.children[LEFT_CHILD], middle), node.children[RIGHT_CHILD])
            del node
        return 0
    if compare_walls(end, &node.start) <= 0:
        return edit_history(&node.children[LEFT_CHILD], edit, start, end)
    if compare_walls(start, &node.end) >= 0:
        return edit_history(&node.children[RIGHT_CHILD], edit, start, end)
    if compare_walls(start, &node.start) < 0:
        edit_history(&node.children[LEFT_CHILD], edit, start, &node.start)
        start = &node.start
    if compare_walls(end, &node.end) > 0:
        edit_history(&node.children[RIGHT_CHILD], edit, &node.end, end)
        end = &node.end
    cdef int order = compare_between(edit.segment, node.killer, start, end, &crossing)
    if order == CROSSING:
        order = side_of(node.killer.a, node.killer.b, edit.segment.b)
        edit_history(&node.children[LOWER_CHILD + (order < 0)], edit, start, &crossing)
        start = &crossing
    return edit_history(&node.children[LOWER_CHILD + (order > 0)], edit, start, end)
