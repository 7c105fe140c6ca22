from maskarea.tiling._summary cimport Part


cdef class Drawing:
    cdef Part whole
    cdef list polygons
