"""Makes the first cuts of a large flat layout without moving its boxes.

Copying them into the first tile and splitting that would keep one thread busy while the others wait, and would hold
them all twice. So they stay in the store while the window is cut into a few portions. Each then fetches its own,
on whichever thread takes it. The number of portions follows the layout and not the threads, so results stay the same.
"""

from maskarea.base.growing cimport expect, reserve

cdef enum:
    LEAVES_PER_PORTION = 2  # at least
    MOST_PORTIONS = 8  # each reads all the boxes
    CUT_SAMPLES = 1024


cdef double stored_count(const vector[StoredBoxes]* stored) noexcept nogil:
    cdef double count = 0
    cdef size_t index
    for index in range(stored.size()):
        count += stored[0][index].count
    return count


cdef Cut cut_between_portions(const vector[StoredBoxes]* stored, Box window) except * nogil:
    """Across the longer side, at the median of a sample of the boxes there."""
    cdef int axis = extent(window, 1) > extent(window, 0)
    cdef size_t index, sample, samples
    cdef vector[Coord] places
    cdef Box box
    for index in range(stored.size()):
        samples = <size_t>(CUT_SAMPLES * stored[0][index].count / stored_count(stored)) + 1
        for sample in range(samples):
            box = stored[0][index].boxes[mixed(sample, index) % stored[0][index].count]
            if contains(window, box):
                places.push_back(low_side(box, axis))
    if places.empty():
        return Cut(-1, 0, 0)
    sort(places.begin(), places.end())
    cdef Coord at = places[places.size() // 2]
    return Cut(axis if at > low_side(window, axis) else -1, at, 0)


cdef int fetch_stored(const vector[StoredBoxes]* stored, double fraction, Tile* tile) except -1 nogil:
    """`fraction` is about how much of the boxes lies in the tile."""
    cdef size_t index
    cdef LayerCell* cell
    for index in range(stored.size()):
        cell = &tile.operands[stored[0][index].operand]
        reserve(&cell.boxes, cell.boxes.size() + <size_t>(1.5 * fraction * stored[0][index].count))
        expect(&cell.boxes, <size_t>(0.75 * fraction * stored[0][index].count))
        place_boxes(cell, stored[0][index].boxes, stored[0][index].count, 0, 0, view_of(tile))
    return trim(tile)
