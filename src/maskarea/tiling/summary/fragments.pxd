# Where a tree lies in the whole, and the numbers that its owners have there.
cdef struct FragmentPlace:
    Coord x
    Coord y
    uint64_t first_closed
    const int64_t* open_numbers

ctypedef int (*TreeVisitor)(void* context, const FragmentTree* tree, FragmentPlace place) except -1 nogil


cdef class Drawing:
    cdef FragmentBranch whole


cdef int add_branch(FragmentTree* tree, const Half* half, int which, size_t open_count) except -1 nogil
cdef int assign_owners(FragmentTree* tree, const int32_t* owners) except -1 nogil
cdef Drawing drawing_of(const PlacedSummary* whole)
cdef int unfold(const FragmentBranch* branch, FragmentPlace outer, TreeVisitor visit, void* context) except -1 nogil
cdef bytes raw(const void* data, size_t size)


cdef inline int64_t number_of(int32_t owner, FragmentPlace place) noexcept nogil:
    if owner >= 0:
        return place.open_numbers[owner]
    return UNWANTED if owner == UNWANTED else <int64_t>place.first_closed + closed_owner(owner)
