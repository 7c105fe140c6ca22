# Lines that the caller fixes, and the area found in each cell between them. With none, no tile is ever crossed.
cdef cppclass FixedLines:
    vector[Coord] across[2]  # ascending; the first and the last bound the region
    vector[int128] areas  # row by row from the bottom


cdef Cut cut_on_line(const FixedLines* lines, Box window) noexcept nogil


cdef inline bint is_crossed(const FixedLines* lines, Box window) noexcept nogil:
    return cut_on_line(lines, window).axis >= 0
