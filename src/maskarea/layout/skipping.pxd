@cython.final
cdef class LayerSkipper:
    cdef Store store
    cdef object is_wanted
    cdef vector[char] wanted  # by layer index
    cdef size_t batch_shapes

    cdef int skip_in(self, Cell* cell) except -1 nogil
