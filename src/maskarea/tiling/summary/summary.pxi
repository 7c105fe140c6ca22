"""What the joins of all solvers need."""

from fractions import Fraction


cdef Half half_of(const PlacedSummary* part, Box window) noexcept nogil:
    cdef Half half
    half.summary, half.window, half.first_piece = part.summary.get(), part.window, 0
    if half.summary != NULL:
        half.origin[0], half.origin[1] = part.window.x1 - window.x1, part.window.y1 - window.y1
    return half


cdef int seam_axis(const Half* halves) noexcept nogil:
    """The axis across which the halves touch, or -1."""
    cdef int axis
    if halves[0].summary != NULL and halves[1].summary != NULL:
        for axis in range(2):
            if high_side(halves[0].window, axis) == low_side(halves[1].window, axis):
                return axis
    return -1


cdef bint reaches_side(const Half* half, Box window, int side) noexcept nogil:
    if half.summary == NULL:
        return False
    if side < FAR_SIDES:
        return half.origin[side] == 0
    return high_side(half.window, side & 1) == high_side(window, side & 1)


cdef object piece_area(int128 area):
    # A layout can have a hundred thousand named nets, and making a Fraction takes two microseconds.
    fixed_area, unit = int128_to_python(area), 4 << FRACTION_BITS
    return Fraction(fixed_area, unit) if fixed_area % unit else fixed_area // unit
