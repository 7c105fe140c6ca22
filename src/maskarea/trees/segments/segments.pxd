# Segments in a tree: [low, high] owns the entries (low, high) and (high, low), each an endpoint and its partner.
#
# The measure tree and the stabbing tree are two sets of fields over these entries, so a sweep that needs both
# pays for each update once.
#
# A root that is a leaf leaves out the entries of right endpoints, as it has their partners. That halves a sweep's work.


cdef int insert_both_ends(BTree* tree, int64_t low, int64_t high) except -1 nogil
cdef bint remove_both_ends(BTree* tree, int64_t low, int64_t high) noexcept nogil


cdef inline int insert_segment(BTree* tree, int64_t low, int64_t high) except -1 nogil:
    if tree.root.height or tree.root.count == WIDTH:
        return insert_both_ends(tree, low, high)
    insert_in_leaf(&tree.root, make_entry(low, high))
    return 0


cdef inline bint remove_segment(BTree* tree, int64_t low, int64_t high) noexcept nogil:
    if tree.root.height:
        return remove_both_ends(tree, low, high)
    return remove_from_leaf(&tree.root, make_entry(low, high))


cdef class Segments:
    cdef BTree tree
    cdef Py_ssize_t size

    cdef void refresh(self) noexcept


cdef (int64_t, int64_t) segment(object low, object high) except *
