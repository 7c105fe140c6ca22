"""The area in each cell of a grid, whose lines the tiles are cut on.

Each cell lies in exactly one largest uncrossed tile, whose area is the cell's. No part of the layout is swept twice,
and no two threads write to one cell. On a cluster, a cell adds up the shares that it lies in.
"""

from maskarea.tiling._native cimport FixedLines, is_crossed, lines_up_to


cdef int set_lines(FixedLines* lines, vector[int128]* areas, object across) except -1:
    """From the x and the y of the lines, in database units."""
    cdef int axis
    for axis in range(2):
        for line in across[axis]:
            lines.across[axis].push_back(int(2 * line))
    areas.resize((lines.across[0].size() - 1) * (lines.across[1].size() - 1))
    return 0


cdef void credit_cell(const FixedLines* lines, vector[int128]* areas, const PlacedSummary* part) noexcept nogil:
    """Take the area of the whole mask, or of one half of a crossed tile, if it lies in one cell."""
    if areas.empty() or part.summary.get() == NULL or is_crossed(lines, part.window):
        return
    cdef size_t column = lines_up_to(&lines.across[0], part.window.x1) - 1
    cdef size_t row = lines_up_to(&lines.across[1], part.window.y1) - 1
    areas[0][row * (lines.across[0].size() - 1) + column] += cover_in(part).area


cdef int transfer_cells(Archive* archive, vector[int128]* areas) except -1:
    """Only those with some area. Reading adds them to what other tiles found."""
    cdef vector[size_t] cells
    cdef vector[int128] found
    cdef size_t index
    for index in range(0 if archive.reading else areas.size()):
        if areas[0][index]:
            cells.push_back(index)
            found.push_back(areas[0][index])
    archive.transfer_all(&cells)
    archive.transfer_all(&found)
    for index in range(cells.size() if archive.reading else 0):
        areas[0][cells[index]] += found[index]
    return 0
