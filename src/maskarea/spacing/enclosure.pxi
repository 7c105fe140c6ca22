"""What only an enclosure has: end caps, and a quick way past the cuts that lie well inside one box."""

from maskarea.sweep.boxes._native cimport stream_pairs_among

cdef enum:
    # A corner's marker runs this many end caps along its sides, so that those of one cut touch.
    END_CAP_REACH = 10

# What is known of an inner box.
cdef enum:
    ENCLOSED = 1
    CAPPED = 2  # on two opposite sides
    ADJOINED = 4  # by a different inner box, with which it forms other corners

cdef struct EndCaps:
    Coord length
    Coord beside  # they are needed only beside a side that has less
    bint whole_sides  # a side lacks one if it does so anywhere, and not only right at the corner

cdef struct CapSearch:
    const MaskEdge* inner
    const MaskEdge* outer
    GapLimit gap
    vector[Facing]* facings

# A stretch of an inner edge that lacks the end cap, up to one of its ends.
cdef struct ShortSide:
    Coord corner[3]  # x, y and which of a box's four it is
    Facing facing

cdef struct Screening:
    const Box* inner
    const Box* outer
    char* marks
    Box frame
    Coord limit
    Coord end_cap


cdef inline bint holds(Box outer, Box inner, Coord x, Coord y, Box frame) noexcept nogil:
    return contains(outer, clipped(make_box(inner.x1 - x, inner.y1 - y, inner.x2 + x, inner.y2 + y), frame))


cdef int mark_enclosed(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef Screening screen = (<Screening*>context)[0]
    cdef Box inner, outer
    cdef size_t index
    for index in range(count):
        inner, outer = screen.inner[pairs[index].first], screen.outer[pairs[index].second]
        screen.marks[pairs[index].first] |= ENCLOSED * holds(outer, inner, screen.limit, screen.limit, screen.frame)
        screen.marks[pairs[index].first] |= CAPPED * (
            holds(outer, inner, screen.end_cap, 0, screen.frame) | holds(outer, inner, 0, screen.end_cap, screen.frame)
        )
    return 0


cdef int mark_adjoined(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const Screening* screen = <Screening*>context
    cdef size_t index
    cdef Box a, b
    for index in range(count):
        a, b = screen.inner[pairs[index].first], screen.inner[pairs[index].second]
        if not is_same_box(a, b):  # cells that abut draw the cuts on their rails twice
            screen.marks[pairs[index].first] |= ADJOINED
            screen.marks[pairs[index].second] |= ADJOINED
    return 0


cdef int mark_second(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef size_t index
    for index in range(count):
        (<char*>context)[pairs[index].second] = True
    return 0


cdef int keep_doubtful(
    FacingSweep* sweep, const vector[Box]* inner, const vector[Box]* outer, Coord limit, Coord end_cap, Box frame,
    vector[Box]* doubtful, vector[Box]* around
) except -1 nogil:
    """List the inner boxes that no one outer box settles, and the outer boxes near them."""
    cdef vector[char] marks
    cdef size_t index
    marks.resize(inner.size())
    cdef Screening screen = Screening(inner.data(), outer.data(), marks.data(), frame, limit, end_cap)
    stream_pairs_between(&sweep.pairs, inner.data(), inner.size(), outer.data(), outer.size(), mark_enclosed, &screen)
    if end_cap:
        stream_pairs_among(&sweep.pairs, inner.data(), inner.size(), mark_adjoined, &screen)
    doubtful.clear()
    around.clear()
    sweep.reaches.clear()
    for index in range(inner.size()):
        if marks[index] != ENCLOSED | CAPPED:
            doubtful.push_back(inner[0][index])
            sweep.reaches.push_back(widened(inner[0][index], max(limit, end_cap) + 1))
    marks.assign(outer.size(), False)
    stream_pairs_between(
        &sweep.pairs, sweep.reaches.data(), doubtful.size(), outer.data(), outer.size(), mark_second, marks.data()
    )
    for index in range(0 if doubtful.empty() else outer.size()):
        if marks[index]:
            around.push_back(outer[0][index])
    return 0


cdef inline AxisEdge axis_edge_over(Point a, Point b, int axis) noexcept nogil:
    if axis:
        a, b = make_point(a.y, a.x), make_point(b.y, b.x)
    return AxisEdge(<Coord>a.x, <Coord>ceil(min(a.y, b.y) - NEARLY), <Coord>floor(max(a.y, b.y) + NEARLY))


cdef int take_slanted_facings(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const CapSearch* search = <CapSearch*>context
    cdef const MaskEdge* edge
    cdef const MaskEdge* other
    cdef EdgePart over
    cdef Point a, b
    cdef AxisEdge own, across
    cdef Facing facing
    cdef size_t index
    for index in range(count):
        edge, other = &search.inner[pairs[index].first], &search.outer[pairs[index].second]
        if not is_on_axis(edge) or is_on_axis(other) or dot_of(edge.direction, other.direction) >= -PARALLEL:
            continue
        over = part_over(part_before(other, edge), whole_edge(edge), search.gap.limit - search.gap.slack - NEARLY)
        if not has_length(over):
            continue
        a, b, facing.axis = point_on(over, over.low), point_on(over, over.high), edge.direction.y == 0
        facing.first_is_near, facing.square = normal_of(edge.direction).x + normal_of(edge.direction).y > 0, False
        own, across = axis_edge_over(edge.a, edge.b, facing.axis), axis_edge_over(a, b, facing.axis)
        across.at = <Coord>(min(height_over(edge, a), height_over(edge, b)) + NEARLY)
        across.at = own.at + (across.at if facing.first_is_near else -across.at)
        facing.near, facing.far = own if facing.first_is_near else across, across if facing.first_is_near else own
        search.facings.push_back(facing)
    return 0


cdef int add_slanted_facings(
    FacingSweep* sweep, const vector[MaskEdge]* inner, const vector[MaskEdge]* outer, GapLimit gap
) except -1 nogil:
    """A slanted outer edge stands as an upright one, as close as it comes straight out from an upright inner edge."""
    cdef CapSearch search = CapSearch(inner.data(), outer.data(), gap, &sweep.facings)
    return stream_near_edges(sweep, inner, outer, gap.limit, take_slanted_facings, &search)


cdef int add_short_side(vector[ShortSide]* sides, Facing facing, bint at_high, EndCaps caps) except -1 nogil:
    cdef ShortSide side
    cdef Coord reach = END_CAP_REACH * caps.length
    cdef AxisEdge* inner = &facing.near if facing.first_is_near else &facing.far
    cdef const AxisEdge* outer = &facing.far if facing.first_is_near else &facing.near
    side.corner[facing.axis], side.corner[1 - facing.axis] = inner.at, inner.high if at_high else inner.low
    side.corner[2] = facing.first_is_near << facing.axis | at_high << (1 - facing.axis)
    if not (caps.whole_sides or (inner.high <= outer.high if at_high else outer.low <= inner.low)):
        return 0
    if at_high:
        inner.low = max(inner.low, inner.high - reach)
    else:
        inner.high = min(inner.high, inner.low + reach)
    side.facing = facing
    if shared_length(&facing) > 0:
        sides.push_back(side)
    return 0


cdef bint corner_before(const ShortSide& a, const ShortSide& b) noexcept nogil:
    cdef int index
    for index in range(3):
        if a.corner[index] != b.corner[index]:
            return a.corner[index] < b.corner[index]
    return False


cdef int mark_corner(const ShortSide* sides, size_t count, Coord beside, Box window, FaultSet* faults) except -1 nogil:
    cdef Box place = make_box(sides.corner[0], sides.corner[1], sides.corner[0], sides.corner[1])
    cdef Coord least = INT64_MAX
    cdef int axes = 0
    cdef size_t index
    cdef EdgePair pair
    for index in range(count):
        axes |= 1 << sides[index].facing.axis
        least = min(least, sides[index].facing.far.at - sides[index].facing.near.at)
        place = enclosing(place, between(&sides[index].facing))
    for index in range(count if axes == 3 and least < beside else 0):
        pair = facing_pair(&sides[index].facing, 0)
        add_marker(faults, box_marker(place), &pair, window)
    return 0


cdef int mark_end_caps(const vector[Facing]* facings, EndCaps caps, Box window, FaultSet* faults) except -1 nogil:
    """Mark each corner of which both sides lack the length, and one of them `beside`."""
    cdef vector[ShortSide] sides
    cdef size_t index, first = 0
    for index in range(2 * facings.size()):
        add_short_side(&sides, facings[0][index >> 1], index & 1, caps)
    sort(sides.begin(), sides.end(), corner_before)
    for index in range(1, sides.size() + 1):
        if index == sides.size() or corner_before(sides[first], sides[index]):
            mark_corner(&sides[first], index - first, caps.beside, window, faults)
            first = index
    return 0
