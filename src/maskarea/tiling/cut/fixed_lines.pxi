"""Cut lines that the caller fixes, so that the tiles also give the area in each cell of a grid.

A tile that a line crosses is always cut on one. So each cell lies in exactly one largest uncrossed tile, whose area is
the cell's. No part of the layout is swept twice, and no two threads write to one cell.
"""

from maskarea.base.packing cimport Archive


cdef int set_lines(FixedLines* lines, object across) except -1:
    """From the x and the y of the lines, in database units."""
    cdef int axis
    for axis in range(2):
        for line in across[axis]:
            lines.across[axis].push_back(int(2 * line))
    lines.areas.resize((lines.across[0].size() - 1) * (lines.across[1].size() - 1))
    return 0


cdef list cell_areas(const FixedLines* lines):
    return [int128_to_python(lines.areas[index]) for index in range(lines.areas.size())]


cdef int transfer_cells(Archive* archive, FixedLines* lines) except -1:
    """Only those with some area, so that reading adds to what other tiles found."""
    cdef vector[size_t] cells
    cdef size_t cell
    for cell in range(0 if archive.reading else lines.areas.size()):
        if lines.areas[cell]:
            cells.push_back(cell)
    archive.transfer_all(&cells)
    for cell in cells:
        archive.transfer(&lines.areas.at(cell))
    return 0


cdef inline size_t lines_up_to(const vector[Coord]* across, Coord at) noexcept nogil:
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


cdef void credit_cell(FixedLines* lines, const PlacedSummary* part) noexcept nogil:
    """Take the area of the whole mask, or of one half of a crossed tile, if it lies in one cell."""
    if lines.areas.empty() or part.summary.get() == NULL or is_crossed(lines, part.window):
        return
    cdef size_t column = lines_up_to(&lines.across[0], part.window.x1) - 1
    cdef size_t row = lines_up_to(&lines.across[1], part.window.y1) - 1
    lines.areas[row * (lines.across[0].size() - 1) + column] = part.summary.get().area
