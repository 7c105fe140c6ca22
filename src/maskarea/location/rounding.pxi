# Puts a user's floats on the grid of the exact predicates.

from maskarea.sweep.slanted.predicates cimport on_grid


def round_lengths(const double[::1] lengths, double halves_per_length, double[::1] halves):
    """Set the lengths in half units, held to the coordinate limit.

    Return the index of the first that is NaN, and of the first past a quarter of that limit. Each is -1 if none is.
    """
    cdef Py_ssize_t index, not_a_number = -1, too_far = -1
    cdef double value, limit = COORD_LIMIT
    for index in range(len(lengths) - 1, -1, -1):
        value = lengths[index] * halves_per_length
        if isnan(value):
            value, not_a_number = 0, index
        halves[index] = on_grid(Point(max(-limit, min(limit, value)), 0)).x + 0.0  # the sum turns -0 into 0
        if fabs(halves[index]) >= limit / 4:
            too_far = index
    return not_a_number, too_far
