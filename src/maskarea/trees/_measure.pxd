from libc.stdint cimport INT64_MIN, int64_t

from maskarea.trees._btree cimport Node, Tree
from maskarea.trees._segments cimport Segments


cdef void refresh_cover(Node* node) noexcept nogil


cdef inline int64_t measure(Tree* tree) noexcept nogil:
    """The length that the tree's segments cover."""
    cdef const Node* root = &tree.root
    cdef int64_t covered = 0, reach = INT64_MIN
    cdef int slot
    if root.height:
        refresh_cover(&tree.root)
        return root.cover.sub
    # Every segment has both ends in a root that is a leaf, so looking right is enough.
    for slot in range(1, root.count):
        reach = max(reach, root.entries[slot - 1].tag)
        covered += min(max(reach, root.entries[slot - 1].key), root.entries[slot].key) - root.entries[slot - 1].key
    return covered


cdef class MeasureTree(Segments):
    cdef int64_t covered
