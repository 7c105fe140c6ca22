"""Cut lines that a solver fixes. A tile that one crosses is always cut on one."""


cdef size_t lines_up_to(const vector[Coord]* across, Coord at) noexcept nogil:
    cdef Coord* first = <Coord*>across.data()
    return upper_bound(first, first + across.size(), at) - first


cdef Cut cut_on_line(const FixedLines* lines, Box window) noexcept nogil:
    """The middle one of the lines that cross the window, on its longer side if there are some on both."""
    cdef Cut cut = Cut(-1, 0, 0)
    cdef size_t first, end
    cdef int axis
    for axis in range(2):
        first = lines_up_to(&lines.across[axis], low_side(window, axis))
        end = lines_up_to(&lines.across[axis], high_side(window, axis) - 1)
        if first < end and (cut.axis < 0 or extent(window, axis) > extent(window, cut.axis)):
            cut = Cut(axis, lines.across[axis][(first + end) // 2], 0)
    return cut
