# Finds where the runs on the two sides of a seam meet. Pieces and nets are both joined this way.

cdef struct SeamWalk:
    const vector[Run]* before
    const vector[Run]* after
    size_t i  # the next run on each side
    size_t j
    const Half* halves
    int along  # the seam's own axis
    double tolerance
    bint corner  # a point counts as contact

cdef struct SeamContact:
    int32_t first  # open pieces, as the join counts them
    int32_t second
    double low
    double high


cdef inline void start_seam(
    SeamWalk* walk, const Half* halves, int axis, const vector[Run]* before, const vector[Run]* after
) noexcept nogil:
    """The caller sets the tolerance and the contact rule."""
    walk.before, walk.after, walk.i, walk.j = before, after, 0, 0
    walk.halves, walk.along = halves, 1 - axis


cdef inline bint next_contact(SeamWalk* walk, SeamContact* contact) noexcept nogil:
    """In ascending order. Return whether there was one more."""
    cdef double shift_a = walk.halves[0].origin[walk.along], shift_b = walk.halves[1].origin[walk.along], length
    cdef Run a, b
    while walk.i < walk.before.size() and walk.j < walk.after.size():
        a, b = walk.before[0][walk.i], walk.after[0][walk.j]
        if a.high + shift_a < b.high + shift_b:
            walk.i += 1
        else:
            walk.j += 1
        contact.low, contact.high = max(a.low + shift_a, b.low + shift_b), min(a.high + shift_a, b.high + shift_b)
        length = contact.high - contact.low
        if length >= -walk.tolerance if walk.corner else length > walk.tolerance:
            contact.first, contact.second = a.piece, walk.halves[1].first_piece + b.piece
            return True
    return False
