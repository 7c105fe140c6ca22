"""Puts floats on a mask's grid."""

import numpy as np

# In half units. A float this near to a line of the grid is taken to mean it, so 0.1 + 0.2 meets 0.3.
cdef double NOISE = 2e-6
cdef double NOISE_PER_UNIT = 1e-15


def locate(const double[:, ::1] lengths, double halves_per_length):
    """Return the lengths in quarter units, odd if they are off the grid, and held to the coordinate limit.

    Also return the flat index of the first that is NaN, of the first past the limit, and of the first off the grid.
    Each is -1 if there is none.
    """
    cdef int64_t[:, ::1] quarters = np.empty((lengths.shape[0], lengths.shape[1]), np.int64)
    cdef const double* source = &lengths[0, 0] if len(lengths) else NULL
    cdef int64_t* target = &quarters[0, 0] if len(lengths) else NULL
    cdef Py_ssize_t index, not_a_number = -1, too_far = -1, off_grid = -1
    cdef double halves, whole
    for index in range(lengths.shape[0] * lengths.shape[1] - 1, -1, -1):
        halves = source[index] * halves_per_length
        whole = rint(halves)
        if isnan(halves):
            target[index], not_a_number = 0, index
        elif fabs(whole) >= COORD_LIMIT:
            target[index], too_far = 2 * COORD_LIMIT if halves > 0 else -2 * COORD_LIMIT, index
        elif fabs(halves - whole) > NOISE + NOISE_PER_UNIT * fabs(halves):
            target[index], off_grid = 2 * <int64_t>floor(halves) + 1, index
        else:
            target[index] = 2 * <int64_t>whole
    return quarters.base, not_a_number, too_far, off_grid
