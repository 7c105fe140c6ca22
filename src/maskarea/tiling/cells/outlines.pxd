cdef bint slants_in(const Point* points, size_t count, Box window) noexcept nogil
cdef int own_area(const Point* points, size_t count, double* area) except -1 nogil
