from libcpp.vector cimport vector

from maskarea.geometry cimport Box, Coord, int128
from maskarea.packing cimport Archive
from maskarea.tiling._cut cimport Cut
from maskarea.tiling._summary cimport Part

# Lines that the caller fixes, and the area found in each cell between them. With none, no tile is ever crossed.
cdef cppclass Lines:
    vector[Coord] across[2]  # ascending; the first and the last bound the region
    vector[int128] areas  # row by row from the bottom


cdef int set_lines(Lines* lines, object across) except -1
cdef list cell_areas(const Lines* lines)
cdef int transfer_cells(Archive* archive, Lines* lines) except -1
cdef Cut cut_on_line(const Lines* lines, Box window) noexcept nogil
cdef void credit_cell(Lines* lines, const Part* part) noexcept nogil


cdef inline bint is_crossed(const Lines* lines, Box window) noexcept nogil:
    return cut_on_line(lines, window).axis >= 0
