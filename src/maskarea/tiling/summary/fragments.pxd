cdef class Drawing:
    cdef PlacedSummary whole
    cdef list polygons
