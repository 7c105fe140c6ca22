"""A quick way to pass two layers that lie apart: as single boxes, not as edges."""

cdef struct Spread:
    const Box* boxes
    const Box* others
    Coord clearance


cdef int find_close_boxes(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const Spread* spread = <Spread*>context
    cdef size_t index
    cdef Box a, b
    cdef int128 x, y
    for index in range(count):
        a, b = spread.boxes[pairs[index].first], spread.others[pairs[index].second]
        x, y = max(a.x1 - b.x2, b.x1 - a.x2, 0), max(a.y1 - b.y2, b.y1 - a.y2, 0)
        if x * x + y * y < <int128>spread.clearance * spread.clearance:
            return 1
    return 0


cdef int keep_apart(
    FacingSweep* sweep, const vector[Box]* boxes, const vector[Box]* others, Coord clearance
) except -1 nogil:
    """Whether no box of one plane comes closer than this to one of another."""
    if others.size() < boxes.size():
        boxes, others = others, boxes
    cdef Spread spread = Spread(boxes.data(), others.data(), clearance)
    cdef size_t index
    sweep.reaches.resize(boxes.size())
    for index in range(boxes.size()):
        sweep.reaches[index] = widened(boxes[0][index], clearance - 1)
    return not stream_pairs_between(
        &sweep.pairs, sweep.reaches.data(), boxes.size(), others.data(), others.size(), find_close_boxes, &spread
    )
