# A changing set of closed intervals that lists those which meet a query interval in O(log n + k).
#
# It is McCreight's radix priority search tree. An interval is known by the rank of its low end among all that may
# ever be inserted, so the tree's shape is fixed and nothing is balanced. An interval sits on the way from the root
# to its rank's leaf, and the high ends form a heap.

cdef struct RankedInterval:
    int64_t high
    int32_t rank  # negative in an empty node

cdef cppclass RankedIntervals:
    vector[RankedInterval] nodes  # the root is 1, and the sons of i are 2i and 2i + 1
    int height


cdef int make_room(RankedIntervals* tree, size_t ranks) except -1 nogil
cdef void insert_interval(RankedIntervals* tree, int32_t rank, int64_t high) noexcept nogil
cdef void remove_interval(RankedIntervals* tree, int32_t rank) noexcept nogil
cdef int list_intervals(
    const RankedIntervals* tree, int32_t end_rank, int64_t low, vector[int32_t]* ranks
) except -1 nogil
