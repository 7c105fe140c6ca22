"""Where a union of boxes begins and ends in each row of the skyline: for its edges, and for shrinking it.

A box's left side is bare in the rows that do not reach it. There one covered stretch ends, and the next begins.
"""


cdef Coord lay_bottoms(RowSweep* skyline, Box first) except? -1 nogil:
    """Find the y of each row, given the first box as the sweep sees it. Return the x of the sweep's 0."""
    cdef size_t row
    for row in range(skyline.sides[2]):
        first.y1 -= skyline.heights[row]
    skyline.bottoms.assign(skyline.reaches.size() - LANES, first.y1)
    for row in range(1, skyline.bottoms.size()):
        skyline.bottoms[row] = skyline.bottoms[row - 1] + skyline.heights[row - 1]
    return first.x1 - skyline.sides[0]


cdef int add_sides(
    RowSweep* skyline, Order order, Rows rows, Coord x, int sign, vector[AxisEdge]* edges
) except -1 nogil:
    """The sweep's 0 is at `x`, and with the sign -1 it runs backwards."""
    cdef vector[BareSide]* sides = &skyline.bare
    cdef const Coord* bottoms = skyline.bottoms.data()
    cdef size_t kept = 0
    cdef BareSide side
    skyline.reaches.assign(skyline.reaches.size(), -1)
    memset(rows.owners, 0, skyline.reaches.size() * sizeof(int32_t))
    sweep_sides(order, rows, sides)
    edges.resize(sides.size())
    for side in sides[0]:
        edges[0][kept] = AxisEdge(x + sign * side.x, bottoms[side.low], bottoms[side.high])
        kept += side.x >= 0
    edges.resize(kept)
    return 0


cdef int32_t mirror(RowSweep* skyline, size_t count) except -1 nogil:
    """Ready the boxes for a sweep from right to left. Return where that starts."""
    cdef int32_t* sides = skyline.sides.data()
    cdef int32_t right = 0, bits = 0
    cdef size_t index
    for index in range(count):
        right, bits = max(right, sides[4 * index + 1]), bits | sides[4 * index + 1]
    cdef int shift = trailing_zeros(bits)
    for index in range(count):
        sides[0], sides[1] = right - sides[1], right - sides[0]
        skyline.keys[index] = <uint64_t>(sides[0] >> shift) << 32 | index
        sides += 4
    sort_keys(skyline.keys.data(), count, &skyline.spare, 32, 32 + bit_length(right >> shift))
    return right


cdef int edges_in_rows(
    RowSweep* skyline, const Box* boxes, size_t count, int axis, vector[AxisEdge]* near, vector[AxisEdge]* far
) except -1 nogil:
    """Those across an axis, where the union begins and where it ends. Return 0 if the skyline cannot take the boxes."""
    cdef Order order
    cdef Rows rows
    if not lay_rows(skyline, boxes, count, ALONG_Y if axis else ALONG_X, False, &order, &rows):
        return 0
    cdef Coord left = lay_bottoms(skyline, transposed(boxes[0]) if axis else boxes[0])
    add_sides(skyline, order, rows, left, 1, near)
    add_sides(skyline, order, rows, left + mirror(skyline, count), -1, far)
    return 1


cdef int shorten_in_rows(RowSweep* skyline, vector[Box]* boxes, Coord length, size_t most) except -1 nogil:
    """Take a length off both ends of each covered stretch along x. Return 0, with nothing changed, if it cannot."""
    cdef Order order
    cdef Rows rows
    cdef Box stretch
    if not lay_rows(skyline, boxes.data(), boxes.size(), ALONG_X, False, &order, &rows):
        return 0
    cdef Coord left = lay_bottoms(skyline, boxes.front())
    memset(rows.owners, 0, skyline.reaches.size() * sizeof(int32_t))
    if not sweep_stretches(order, rows, skyline.bottoms.size(), min(2 * length, INT32_MAX), most, &skyline.stretches):
        return 0
    boxes.clear()
    for stretch in skyline.stretches:
        stretch.y1, stretch.y2 = skyline.bottoms[stretch.y1], skyline.bottoms[stretch.y2]
        boxes.push_back(make_box(left + stretch.x1 + length, stretch.y1, left + stretch.x2 - length, stretch.y2))
    return 1
