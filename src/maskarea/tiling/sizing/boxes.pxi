"""Grows and shrinks a union of boxes by a square."""

from maskarea.sweep.boxes._native cimport BooleanSweep, shorten_in_rows

cdef enum:
    DEEPEST_OVERLAP = 12  # on average. A Boolean sweep pays for every crossing, buried or not.


cdef Coord shallow_growth(const vector[Box]* boxes, Coord length) noexcept nogil:
    """As much of a length as the boxes can grow before they lie deep on one another."""
    cdef Box bounds = bounds_of(boxes.data(), boxes.size()), box
    cdef double width = bounds.x2 - bounds.x1, height = bounds.y2 - bounds.y1, area = 0, sides = 0, more
    cdef size_t index
    for index in range(boxes.size()):
        box = boxes[0][index]
        area += <double>(box.x2 - box.x1) * (box.y2 - box.y1)
        sides += box.x2 - box.x1 + box.y2 - box.y1
    while length > 1:
        more = 2.0 * length
        if area + more * (sides + more * boxes.size()) <= DEEPEST_OVERLAP * (width + more) * (height + more):
            break
        length //= 2
    return length


cdef int grow_boxes(BooleanSweep* sweep, vector[Box]* boxes, Coord length, size_t most) except -1 nogil:
    """Dense wiring grows in stages, and is merged after each: a little growth closes most of its gaps."""
    cdef Coord done = 0, stage
    cdef size_t index
    while done < length and not boxes.empty():
        if done and not merge_in_place(sweep, boxes, most):
            return 0
        stage = min(max(shallow_growth(boxes, length - done), done), length - done)
        for index in range(boxes.size()):
            boxes[0][index] = widened(boxes[0][index], stage)
        done += stage
    return 1


cdef int shrink_boxes(Sweeps* sweeps, vector[Box]* boxes, Coord length, size_t most) except -1 nogil:
    """Along x and then along y, since a square is the sum of its two sides."""
    cdef size_t kept
    for _ in range(2):
        if boxes.empty() or shorten_in_rows(&sweeps.area.skyline, boxes, length, most):
            transpose_all(boxes)
            continue
        transpose_all(boxes)
        if not merge_in_place(&sweeps.boolean, boxes, most):
            return 0
        kept = 0
        for box in boxes[0]:
            boxes[0][kept] = make_box(box.x1, box.y1 + length, box.x2, box.y2 - length)
            kept += has_area(boxes[0][kept])
        boxes.resize(kept)
    return 1
