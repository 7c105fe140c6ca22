# A box of the second operand that overlaps one of the first.
cdef struct OverlapLink:
    int32_t other
    int32_t next  # overlap of the same box of the first

cdef cppclass ClipSweep:
    vector[Box] boxes  # the result; they may overlap

    PairSweep pairs
    BooleanSweep boolean
    vector[int32_t] first_overlaps
    vector[OverlapLink] overlaps


cdef int clip_boxes(ClipSweep* sweep, const vector[Box]* first, const vector[Box]* second, int operator) except -1 nogil
