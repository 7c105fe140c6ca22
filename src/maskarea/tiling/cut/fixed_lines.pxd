# With no lines, no tile is ever crossed.
cdef cppclass FixedLines:
    vector[Coord] across[2]  # ascending; the first and the last bound the region


cdef size_t lines_up_to(const vector[Coord]* across, Coord at) noexcept nogil
cdef Cut cut_on_line(const FixedLines* lines, Box window) noexcept nogil


cdef inline bint is_crossed(const FixedLines* lines, Box window) noexcept nogil:
    return cut_on_line(lines, window).axis >= 0
