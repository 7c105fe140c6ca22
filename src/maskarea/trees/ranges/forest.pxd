cdef enum:
    ERASED = -1  # in place of an owner: the item is to be subtracted

# The owner of an item. The item is stale once its owner has a newer version.
cdef struct Tag:
    int32_t owner
    uint32_t version

# Boxes and windows are closed, and may be segments or points.
cdef struct Item:
    Box box
    Tag tag


cdef class Follower:
    cdef int enter(self, size_t owner) except -1
    cdef int leave(self, size_t owner) except -1
    cdef void forget(self) noexcept


cdef class StaticTree:
    cdef Box bounds
    cdef vector[Item] kept  # for the next merge

    cdef int build(self, const vector[Item]* items) except -1
    cdef int search(self, Box window, vector[Tag]* found) except -1
    cdef int128 total(self, Box window) noexcept


cdef class Forest(Follower):
    cdef object kind
    cdef bint subtracts
    cdef const vector[uint32_t]* versions  # by owner
    cdef list blocks  # from the largest down; empty until the first query
    cdef vector[Item] waiting
    cdef double allowance  # how much work stale items may still cause before everything is built again

    cdef int list_items(self, size_t owner, vector[Item]* items) except -1
    cdef int search(self, Box window, vector[Tag]* found) except -1
    cdef int128 total(self, Box window) except? -1
