# Every pair of boxes that share a point, each pair once, in O(n log n + k). All boxes must have area.

from maskarea.trees._native cimport RankedIntervals

cdef struct Pair:
    int32_t first
    int32_t second

# Takes some of the pairs. A result of 1 ends the sweep early, and 0 lets it go on.
ctypedef int (*Receiver)(void* context, const Pair* pairs, size_t count) except -1 nogil

# Buffers that one sweep leaves for the next.
cdef cppclass PairSweep:
    Events events
    vector[Pair] batch

    vector[int32_t] sides
    vector[uint32_t] bucket_ends
    vector[int32_t] columns
    vector[uint64_t] steps
    vector[uint8_t] masks

    vector[pair[Coord, int32_t]] by_bottom
    vector[int32_t] ranks
    vector[int32_t] found
    RankedIntervals trees[4]


cdef int stream_pairs_among(
    PairSweep* sweep, const Box* boxes, size_t count, Receiver receiver, void* context
) except -1 nogil
cdef int stream_pairs_between(
    PairSweep* sweep, const Box* boxes, size_t count, const Box* others, size_t other_count,
    Receiver receiver, void* context,
) except -1 nogil
