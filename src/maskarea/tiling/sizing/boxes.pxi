"""Grows and shrinks a union of boxes by a square."""


from maskarea.base.expression cimport OR
from maskarea.sweep.boxes._native cimport BooleanSweep, add_boxes, resolve

cdef enum:
    DEEPEST_OVERLAP = 12  # on average. A Boolean sweep pays for every crossing, buried or not.
    FINEST_BLOCK = 8  # points along the side of a square
    MOST_POINTS_PER_BOX = 512
    PAINTED_PER_POINT = 8


cdef int merge_in_place(BooleanSweep* sweep, vector[Box]* boxes, size_t most) except -1 nogil:
    """Leave the maximal stretches of y at every x. Return 0 if they are more than `most`."""
    add_boxes(sweep, boxes.data(), boxes.size(), 0)
    if not resolve(sweep, OR, most):
        return 0
    boxes.swap(sweep.boxes)
    return 1


cdef Box bounds_of(const vector[Box]* boxes) noexcept nogil:
    cdef Box bounds = no_box()
    cdef size_t index
    for index in range(boxes.size()):
        bounds = enclosing(bounds, boxes[0][index])
    return bounds


cdef Coord shallow_growth(const vector[Box]* boxes, Coord length) noexcept nogil:
    """As much of a length as the boxes can grow before they lie deep on one another."""
    cdef Box bounds = bounds_of(boxes), box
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


# Bits for the points of a lattice, row by row.
cdef cppclass Lattice:
    Box bounds
    Coord pitch
    Coord rows
    size_t words  # in a row
    vector[uint64_t] bits


cdef inline bint meet_points(Lattice* lattice, Box box, bint sets) noexcept nogil:
    """Set the points on a box, or else tell whether any of them is set."""
    box = moved(clipped(box, lattice.bounds), -lattice.bounds.x1, -lattice.bounds.y1)
    cdef Coord pitch = lattice.pitch, row
    cdef Coord first = (box.x1 + pitch - 1) // pitch, last = box.x2 // pitch, word
    cdef Coord lowest = (box.y1 + pitch - 1) // pitch, highest = box.y2 // pitch
    cdef uint64_t mask, every = <uint64_t>-1
    for word in range(first >> 6, (last >> 6) + 1 if first <= last else 0):
        mask = every << max(first - 64 * word, 0) & every >> max(64 * word + 63 - last, 0)
        for row in range(lowest, highest + 1):
            if sets:
                lattice.bits[row * lattice.words + word] |= mask
            elif lattice.bits[row * lattice.words + word] & mask:
                return True
    return False


cdef bint keep_blocks(Lattice* lattice, int side) noexcept nogil:
    """Leave the points that are the lower left corner of a full block. Return whether there are any."""
    cdef uint64_t* bits = lattice.bits.data()
    cdef size_t index, count = lattice.rows * lattice.words
    cdef uint64_t found = 0
    for _ in range(side - 1):
        found = 0
        for index in range(count):
            bits[index] &= bits[index] >> 1 | bits[index + 1] << 63
        for index in range(count):
            bits[index] &= bits[index + lattice.words]
            found |= bits[index]
        if not found:
            break
    return found != 0


cdef int drop_thin(vector[Box]* boxes, Coord half_side) except -1 nogil:
    """Drop boxes that are part of no covered square. Such a square holds a full block of a lattice, and wires do not."""
    cdef Lattice lattice
    cdef size_t index, kept = 0
    cdef int side = FINEST_BLOCK
    cdef double points = 0
    cdef Box box
    lattice.bounds = bounds_of(boxes)
    cdef double width = lattice.bounds.x2 - lattice.bounds.x1, height = lattice.bounds.y2 - lattice.bounds.y1
    while side > 1:
        lattice.pitch = max(2 * half_side // side, 1)
        points = (width / lattice.pitch + 64) * (height / lattice.pitch + 1)
        if points <= MOST_POINTS_PER_BOX * <double>boxes.size() and side <= 2 * half_side:
            break
        side -= 1
    for index in range(boxes.size()):  # boxes that lie deep on one another would take too long to paint
        box = boxes[0][index]
        points += (<double>(box.x2 - box.x1) / lattice.pitch + 64) * (box.y2 - box.y1) / lattice.pitch
    if side == 1 or points > PAINTED_PER_POINT * MOST_POINTS_PER_BOX * <double>boxes.size():
        return 0
    lattice.words = <Coord>width // lattice.pitch // 64 + 1 + 1  # the last stays clear, and parts the rows
    lattice.rows = <Coord>height // lattice.pitch + 1
    lattice.bits.resize((lattice.rows + 1) * lattice.words)
    for index in range(boxes.size()):
        meet_points(&lattice, boxes[0][index], True)
    # A block's corner is less than a pitch from that of the square.
    cdef Coord back = 2 * half_side
    for index in range(boxes.size() if keep_blocks(&lattice, side) else 0):
        box = boxes[0][index]
        boxes[0][kept] = box
        kept += meet_points(
            &lattice, make_box(box.x1 - back, box.y1 - back, box.x2 + lattice.pitch, box.y2 + lattice.pitch), False
        )
    boxes.resize(kept)
    return 0


cdef int shrink_boxes(BooleanSweep* sweep, vector[Box]* boxes, Coord length, size_t most) except -1 nogil:
    """Along y and then along x, since a square is the sum of its two sides."""
    cdef size_t index, kept
    cdef Box box
    if not boxes.empty():
        drop_thin(boxes, length)
    for _ in range(0 if boxes.empty() else 2):
        if not merge_in_place(sweep, boxes, most):
            return 0
        kept = 0
        for index in range(boxes.size()):
            box = boxes[0][index]
            boxes[0][kept] = transposed(make_box(box.x1, box.y1 + length, box.x2, box.y2 - length))
            kept += has_area(boxes[0][kept])
        boxes.resize(kept)
    return 1
