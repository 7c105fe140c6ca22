cdef class Drawing:
    cdef FragmentBranch whole
    cdef list polygons


cdef Drawing drawing_of(const PlacedSummary* whole, list polygons)
cdef size_t keep_polygon(list polygons, object polygon) except? 0
