# Which of the gaps that leave an event the mask covers.
#
# A strand knows the winding of its own shape below it, and for each operand how many shapes cover the gap above it.

from maskarea.base.expression cimport is_covered, slot_count

cdef enum:
    MOST_TABLED_OPERANDS = 8
    NOT_TRIED = 2


cdef int start_coverage(SlantedSweep* sweep) except -1 nogil:
    sweep.stack.resize(slot_count(sweep.program) if sweep.program != NULL else 0)
    sweep.truths.assign(1 << sweep.operands if sweep.operands <= MOST_TABLED_OPERANDS else 0, NOT_TRIED)
    for shape in sweep.shapes:
        sweep.floor.depths[shape.operand] += shape.winding != 0
    sweep.floor.covered = covers(sweep, sweep.floor.depths)
    return 0


cdef bint run_program(SlantedSweep* sweep, const int32_t* depths) except -1 nogil:
    cdef size_t operand
    if sweep.program != NULL:
        return is_covered(sweep.program, depths, sweep.stack.data())
    for operand in range(sweep.operands):
        if depths[operand]:
            return True
    return False


cdef inline bint covers(SlantedSweep* sweep, const int32_t* depths) except -1 nogil:
    cdef size_t operand, bits = 0
    if sweep.operands > MOST_TABLED_OPERANDS:
        return run_program(sweep, depths)
    for operand in range(sweep.operands):
        bits |= <size_t>(depths[operand] > 0) << operand
    if sweep.truths[bits] == NOT_TRIED:
        sweep.truths[bits] = run_program(sweep, depths)
    return sweep.truths[bits]


cdef inline void wind(SweptShape* shape, int32_t change, int32_t* depths) noexcept nogil:
    depths[shape.operand] += (shape.winding + change != 0) - (shape.winding != 0)
    shape.winding += change


cdef int32_t winding_between(
    SlantedSweep* sweep, const Strand* below, const Strand* above, int32_t shape
) noexcept nogil:
    """From the nearest of the shape's strands, of which there must be one."""
    while True:
        if below.shape == shape:
            return below.winding + below.direction
        if above.shape == shape:
            return above.winding
        if below != sweep.floor:
            below = below.down[0]
        if above != sweep.ceiling:
            above = above.up[0]


cdef inline void find_windings(SlantedSweep* sweep, const Strand* below, const Strand* above) noexcept nogil:
    """Give each shape at the event its winding just below it."""
    cdef SweptShape* shape
    for strand in sweep.arriving:
        shape = &sweep.shapes[strand.shape]
        shape.strands -= 1
        if shape.seen != sweep.events:
            shape.seen, shape.winding = sweep.events, strand.winding
    for strand in sweep.leaving:
        shape = &sweep.shapes[strand.shape]
        if shape.seen != sweep.events and shape.strands:
            shape.winding = winding_between(sweep, below, above, strand.shape)
        shape.seen = sweep.events
        shape.strands += 1


cdef int cover_floor(SlantedSweep* sweep) except -1 nogil:
    """At an event on the floor, the gap that stays the same is the one above: go round the event through that."""
    for strand in sweep.arriving:
        wind(&sweep.shapes[strand.shape], strand.direction, sweep.floor.depths)
    for strand in sweep.leaving:
        wind(&sweep.shapes[strand.shape], -strand.direction, sweep.floor.depths)
    sweep.floor.covered = covers(sweep, sweep.floor.depths)
    return 0


cdef inline int cover_gaps(SlantedSweep* sweep, const Strand* below) except -1 nogil:
    """Go up through the leaving strands. Of several on one line, only the highest can bound the mask."""
    cdef size_t operand
    for strand in sweep.leaving:
        for operand in range(sweep.operands):
            strand.depths[operand] = below.depths[operand]
        strand.winding = sweep.shapes[strand.shape].winding
        wind(&sweep.shapes[strand.shape], strand.direction, strand.depths)
        strand.covered = below.covered if strand.tied else covers(sweep, strand.depths)
        if strand.covered != below.covered:
            sweep.bounding.push_back(strand)
        below = strand
    return 0
