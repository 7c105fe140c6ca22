"""Quick ways to pass a layer of cuts, or two layers that lie apart: as single boxes, not as edges."""

cdef enum:
    SAMPLED_CUTS = 16

cdef struct Spread:
    const Box* boxes
    const Box* others
    Coord clearance


cdef bint are_mostly_squares(const vector[Box]* boxes) noexcept nogil:
    cdef size_t index, squares = 0
    cdef Box box
    for index in range(SAMPLED_CUTS):
        box = boxes[0][index * boxes.size() // SAMPLED_CUTS]
        squares += box.x2 - box.x1 == box.y2 - box.y1
    return 2 * squares > SAMPLED_CUTS


cdef int find_close_boxes(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const Spread* spread = <Spread*>context
    cdef size_t index
    cdef Box a, b
    cdef int128 x, y
    for index in range(count):
        a, b = spread.boxes[pairs[index].first], spread.others[pairs[index].second]
        x, y = max(a.x1 - b.x2, b.x1 - a.x2, 0), max(a.y1 - b.y2, b.y1 - a.y2, 0)
        if x * x + y * y < <int128>spread.clearance * spread.clearance:
            if spread.boxes != spread.others or not is_same_box(a, b):
                return 1
    return 0


cdef int lie_apart(FacingSweep* sweep, const vector[Box]* boxes, Coord clearance) except -1 nogil:
    """Whether they are squares that keep a distance, or lie right on each other. There must be some."""
    cdef Spread spread = Spread(boxes.data(), boxes.data(), clearance)
    cdef size_t index
    cdef Box box
    if not are_mostly_squares(boxes):
        return False
    sweep.reaches.resize(boxes.size())
    for index in range(boxes.size()):
        box = boxes[0][index]
        sweep.reaches[index] = make_box(box.x1, box.y1, box.x2 + clearance - 1, box.y2 + clearance - 1)
    return not stream_pairs_among(&sweep.pairs, sweep.reaches.data(), boxes.size(), find_close_boxes, &spread)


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


cdef bint are_wide(const vector[Box]* boxes, Coord limit, Box frame) noexcept nogil:
    """A box that the frame has cut thin lies outside the window."""
    cdef size_t index
    cdef Box box
    for index in range(boxes.size()):
        box = boxes[0][index]
        if box.x2 - box.x1 < limit and frame.x1 < box.x1 and box.x2 < frame.x2:
            return False
        if box.y2 - box.y1 < limit and frame.y1 < box.y1 and box.y2 < frame.y2:
            return False
    return True
