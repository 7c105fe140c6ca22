"""Runs the all-pairs sweep strip by strip. Swept whole, a million boxes take 160 MB and over twice the time.

A pair belongs to the strip that holds the higher of its two low edges.
"""

from maskarea.base.growing cimport extend

cdef enum:
    BOXES_PER_STRIP = 8192

# One of the two sets.
cdef cppclass StripSet:
    const Box* boxes
    size_t count
    vector[size_t] starts  # of each strip's stretch of `members`
    vector[int32_t] members
    const int32_t* indices  # of the strip in hand
    vector[Box] cut  # its boxes

cdef cppclass Strips:
    bint upright  # then the boxes are transposed
    Coord origin
    int shift  # a strip is 2^shift high
    size_t count
    Coord floor  # of the strip in hand
    StripSet sides[2]
    StripSet* second
    vector[Pair] batch
    Receiver receiver
    void* context


cdef inline Box box_at(const Strips* strips, const StripSet* side, size_t index) noexcept nogil:
    return transposed(side.boxes[index]) if strips.upright else side.boxes[index]


cdef void lay_out(Strips* strips, size_t boxes_per_strip) noexcept nogil:
    """A strip is at least twice as high as the mean box, so cutting adds at most half to the boxes."""
    cdef Box bounds = no_box(), box
    cdef double widths = 0, heights = 0, total = strips.sides[0].count + strips.sides[1].count
    cdef size_t index
    cdef int side
    for side in range(2):
        for index in range(strips.sides[side].count):
            box = strips.sides[side].boxes[index]
            bounds = enclosing(bounds, box)
            widths += box.x2 - box.x1
            heights += box.y2 - box.y1
    strips.upright = widths / (bounds.x2 - bounds.x1) < heights / (bounds.y2 - bounds.y1)
    if strips.upright:
        bounds, heights = transposed(bounds), widths
    cdef double least = max(2 * heights, <double>(bounds.y2 - bounds.y1) * boxes_per_strip) / total
    strips.origin, strips.shift = bounds.y1, 0
    while (<Coord>1 << strips.shift) < min(least, <double>(bounds.y2 - bounds.y1 + 1)):
        strips.shift += 1
    strips.count = ((bounds.y2 - bounds.y1) >> strips.shift) + 1


cdef int deal(const Strips* strips, StripSet* side) except -1 nogil:
    cdef size_t index, strip
    cdef Box box
    side.starts.resize(strips.count + 2)
    for index in range(side.count):
        box = box_at(strips, side, index)
        for strip in range((box.y1 - strips.origin) >> strips.shift, ((box.y2 - strips.origin) >> strips.shift) + 1):
            side.starts[strip + 2] += 1
    for strip in range(1, side.starts.size()):
        side.starts[strip] += side.starts[strip - 1]
    side.members.resize(side.starts.back())
    for index in range(side.count):
        box = box_at(strips, side, index)
        for strip in range((box.y1 - strips.origin) >> strips.shift, ((box.y2 - strips.origin) >> strips.shift) + 1):
            side.members[side.starts[strip + 1]] = index
            side.starts[strip + 1] += 1
    return 0


cdef int gather(const Strips* strips, StripSet* side, size_t strip) except -1 nogil:
    """The boxes are cut just outside the strip, so that they keep some area."""
    cdef size_t index
    cdef Box box
    side.indices = side.members.data() + side.starts[strip]
    side.cut.resize(side.starts[strip + 1] - side.starts[strip])
    for index in range(side.cut.size()):
        box = box_at(strips, side, side.indices[index])
        box.y1, box.y2 = max(box.y1, strips.floor - 1), min(box.y2, strips.floor + (<Coord>1 << strips.shift))
        side.cut[index] = box
    return 0


cdef int pass_on(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef Strips* strips = <Strips*>context
    cdef StripSet* first = &strips.sides[0]
    cdef StripSet* second = strips.second
    cdef size_t index, kept = 0
    strips.batch.resize(count)
    for index in range(count):
        strips.batch[kept] = Pair(first.indices[pairs[index].first], second.indices[pairs[index].second])
        kept += max(first.cut[pairs[index].first].y1, second.cut[pairs[index].second].y1) >= strips.floor
    return strips.receiver(strips.context, strips.batch.data(), kept)


cdef int stream_pairs_in_strips(
    const Box* boxes, size_t count, const Box* others, size_t other_count, Receiver receiver, void* context,
    size_t boxes_per_strip=BOXES_PER_STRIP,
) except -1 nogil:
    if count == 0:
        return 0
    cdef Strips strips
    cdef PairSweep sweep
    cdef StripSet* first = &strips.sides[0]
    cdef StripSet* second = &strips.sides[1]
    cdef size_t strip
    cdef int ended = 0
    first.boxes, first.count, second.boxes, second.count = boxes, count, others, other_count
    strips.second, strips.receiver, strips.context = second if others else first, receiver, context
    lay_out(&strips, boxes_per_strip)
    deal(&strips, first)
    deal(&strips, second)
    for strip in range(strips.count):
        strips.floor = strips.origin + (<Coord>strip << strips.shift)
        gather(&strips, first, strip)
        gather(&strips, second, strip)
        if others:
            ended = stream_pairs_between(
                &sweep, first.cut.data(), first.cut.size(), second.cut.data(), second.cut.size(), pass_on, &strips
            )
        elif not first.cut.empty():
            ended = stream_pairs_among(&sweep, first.cut.data(), first.cut.size(), pass_on, &strips)
        if ended:
            break
    return ended


cdef int list_pairs(void* context, const Pair* pairs, size_t count) except -1 nogil:
    extend(<vector[Pair]*>context, pairs, count)
    return 0


def touching_pairs(const int64_t[:, ::1] boxes, const int64_t[:, ::1] others):
    """The rows of a box and of another that it touches, as bytes of 32-bit integers."""
    cdef vector[Pair] pairs
    if boxes.shape[0] and others.shape[0]:
        with nogil:
            stream_pairs_in_strips(
                <const Box*>&boxes[0, 0], boxes.shape[0], <const Box*>&others[0, 0], others.shape[0], list_pairs, &pairs
            )
    return (<const char*>pairs.data())[:pairs.size() * sizeof(Pair)] if pairs.size() else b""
