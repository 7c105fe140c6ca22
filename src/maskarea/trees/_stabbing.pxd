from libc.stdint cimport int64_t

from maskarea.trees._btree cimport Counts, Node, Tree
from maskarea.trees._segments cimport Segments


cdef void refresh_counts(Node* node) noexcept nogil
cdef Counts counts_below(Tree* tree, int64_t limit) noexcept nogil


cdef inline int64_t overlap_count(Tree* tree, int64_t low, int64_t high) noexcept nogil:
    """How many segments share some length with [low, high]."""
    return counts_below(tree, high).starts - counts_below(tree, low + 1).ends


cdef class StabbingTree(Segments):
    pass
