"""The surroundings of many boxes, as squares of a coarse grid. Whether a box meets any takes four look-ups."""


cdef enum:
    VICINITY_SQUARES = 512  # along each side
    VICINITY_ROW = VICINITY_SQUARES + 2

cdef cppclass Vicinity:
    Box bounds
    Coord side  # of a square
    vector[int32_t] sums  # at (column + 1, row + 1), the marked squares up to and including that one


cdef inline Box squares_under(const Vicinity* vicinity, Box box) noexcept nogil:
    """The first column and row, and those after the last. The box touches the bounds."""
    cdef Box bounds = vicinity.bounds
    return make_box(
        (max(box.x1, bounds.x1) - bounds.x1) // vicinity.side,
        (max(box.y1, bounds.y1) - bounds.y1) // vicinity.side,
        (min(box.x2, bounds.x2) - bounds.x1) // vicinity.side + 1,
        (min(box.y2, bounds.y2) - bounds.y1) // vicinity.side + 1,
    )


cdef inline bint is_in_vicinity(const Vicinity* vicinity, Box box) noexcept nogil:
    if not touching(box, vicinity.bounds):
        return False
    cdef Box squares = squares_under(vicinity, box)
    cdef const int32_t* below = &vicinity.sums[squares.y1 * VICINITY_ROW]
    cdef const int32_t* above = &vicinity.sums[squares.y2 * VICINITY_ROW]
    return above[squares.x2] - above[squares.x1] > below[squares.x2] - below[squares.x1]


cdef void sum_up(int32_t* values) noexcept nogil:
    """Replace each by the sum of all that are left of it and below it. Row 0 and column 0 hold zeros."""
    cdef int64_t row, at
    for row in range(1, VICINITY_ROW):
        for at in range(row * VICINITY_ROW + 1, (row + 1) * VICINITY_ROW):
            values[at] += values[at - 1] + values[at - VICINITY_ROW] - values[at - VICINITY_ROW - 1]


cdef inline Box box_in_row(const double* row) noexcept nogil:
    return make_box(<Coord>floor(row[0]), <Coord>floor(row[1]), <Coord>ceil(row[2]), <Coord>ceil(row[3]))


cdef int mark_vicinity(Vicinity* vicinity, const double* rows, size_t count) except -1 nogil:
    """From rows of x1, y1, x2, y2."""
    cdef Box bounds = no_box(), squares
    cdef size_t index
    for index in range(count):
        bounds = enclosing(bounds, box_in_row(rows + 4 * index))
    vicinity.bounds = bounds
    vicinity.side = max(bounds.x2 - bounds.x1, bounds.y2 - bounds.y1) // VICINITY_SQUARES + 1 if count else 1
    vicinity.sums.assign(<size_t>VICINITY_ROW * VICINITY_ROW, 0)
    cdef int32_t* corners = &vicinity.sums[VICINITY_ROW + 1]
    for index in range(count):
        squares = squares_under(vicinity, box_in_row(rows + 4 * index))
        corners[squares.y1 * VICINITY_ROW + squares.x1] += 1
        corners[squares.y1 * VICINITY_ROW + squares.x2] -= 1
        corners[squares.y2 * VICINITY_ROW + squares.x1] -= 1
        corners[squares.y2 * VICINITY_ROW + squares.x2] += 1
    sum_up(vicinity.sums.data())  # to the number of boxes on each square
    for index in range(vicinity.sums.size()):
        vicinity.sums[index] = vicinity.sums[index] > 0
    sum_up(vicinity.sums.data())
    return 0
