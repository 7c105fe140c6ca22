# The owner of an item. The item is stale once its owner has a newer version.
cdef struct Tag:
    int32_t owner
    uint32_t version

# Boxes and windows are closed, and may be segments or points.
cdef struct Item:
    Box box
    Tag tag


cdef class ItemSource:
    cdef const vector[uint32_t]* versions  # by owner

    cdef int list_items(self, size_t owner, vector[Item]* items) except -1


cdef class Follower:
    cdef int enter(self, size_t owner) except -1
    cdef int leave(self, size_t owner) except -1
    cdef void forget(self) noexcept


cdef class StaticTree:
    cdef Box bounds
    cdef vector[Item] added  # kept for the next merge
    cdef vector[Item] erased

    cdef int build(self, const vector[Item]* added, const vector[Item]* erased) except -1
    cdef int search(self, Box window, vector[Tag]* found) except -1
    cdef int128 total(self, Box window) noexcept


@cython.final
cdef class Forest(Follower):
    cdef object kind
    cdef bint subtracts
    cdef ItemSource source
    cdef list blocks  # from the largest down; empty until the first query
    cdef vector[Item] added
    cdef vector[Item] erased
    cdef double allowance  # how much work stale items may still cause before everything is built again

    cdef int refresh(self) except -1
    cdef int search(self, Box window, vector[Tag]* found) except -1
    cdef int128 total(self, Box window) except? -1
    cdef bint is_current(self, Tag tag) noexcept
    cdef void drop_stale(self, vector[Tag]* tags, size_t start) noexcept
    cdef int plant(self) except -1
    cdef int merge(self) except -1
    cdef StaticTree new_block(self, const vector[Item]* added, const vector[Item]* erased)
    cdef void wear(self, double amount) noexcept
