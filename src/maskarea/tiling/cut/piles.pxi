"""Refuses placements that lie so deep on one another that no cut could part them."""

from maskarea.base.errors import LimitError

from maskarea.base.growing cimport thread_buffers
from maskarea.sweep.slanted._native cimport SlantedSweep, outline_area

cdef enum:
    MOST_ITEMS = 1 << 28
    # The boxes of an array merge before it is placed. Slanted copies do not, and each crosses all the others.
    MOST_SLANTED_DEPTH = 1 << 14
    MOST_SLANTED_COPIES = 1 << 20


cdef inline int refuse_pile(const LayerCell* cell) except -1 nogil:
    if cell.instances.size() + cell.arrays.size() > MOST_ITEMS:
        raise LimitError(
            "more than 2^28 placements lie over one another, which is past the limit. "
            "Look for an array whose step is far smaller than its cell."
        )
    return 0


cdef inline bint spans_slanted(const LayerCell* placed, Box window) noexcept nogil:
    cdef Box bounds = placed.bounds
    if not placed.slanted:
        return False
    return 2 * extent(bounds, 0) > extent(window, 0) and 2 * extent(bounds, 1) > extent(window, 1)


cdef double covered_fraction(const LayerCell* cell) except -1 nogil:
    """Of its bounds, by its own outlines. Long thin diagonals have bounds that overlap, but are no pile."""
    cdef SlantedSweep* sweep = thread_buffers[SlantedSweep]()
    cdef size_t index
    cdef double area, total = 0
    for index in range(cell.outlines.ends.size()):
        outline = outline_at(&cell.outlines, index)
        outline_area(sweep, outline.points, outline.count, &area)
        total += area
    return total / <double>box_area(cell.bounds)


cdef int refuse_slanted_pile(const LayerCell* cell, Box window) except -1 nogil:
    """By the copies that are over half as wide and high as the window."""
    cdef const InstanceArray* array
    cdef double count = 0, depth = 0
    cdef size_t index
    if not cell.slanted:
        return 0
    for index in range(cell.instances.size() if cell.instances.size() > MOST_SLANTED_DEPTH else 0):
        count += spans_slanted(cell.instances[index].cell, window)
    for index in range(cell.arrays.size()):
        array = &cell.arrays[index]
        if spans_slanted(array.first.cell, window):
            count += copies(array)
    for index in range(cell.arrays.size() if MOST_SLANTED_DEPTH < count <= MOST_SLANTED_COPIES else 0):
        array = &cell.arrays[index]
        if spans_slanted(array.first.cell, window):
            depth += copies(array) * covered_fraction(array.first.cell)
    if count > MOST_SLANTED_COPIES or depth > MOST_SLANTED_DEPTH:
        raise LimitError(
            f"{count:,.0f} copies of slanted shapes lie over one another, which is past the limit. "
            "Look for an array whose step is far smaller than its cell."
        )
    return 0
