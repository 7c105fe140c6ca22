cdef struct SlabNode:
    Coord cut  # the first coordinate of its upper son
    uint32_t sons  # the index of the lower son, which the upper follows; 0 in a leaf
    uint32_t begin  # on the first level, the root of its second-level tree, or 0; on the second, its list
    uint32_t end


@cython.final
cdef class SegmentTree(StaticTree):
    cdef vector[SlabNode] nodes
    cdef vector[uint32_t] lists  # of indices into `items`
    cdef vector[Item] items


cdef bint try_window(Forest forest, Box window, int64_t patience, vector[Tag]* found) except -1
