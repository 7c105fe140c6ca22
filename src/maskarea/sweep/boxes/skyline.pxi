"""The sweep for boxes that are low. Where the trees have nodes, it has a flat list, which vector code can update.

The boxes' bottoms and tops cut the plane into rows. They are taken from left to right, and each row keeps only how far
to the right it is covered. A box adds what it covers beyond that, and touches whatever reaches its left side. So boxes
need no event where they end, and a box costs one step for every eight rows that it spans.

That cost is known before the sweep starts. Where it would be above that of the trees, they do the sweep instead, so
the bound of O(n log n) holds.
"""

from maskarea.trees.union_find cimport unite

cdef extern from "skyline.h" namespace "skyline" nogil:
    cdef struct Bar:
        pass

    cdef struct BarTotals:
        int32_t least[4]
        int32_t most[4]
        int32_t bits[4]
        int64_t sums[4]

    cdef struct Rows:
        const int32_t* heights
        int32_t* reaches
        int32_t* owners

    cdef struct Order:
        const Bar* bars
        const uint64_t* keys
        size_t count

    ctypedef void (*Unite)(int32_t* parents, int32_t a, int32_t b) noexcept nogil
    const int LANES

    bint available()
    bint narrow(const int64_t* boxes, size_t count, Bar* bars, BarTotals* totals)
    void rank_sides(
        Bar* bars, size_t count, int across, int32_t origin, int shift, const uint64_t* marks, const int32_t* counts
    )
    int64_t paint_area "skyline::sweep_area"(Order order, Rows rows, int64_t* perimeter)
    size_t paint_pieces "skyline::sweep_pieces"(
        Order order, Rows rows, bint corner, int32_t* parents, int64_t* shares, int32_t* runs, int32_t* cornered,
        Unite unite,
    )
    void sweep_sides(Order order, Rows rows, vector[BareSide]* sides) except +
    bint sweep_stretches(
        Order order, Rows rows, int32_t row_count, int32_t length, size_t most, vector[Box]* stretches
    ) except +

cdef enum:
    MOST_ROWS_PER_BOX = 768  # on average; beyond that the trees are quicker
    MOST_WORDS_PER_BOX = 16  # of a bitmap of the endpoints; beyond that sorting them is quicker

cdef bint HAS_LANES = available()


cdef int rank_by_bitmap(
    RowSweep* skyline, size_t count, int across, int32_t origin, int shift, size_t words
) except -1 nogil:
    """Replace each bottom and top by the row above it, set the rows' heights, and return the last row plus one."""
    cdef int32_t* sides = skyline.sides.data() + across
    cdef size_t index
    cdef uint32_t at, before = 0, row = 1
    cdef uint64_t word
    skyline.marks.assign(words, 0)
    at_least(&skyline.counts, words)
    cdef uint64_t* marks = skyline.marks.data()
    cdef int32_t* heights = skyline.heights.data()
    for index in range(2 * count):
        at = (sides[2 * index] - origin) >> shift
        marks[at >> 6] |= <uint64_t>1 << (at & 63)
    for index in range(words):
        word, skyline.counts[index] = marks[index], row
        while word:
            at = 64 * index + trailing_zeros(word)
            heights[row - 1], before = (at - before) << shift, at
            row += 1
            word &= word - 1
    rank_sides(<Bar*>skyline.sides.data(), count, across, origin, shift, marks, skyline.counts.data())
    return row


cdef int rank_by_sorting(
    RowSweep* skyline, size_t count, int across, int32_t origin, int shift, int bits
) except -1 nogil:
    """The same, for boxes that lie far apart."""
    cdef int32_t* sides = skyline.sides.data() + across
    cdef uint64_t* keys = skyline.keys.data()
    cdef size_t index
    cdef uint32_t at, before = 0, row = 1
    for index in range(2 * count):
        keys[index] = <uint64_t>((sides[2 * index] - origin) >> shift) << 32 | index
    sort_keys(keys, 2 * count, &skyline.spare, 32, 32 + bits)
    skyline.heights[0] = 0
    for index in range(2 * count):
        at = keys[index] >> 32
        skyline.heights[row], before, row = (at - before) << shift, at, row + (at != before)
        sides[2 * <uint32_t>keys[index]] = row
    return row + 1


cdef int lay_rows(
    RowSweep* skyline, const Box* boxes, size_t count, SweepDirection direction, bint at_any_cost, Order* order,
    Rows* rows,
) except -1 nogil:
    """Prepare a sweep of boxes that all have area. Return 0 if the trees must do it."""
    cdef BarTotals totals
    if not HAS_LANES or count == 0 or count >> 29:
        return 0
    at_least(&skyline.sides, 4 * count)
    cdef int32_t* sides = skyline.sides.data()
    if not narrow(<const int64_t*>boxes, count, <Bar*>sides, &totals):
        return 0
    cdef bint is_upright = totals.sums[3] - totals.sums[1] > totals.sums[2] - totals.sums[0]
    cdef int along = is_upright if direction == ALONG_WIRES else direction == ALONG_Y, across = 1 - along
    cdef int32_t left = totals.least[along], bottom = totals.least[across]
    cdef int x_shift = trailing_zeros(totals.bits[along] | totals.bits[along + 2])
    cdef int y_shift = trailing_zeros(totals.bits[across] | totals.bits[across + 2])
    cdef size_t index, spanned = 0, row_count, steps = (totals.most[across + 2] - bottom) >> y_shift
    at_least(&skyline.keys, 2 * count + LANES)
    at_least(&skyline.heights, 2 * count + 1 + LANES)
    if steps >> 6 <= MOST_WORDS_PER_BOX * count:
        row_count = rank_by_bitmap(skyline, count, across, bottom, y_shift, (steps >> 6) + 1)
    else:
        row_count = rank_by_sorting(skyline, count, across, bottom, y_shift, bit_length(steps))

    cdef uint64_t* keys = skyline.keys.data()
    cdef int32_t x1, x2, low, high
    for index in range(count):
        x1, x2, low, high = sides[along] - left, sides[along + 2] - left, sides[across], sides[across + 2]
        sides[0], sides[1], sides[2], sides[3] = x1, x2, low, high
        keys[index] = <uint64_t>(x1 >> x_shift) << 32 | index
        spanned += high - low
        sides += 4
    if spanned > MOST_ROWS_PER_BOX * count and not at_any_cost:
        return 0
    sort_keys(keys, count, &skyline.spare, 32, 32 + bit_length((totals.most[along] - left) >> x_shift))
    skyline.reaches.assign(row_count + LANES, -1)
    at_least(&skyline.owners, row_count + LANES)
    order[0] = Order(<const Bar*>skyline.sides.data(), keys, count)
    rows[0] = Rows(skyline.heights.data(), skyline.reaches.data(), skyline.owners.data())
    return 1


cdef int cover_in_rows(
    RowSweep* skyline, const Box* boxes, size_t count, bint outlined, bint at_any_cost, Coverage* out
) except -1 nogil:
    """Return 0 if the trees must do it."""
    cdef Order order
    cdef Rows rows
    cdef int64_t perimeter = 0
    if not lay_rows(skyline, boxes, count, ALONG_WIRES, at_any_cost, &order, &rows):
        return 0
    out.area = paint_area(order, rows, &perimeter if outlined else NULL)
    out.perimeter = perimeter
    return 1


cdef size_t gather_at_roots(RowSweep* skyline, Order order, int32_t* roots) noexcept nogil:
    """Give each box its root, and each root its piece's area. Return how many pieces there are."""
    cdef int32_t* parents = skyline.parents.data()
    cdef int64_t* shares = skyline.shares.data()
    cdef int64_t share
    cdef size_t position, pieces = 0
    cdef int32_t root
    for position in range(order.count):  # a parent comes before its children, so one pass finds every root
        root = parents[position] = roots[<uint32_t>order.keys[position]] = parents[parents[position]]
        share, shares[position] = shares[position], 0
        shares[root] += share
        pieces += root == <int32_t>position
    return pieces


cdef int join_in_rows(
    ComponentSweep* sweep, const Box* boxes, size_t count, bint corner, bint at_any_cost
) except -1 nogil:
    """Fill the sweep's labels and areas. Return 0 if the trees must do it."""
    cdef RowSweep* skyline = &sweep.skyline
    cdef Order order
    cdef Rows rows
    if not lay_rows(skyline, boxes, count, ALONG_WIRES, at_any_cost, &order, &rows):
        return 0
    at_least(&skyline.parents, count)
    at_least(&skyline.cornered, 0 if corner else 4 * count)
    at_least(&skyline.shares, count)
    at_least(&skyline.runs, count)
    sweep.labels.resize(count)
    cdef int32_t* parents = skyline.parents.data()
    cdef int32_t* cornered = skyline.cornered.data()
    cdef size_t at, corners = paint_pieces(
        order, rows, corner, parents, skyline.shares.data(), skyline.runs.data(), cornered, unite
    )
    cdef size_t pieces = gather_at_roots(skyline, order, sweep.labels.data())
    sweep.may_share_corners = False
    for at in range(corners):
        sweep.may_share_corners |= parents[cornered[2 * at]] != parents[cornered[2 * at + 1]]
    number_pieces(sweep, pieces, skyline.parents.data(), skyline.shares.data())
    return 1
