# Segments in a tree: [low, high] owns the entries (low, high) and (high, low), each an endpoint and its partner.
#
# The measure tree and the stabbing tree are two sets of fields over these entries, so a sweep that needs both
# pays for each update once.

from libc.stdint cimport int64_t

from maskarea.trees._btree cimport Tree, insert, make_entry, remove


cdef inline int insert_segment(Tree* tree, int64_t low, int64_t high) except -1 nogil:
    insert(tree, make_entry(low, high))
    return insert(tree, make_entry(high, low))


cdef inline bint remove_segment(Tree* tree, int64_t low, int64_t high) noexcept nogil:
    return remove(tree, make_entry(high, low)) and remove(tree, make_entry(low, high))


cdef class Segments:
    cdef Tree tree
    cdef Py_ssize_t size

    cdef void refresh(self) noexcept


cdef int64_t coordinate(object value) except? -1
cdef (int64_t, int64_t) segment(object low, object high) except *
