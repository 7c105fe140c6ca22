# A step function in a tree: the entry (key, tag) says that the value is `tag` from `key` up to the next entry.


cdef void level(BTree* steps, int64_t value) noexcept nogil
cdef int paint(BTree* steps, int64_t low, int64_t high, int64_t value, vector[Entry]* former) except -1 nogil
cdef int lift(BTree* steps, int64_t low, int64_t high, int64_t amount, vector[Entry]* former) except -1 nogil


cdef inline const Entry* entry_up_to(const BTree* tree, int64_t key) noexcept nogil:
    return last_up_to(tree, make_entry(key, INT64_MAX))


cdef inline const Entry* entry_after(const BTree* tree, int64_t key) noexcept nogil:
    return first_after(tree, make_entry(key, INT64_MAX))


cdef inline int64_t value_at(const BTree* steps, int64_t key) noexcept nogil:
    """The value just above `key`."""
    return entry_up_to(steps, key).tag
