"""AND and NOT of two sets of boxes, box by box.

In a real layout a box overlaps only a few of another layer, and cutting it by those is several times faster than
the sweep of boolean.pxi. Where that does not hold it gives up early, and leaves the work to that sweep.
"""

from maskarea.base.expression cimport AND, NOT

cdef enum:
    NONE = -1
    PAIRS_PER_BOX = 4
    MOST_TAKEN_SINGLY = 16

cdef struct Operands:
    ClipSweep* sweep
    const Box* first
    const Box* second
    int operator
    size_t allowance


cdef int take_pairs(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef Operands* operands = <Operands*>context
    cdef ClipSweep* sweep = operands.sweep
    cdef size_t index
    cdef Box shared
    if count > operands.allowance:
        return 1
    operands.allowance -= count
    for index in range(count):
        shared = clipped(operands.first[pairs[index].first], operands.second[pairs[index].second])
        if not has_area(shared):
            continue
        if operands.operator == AND:
            sweep.boxes.push_back(shared)
        else:
            sweep.overlaps.push_back(OverlapLink(pairs[index].second, sweep.first_overlaps[pairs[index].first]))
            sweep.first_overlaps[pairs[index].first] = sweep.overlaps.size() - 1
    return 0


cdef int take_away(vector[Box]* boxes, size_t start, Box taken) except -1 nogil:
    """From the boxes that come from `start` on. Each leaves at most four."""
    cdef size_t index = boxes.size()
    cdef Box box, shared
    while index > start:
        index -= 1
        box = boxes[0][index]
        if not overlapping(box, taken):
            continue
        boxes[0][index] = boxes.back()
        boxes.pop_back()
        shared = clipped(box, taken)
        if box.x1 < shared.x1:
            boxes.push_back(make_box(box.x1, box.y1, shared.x1, box.y2))
        if shared.x2 < box.x2:
            boxes.push_back(make_box(shared.x2, box.y1, box.x2, box.y2))
        if box.y1 < shared.y1:
            boxes.push_back(make_box(shared.x1, box.y1, shared.x2, shared.y1))
        if shared.y2 < box.y2:
            boxes.push_back(make_box(shared.x1, shared.y2, shared.x2, box.y2))
    return 0


cdef int add_rest(ClipSweep* sweep, Box box, int32_t overlap, const Box* second, size_t most) except -1 nogil:
    """What the box's overlaps leave of it. Return 0 if that is more than `most` boxes."""
    cdef size_t start = sweep.boxes.size(), taken = 0
    sweep.boxes.push_back(box)
    while overlap != NONE and taken < MOST_TAKEN_SINGLY:
        take_away(&sweep.boxes, start, second[sweep.overlaps[overlap].other])
        overlap, taken = sweep.overlaps[overlap].next, taken + 1
    if overlap == NONE or sweep.boxes.size() == start:
        return 1
    add_boxes(&sweep.boolean, &sweep.boxes[start], sweep.boxes.size() - start, 0)
    while overlap != NONE:
        add_boxes(&sweep.boolean, &second[sweep.overlaps[overlap].other], 1, 1)
        overlap = sweep.overlaps[overlap].next
    if not resolve(&sweep.boolean, NOT, most):
        return 0
    sweep.boxes.resize(start)
    sweep.boxes.insert(sweep.boxes.end(), sweep.boolean.boxes.begin(), sweep.boolean.boxes.end())
    return 1


cdef int clip_boxes(
    ClipSweep* sweep, const vector[Box]* first, const vector[Box]* second, int operator
) except -1 nogil:
    """Fill `sweep.boxes` and return 1. Return 0 if the pairs, or the result, would be many times the boxes."""
    cdef size_t index, most = PAIRS_PER_BOX * (first.size() + second.size())
    cdef Operands operands = Operands(sweep, first.data(), second.data(), operator, most)
    sweep.boxes.clear()
    sweep.overlaps.clear()
    sweep.first_overlaps.assign(first.size() if operator == NOT else 0, NONE)
    if stream_pairs_between(
        &sweep.pairs, first.data(), first.size(), second.data(), second.size(), take_pairs, &operands
    ):
        return 0
    for index in range(sweep.first_overlaps.size()):
        if not add_rest(sweep, first[0][index], sweep.first_overlaps[index], second.data(), most):
            return 0
        if sweep.boxes.size() > most:
            return 0
    return 1
