cdef bint slants_in(const Point* points, size_t count, Box window) noexcept nogil
