cdef void refresh_cover(Node* node) noexcept nogil


cdef inline int64_t measure(BTree* tree) noexcept nogil:
    """The length that the tree's segments cover."""
    cdef const Node* root = &tree.root
    cdef int64_t covered = 0, reach = INT64_MIN, start
    cdef int slot
    if root.height:
        refresh_cover(&tree.root)
        return root.cover.sub
    for slot in range(root.count):
        start = max(reach, root.entries[slot].key)
        reach = max(reach, root.entries[slot].tag)
        covered += reach - start
    return covered


cdef class MeasureTree(Segments):
    cdef int64_t covered
