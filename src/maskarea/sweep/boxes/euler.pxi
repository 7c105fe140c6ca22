"""The pieces less the holes of a union of boxes, in O(n log n) even when it has n² holes.

Call a maximal covered stretch of the sweep line a run. The Euler number is the number of runs at each x where boxes
start or end, less those just after it. No run is ever visited: lengthening every segment by less than the least gap
adds that much to each run, so two measure trees differ by the number of runs.
"""

from maskarea.trees._native cimport insert_segment, measure, overlap_count, remove_segment, reset

cdef enum:
    COVERED_BELOW = 1
    COVERED_ABOVE = 2


cdef inline int64_t run_count(EulerSweep* sweep) noexcept nogil:
    return measure(&sweep.lengthened) - measure(&sweep.live)


cdef inline int covered_sides(EulerSweep* sweep, Coord y) noexcept nogil:
    cdef bint below = overlap_count(&sweep.live, y - 1, y) > 0, above = overlap_count(&sweep.live, y, y + 1) > 0
    return below * COVERED_BELOW + above * COVERED_ABOVE


cdef int note_run_ends(EulerSweep* sweep, size_t first, size_t end) except -1 nogil:
    """Before anything starts at this x: the corners of the boxes that end here, if a run ends at them too."""
    cdef size_t position
    cdef const Box* box
    for position in range(first, end):
        box = &sweep.boxes[sweep.order[position].second]
        if covered_sides(sweep, 2 * box.y1) == COVERED_ABOVE:
            sweep.run_ends.push_back(pair[Coord, int](2 * box.y1, COVERED_ABOVE))
        if covered_sides(sweep, 2 * box.y2) == COVERED_BELOW:
            sweep.run_ends.push_back(pair[Coord, int](2 * box.y2, COVERED_BELOW))
    return 0


cdef int64_t count_corner_contacts(EulerSweep* sweep) noexcept nogil:
    """After this x: the noted corners at which a run now leaves on the other side."""
    cdef int64_t count = 0
    cdef size_t index
    sort(sweep.run_ends.begin(), sweep.run_ends.end())
    for index in range(sweep.run_ends.size()):
        if index == 0 or sweep.run_ends[index].first != sweep.run_ends[index - 1].first:
            count += covered_sides(sweep, sweep.run_ends[index].first) == (
                COVERED_BELOW + COVERED_ABOVE - sweep.run_ends[index].second
            )
    sweep.run_ends.clear()
    return count


cdef inline size_t end_of_key(EulerSweep* sweep, size_t position, Coord key) noexcept nogil:
    while position < sweep.order.size() and sweep.order[position].first == key:
        position += 1
    return position


cdef int euler_number(EulerSweep* sweep, bint corner, int64_t* out) except -1 nogil:
    """Without `corner`, contact in a point joins nothing, and so closes no hole. The sweep's y is doubled."""
    cdef size_t index, starts = 0, ends, after
    cdef const Box* box
    cdef Coord key
    cdef int64_t euler = 0
    sweep.order.clear()
    for index in range(sweep.boxes.size()):
        sweep.order.push_back(pair[Coord, size_t](2 * sweep.boxes[index].x1, index))
        sweep.order.push_back(pair[Coord, size_t](2 * sweep.boxes[index].x2 + 1, index))
    sort(sweep.order.begin(), sweep.order.end())
    reset(&sweep.live)
    reset(&sweep.lengthened)
    while starts < sweep.order.size():
        key = sweep.order[starts].first & ~<Coord>1
        ends = end_of_key(sweep, starts, key)
        after = end_of_key(sweep, ends, key + 1)
        if not corner and starts < ends:
            note_run_ends(sweep, ends, after)
        for index in range(starts, ends):
            box = &sweep.boxes[sweep.order[index].second]
            insert_segment(&sweep.live, 2 * box.y1, 2 * box.y2)
            insert_segment(&sweep.lengthened, 2 * box.y1, 2 * box.y2 + 1)
        if ends < after:
            euler += run_count(sweep)
            for index in range(ends, after):
                box = &sweep.boxes[sweep.order[index].second]
                remove_segment(&sweep.live, 2 * box.y1, 2 * box.y2)
                remove_segment(&sweep.lengthened, 2 * box.y1, 2 * box.y2 + 1)
            euler += count_corner_contacts(sweep) - run_count(sweep)
        starts = after
    out[0] = euler
    return 0
