"""Finds the places where a fill shape fits. A site is the shape's lower left corner, in database units.

An obstacle is given as boxes with four margins. A box grown by its margins is open, and no site may lie inside it.
The margins include the shape's size, so the shape itself never has to be tested.
"""


cdef enum:
    SITES_PER_BAND = 1 << 25

ctypedef map[Coord, Coord] Skyline  # from a column to the next key, the first row that is not blocked
ctypedef pair[Coord, pair[Coord, Coord]] Opening  # minus a row, and minus the range of columns that unblock there


cdef inline Coord steps_below(Coord length, Coord step) noexcept nogil:
    return length // step - (length % step < 0)


cdef inline Box blocked_steps(const int64_t* box, Box margins, Coord x, Coord y, Coord across, Coord up) noexcept nogil:
    """The columns and rows of a lattice from (x, y) that lie inside a grown box. The upper ends are excluded."""
    return make_box(
        steps_below(box[0] - margins.x1 - x, across) + 1, steps_below(box[1] - margins.y1 - y, up) + 1,
        steps_below(box[2] + margins.x2 - x - 1, across) + 1, steps_below(box[3] + margins.y2 - y - 1, up) + 1,
    )


cdef bytes as_bytes(vector[int64_t]& values):
    return (<const char*>values.data())[:values.size() * sizeof(int64_t)] if values.size() else b""


def lattice_sites(list obstacles, origin, pitch, counts, size_t most):
    """The free sites of a lattice as pairs of int64, row by row. It stops soon after it has found `most`."""
    cdef Coord x = origin[0], y = origin[1], across = pitch[0], up = pitch[1], columns = counts[0], rows = counts[1]
    cdef Coord band_rows = max(1, SITES_PER_BAND // columns), first = 0, row, column
    cdef const int64_t[:, ::1] boxes
    cdef vector[uint8_t] is_blocked
    cdef vector[int64_t] sites
    cdef Box band, margins, span
    cdef Py_ssize_t index
    while first < rows and sites.size() <= 2 * most:
        band = make_box(0, first, columns, min(rows, first + band_rows))
        is_blocked.assign(columns * (band.y2 - first), False)
        for boxes, (margins.x1, margins.y1, margins.x2, margins.y2) in obstacles:
            with nogil:
                for index in range(boxes.shape[0]):
                    span = clipped(blocked_steps(&boxes[index, 0], margins, x, y, across, up), band)
                    if has_area(span):
                        for row in range(span.y1 - first, span.y2 - first):
                            memset(&is_blocked[row * columns + span.x1], True, span.x2 - span.x1)
        with nogil:
            for row in range(first, band.y2):
                for column in range(columns):
                    if not is_blocked[(row - first) * columns + column]:
                        sites.push_back(x + column * across)
                        sites.push_back(y + row * up)
        first = band.y2
    return as_bytes(sites)


cdef bint starts_lower(const Box& a, const Box& b) noexcept nogil:
    return a.y1 < b.y1


cdef inline map[Coord, Coord].iterator segment_at(Skyline* skyline, Coord column) noexcept nogil:
    cdef map[Coord, Coord].iterator segment = skyline.upper_bound(column)
    predecrement(segment)
    return segment


cdef int block_columns(Skyline* skyline, priority_queue[Opening]* openings, Box span) except -1 nogil:
    """Raise the skyline to at least the top of `span`, and join the segments that come out level."""
    cdef Coord until, previous = -1
    cdef bint is_raised = False
    until = dereference(segment_at(skyline, span.x2)).second
    skyline[0][span.x2] = until
    until = dereference(segment_at(skyline, span.x1)).second
    skyline[0][span.x1] = until
    cdef map[Coord, Coord].iterator segment = skyline.find(span.x1)
    if segment != skyline.begin():
        previous = dereference(segment_at(skyline, span.x1 - 1)).second
    while segment != skyline.end() and dereference(segment).first <= span.x2:
        if dereference(segment).first < span.x2 and dereference(segment).second < span.y2:
            dereference(segment).second, is_raised = span.y2, True
        if dereference(segment).second == previous:
            segment = skyline.erase(segment)
        else:
            previous = dereference(segment).second
            preincrement(segment)
    if is_raised:
        openings.push(Opening(-span.y2, pair[Coord, Coord](-span.x1, -span.x2)))
    return 0


def packed_sites(list obstacles, origin, Coord grid, pitch, counts, size_t most):
    """Put each shape at the lowest, then leftmost, point of the grid where it still fits, until none does.

    `pitch` is the least distance between two sites, and `counts` the size of the area, both in steps of the grid.
    A new site can only lie on top of something that blocks, so the sweep visits those tops alone.
    """
    cdef Coord x = origin[0], y = origin[1], across = pitch[0], up = pitch[1], row, column, end
    cdef Box area = make_box(0, 0, counts[0], counts[1]), margins, span
    cdef const int64_t[:, ::1] boxes
    cdef vector[Box] spans
    cdef vector[int64_t] sites
    cdef Skyline skyline
    cdef priority_queue[Opening] openings
    cdef map[Coord, Coord].iterator segment
    cdef Py_ssize_t index
    cdef size_t started = 0
    for boxes, (margins.x1, margins.y1, margins.x2, margins.y2) in obstacles:
        for index in range(boxes.shape[0]):
            span = clipped(blocked_steps(&boxes[index, 0], margins, x, y, grid, grid), area)
            if has_area(span):
                spans.push_back(span)
    with nogil:
        sort(spans.begin(), spans.end(), &starts_lower)
        skyline[0] = 0
        openings.push(Opening(0, pair[Coord, Coord](0, -area.x2)))
        while not openings.empty() and -openings.top().first < area.y2 and sites.size() <= 2 * most:
            row, column, end = -openings.top().first, -openings.top().second.first, -openings.top().second.second
            openings.pop()
            while started < spans.size() and spans[started].y1 <= row:
                if spans[started].y2 > row:
                    block_columns(&skyline, &openings, spans[started])
                started += 1
            segment = segment_at(&skyline, column)
            while segment != skyline.end() and max(column, dereference(segment).first) < end:
                if dereference(segment).second > row:
                    preincrement(segment)
                    continue
                column = max(column, dereference(segment).first)
                sites.push_back(x + column * grid)
                sites.push_back(y + row * grid)
                span = make_box(max(0, column - across + 1), row, min(area.x2, column + across), row + up)
                block_columns(&skyline, &openings, span)
                segment = segment_at(&skyline, column)
    return as_bytes(sites)
