cdef class Drawing:
    cdef FragmentBranch whole


cdef Drawing drawing_of(const PlacedSummary* whole)
