"""The edges of a union of boxes, from the skyline. A box's left side is bare in the rows that do not reach it."""


cdef int add_sides(
    RowSweep* skyline, Order order, Rows rows, Coord x, int sign, vector[AxisEdge]* edges
) except -1 nogil:
    """The sweep's 0 is at `x`, and with the sign -1 it runs backwards."""
    cdef vector[Side]* sides = &skyline.bare
    cdef const Coord* bottoms = skyline.bottoms.data()
    cdef size_t kept = 0
    cdef Side side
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
    cdef size_t row
    if not lay_rows(skyline, boxes, count, ALONG_Y if axis else ALONG_X, False, &order, &rows):
        return 0
    cdef Box first = transposed(boxes[0]) if axis else boxes[0]
    cdef Coord left = first.x1 - skyline.sides[0], bottom = first.y1
    for row in range(skyline.sides[2]):
        bottom -= skyline.heights[row]
    skyline.bottoms.assign(skyline.reaches.size() - LANES, bottom)
    for row in range(1, skyline.bottoms.size()):
        skyline.bottoms[row] = skyline.bottoms[row - 1] + skyline.heights[row - 1]
    add_sides(skyline, order, rows, left, 1, near)
    add_sides(skyline, order, rows, left + mirror(skyline, count), -1, far)
    return 1
