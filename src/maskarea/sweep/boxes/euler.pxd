from maskarea.trees._native cimport BTree

# Fill `boxes`, then call `euler_number`. The rest are buffers that one sweep leaves for the next.
cdef cppclass EulerSweep:
    vector[Box] boxes

    vector[pair[Coord, size_t]] order  # (twice the x, plus 1 for a box's end; the box)
    BTree live
    BTree lengthened
    vector[pair[Coord, int]] run_ends  # (y, the side of it that is covered)


cdef int euler_number(EulerSweep* sweep, bint corner, int64_t* out) except -1 nogil
