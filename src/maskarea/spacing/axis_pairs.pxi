"""Finds the horizontal and vertical edges that face each other across too short a gap.

Every rule is a gap between two masks: a width is a gap in the complement, and an enclosure is the gap between the
inner mask and the complement of the outer. Two edges count over the stretch that they share. Two that share none
count only if they end in corners that point at each other, and such corners are found along both axes.
"""

from maskarea.base.growing cimport extend, push
from maskarea.sweep.boxes._native cimport Pair, PairSweep, stream_pairs_between

cdef enum:
    # More than this comes from a limit that spans many wires, and would take quadratic time.
    MOST_PAIRS_PER_EDGE = 16
    PAIRS_ALLOWED_FREELY = 1 << 16

cdef struct GapLimit:
    Coord limit
    Coord run  # edges count only if they run side by side for longer; or -1
    double cosine  # of the angle limit
    double slack  # by which a slanted edge may miss the limit
    bint inverted[2]  # for each mask, whether its complement is meant
    bint within_one  # the two are one mask
    bint projected  # edges count only straight across
    bint square  # a distance is the greater of those along the axes
    bint may_abut  # edges that touch do not count
    bint has_loose_ends  # only parts of the outlines count, so any end of one is a corner
    # The first mask counts only along the second's outline.
    # In a run all its edges count, or a small bump on one would end the run.
    bint exposed_only

# Two edges across one axis. The gap leads from `near` towards higher coordinates.
cdef struct Facing:
    AxisEdge near
    AxisEdge far
    int axis
    bint first_is_near
    bint square

cdef cppclass FacingSweep:
    PairSweep pairs
    vector[Box] reaches
    vector[Box] targets
    vector[Pair] found
    size_t allowance
    vector[Facing] facings


cdef int refuse_crowd() except -1 nogil:
    with gil:
        from maskarea.base.errors import LimitError

        raise LimitError(
            "its distance spans many shapes: on average an edge has over 16 others within it. Lengths are in µm."
        )


cdef int keep_pairs(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef FacingSweep* sweep = <FacingSweep*>context
    extend(&sweep.found, pairs, count)
    return refuse_crowd() if sweep.found.size() > sweep.allowance else 0


cdef int find_box_pairs(FacingSweep* sweep) except -1 nogil:
    """Fill `found` with the reaches and targets that touch."""
    cdef size_t reaches = sweep.reaches.size(), targets = sweep.targets.size()
    sweep.found.clear()
    sweep.allowance = MOST_PAIRS_PER_EDGE * (reaches + targets) + PAIRS_ALLOWED_FREELY
    return stream_pairs_between(
        &sweep.pairs, sweep.reaches.data(), reaches, sweep.targets.data(), targets, keep_pairs, sweep
    )


cdef inline Coord shared_length(const Facing* facing) noexcept nogil:
    """Negative, if the edges' ends lie that far apart."""
    return min(facing.near.high, facing.far.high) - max(facing.near.low, facing.far.low)


cdef int add_facings(
    FacingSweep* sweep, const vector[AxisEdge]* near, const vector[AxisEdge]* far, GapLimit gap, Facing facing
) except -1 nogil:
    """Append the pairs that are closer than the limit."""
    cdef size_t index
    cdef AxisEdge edge
    cdef Pair pair
    cdef int128 across, apart
    cdef Coord limit = gap.limit
    if near.empty() or far.empty():
        return 0
    sweep.reaches.resize(near.size())
    sweep.targets.resize(far.size())
    # The sweep needs boxes with area. So it also finds edges right on the limit, or one unit behind.
    for index in range(near.size()):
        edge = near[0][index]
        sweep.reaches[index] = make_box(edge.at, edge.low - limit + 1, edge.at + limit, edge.high + limit - 1)
    for index in range(far.size()):
        edge = far[0][index]
        sweep.targets[index] = make_box(edge.at, edge.low, edge.at + 1, edge.high)
    find_box_pairs(sweep)
    for pair in sweep.found:
        facing.near, facing.far = near[0][pair.first], far[0][pair.second]
        across, apart = facing.far.at - facing.near.at, min(shared_length(&facing), 0)
        if across < 0 or (gap.may_abut and across == apart == 0):
            continue
        if max(across, -apart) < limit if gap.square else across * across + apart * apart < <int128>limit * limit:
            push(&sweep.facings, facing)
    return 0


cdef int find_facings(
    FacingSweep* sweep, const AxisEdges* first, const AxisEdges* second, GapLimit gap
) except -1 nogil:
    cdef Facing facing
    cdef int axis, of_first, of_second  # the sides on which a gap begins
    sweep.facings.clear()
    facing.square = gap.square
    for axis in range(2 if gap.limit else 0):
        of_first, of_second = axis + 2 * (not gap.inverted[0]), axis + 2 * (not gap.inverted[1])
        facing.axis, facing.first_is_near = axis, True
        add_facings(sweep, &first.sides[of_first], &second.sides[of_second ^ 2], gap, facing)
        if not gap.within_one:
            facing.first_is_near = False
            add_facings(sweep, &second.sides[of_second], &first.sides[of_first ^ 2], gap, facing)
    return 0


cdef inline Box between(const Facing* facing) noexcept nogil:
    """The stretch that the edges share, or else the box between their nearest ends."""
    cdef Coord a = max(facing.near.low, facing.far.low), b = min(facing.near.high, facing.far.high)
    cdef Box box = make_box(facing.near.at, min(a, b), facing.far.at, max(a, b))
    return transposed(box) if facing.axis else box


cdef inline void set_edge(Point* ends, int axis, Coord at, Coord low, Coord high) noexcept nogil:
    ends[0] = make_point(low, at) if axis else make_point(at, low)
    ends[1] = make_point(high, at) if axis else make_point(at, high)


cdef EdgePair facing_pair(const Facing* facing, Coord limit) noexcept nogil:
    """The edges over the stretch that they share, or else as far as `limit` from the other's end."""
    cdef EdgePair pair
    cdef AxisEdge near = facing.near, far = facing.far
    cdef Coord shared = shared_length(facing), beyond = 0 if shared > 0 else limit
    cdef Coord low = max(near.low, far.low) - beyond, high = min(near.high, far.high) + beyond
    pair.distance = max(far.at - near.at, -shared) if facing.square else hypot(far.at - near.at, min(shared, 0))
    pair.angle = 0 if facing.axis else M_PI_2
    set_edge(pair.edges[not facing.first_is_near], facing.axis, near.at, max(near.low, low), min(near.high, high))
    set_edge(pair.edges[facing.first_is_near], facing.axis, far.at, max(far.low, low), min(far.high, high))
    return pair


cdef inline int corner_kind(const Facing* facing, bint within_one) noexcept nogil:
    """Which diagonal of `between` has the corners, and which mask is on its left."""
    cdef bint rising = facing.near.high <= facing.far.low
    return 2 * rising + (not within_one and facing.first_is_near == (rising or facing.axis == 0))

cdef struct CornerPair:
    Coord key[5]  # the box between them, and their kind
    size_t facing


cdef inline int compare_corners(const CornerPair* a, const CornerPair* b) noexcept nogil:
    cdef int index
    for index in range(5):
        if a.key[index] != b.key[index]:
            return -1 if a.key[index] < b.key[index] else 1
    return 0


cdef bint corners_before(const CornerPair& a, const CornerPair& b) noexcept nogil:
    return compare_corners(&a, &b) < 0


cdef int mark_facing(FaultSet* faults, const Facing* facing, Coord limit, Box window) except -1 nogil:
    cdef EdgePair pair = facing_pair(facing, limit)
    return add_marker(faults, box_marker(between(facing)), &pair, window)


cdef int mark_axis_gaps(
    FacingSweep* sweep, const AxisEdges* first, const AxisEdges* second, GapLimit gap, Box window, FaultSet* faults
) except -1 nogil:
    cdef vector[CornerPair] corners
    cdef CornerPair corner
    cdef const Facing* facing
    cdef size_t index
    cdef Box box
    find_facings(sweep, first, second, gap)
    for index in range(sweep.facings.size()):
        facing, box = &sweep.facings[index], between(&sweep.facings[index])
        if gap.projected and shared_length(facing) <= 0:
            continue
        if gap.exposed_only and facing.near.at == facing.far.at and shared_length(facing) < 0:
            continue  # that may be through a neck. If it is a gap, it is found along the other axis.
        if shared_length(facing) > 0 or gap.has_loose_ends:
            mark_facing(faults, facing, gap.limit, window)
        else:
            corner.key[0], corner.key[1], corner.key[2], corner.key[3] = box.x1, box.y1, box.x2, box.y2
            corner.key[4], corner.facing = corner_kind(facing, gap.within_one), index
            corners.push_back(corner)
    sort(corners.begin(), corners.end(), corners_before)
    for index in range(1, corners.size()):
        if compare_corners(&corners[index - 1], &corners[index]) == 0:
            mark_facing(faults, &sweep.facings[corners[index - 1].facing], gap.limit, window)
            mark_facing(faults, &sweep.facings[corners[index].facing], gap.limit, window)
    return 0
