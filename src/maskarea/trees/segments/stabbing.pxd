cdef Counts counts_below(BTree* tree, int64_t limit) noexcept nogil


cdef inline int64_t overlap_count(BTree* tree, int64_t low, int64_t high) noexcept nogil:
    """How many segments share some length with [low, high]."""
    cdef int64_t count = 0
    cdef int slot
    if tree.root.height:
        return counts_below(tree, high).starts - counts_below(tree, low + 1).ends
    for slot in range(tree.root.count):
        count += (tree.root.entries[slot].key < high) & (low < tree.root.entries[slot].tag)
    return count


cdef class StabbingTree(Segments):
    pass
