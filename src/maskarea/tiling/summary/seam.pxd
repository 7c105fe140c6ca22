# Finds where the runs on the two sides of a seam meet. Pieces and nets are both joined this way.
#
# Positions are exact, so an edge that crosses the seam is at the same one in both tiles.

from maskarea.sweep.slanted.runs cimport Position, Run, compare_positions, moved_run

cdef struct SeamWalk:
    const vector[Run]* before
    const vector[Run]* after
    size_t i  # the next run on each side
    size_t j
    const Half* halves
    int along  # the seam's own axis
    bint corner  # a point counts as contact

cdef struct SeamContact:
    int32_t first  # open pieces, as the join counts them
    int32_t second
    Position low
    Position high
    bint is_point


cdef inline void start_seam(
    SeamWalk* walk, const Half* halves, int axis, const vector[Run]* before, const vector[Run]* after, bint corner
) noexcept nogil:
    walk.before, walk.after, walk.i, walk.j = before, after, 0, 0
    walk.halves, walk.along, walk.corner = halves, 1 - axis, corner


cdef inline bint next_contact(SeamWalk* walk, SeamContact* contact) noexcept nogil:
    """In ascending order. Return whether there was one more."""
    cdef Run a, b
    cdef int order
    while walk.i < walk.before.size() and walk.j < walk.after.size():
        a = moved_run(walk.before[0][walk.i], walk.halves[0].origin[walk.along])
        b = moved_run(walk.after[0][walk.j], walk.halves[1].origin[walk.along])
        if compare_positions(a.high, b.high) < 0:
            contact.high, walk.i = a.high, walk.i + 1
        else:
            contact.high, walk.j = b.high, walk.j + 1
        contact.low = a.low if compare_positions(a.low, b.low) > 0 else b.low
        order = compare_positions(contact.high, contact.low)
        if order > 0 or (order == 0 and walk.corner):
            contact.is_point = order == 0
            contact.first, contact.second = a.piece, walk.halves[1].first_piece + b.piece
            return True
    return False
