from maskarea.geometry cimport Box, Outlines, Point

# `points` must not lie in `out`, which may move as it grows.
cdef int keep_near(const Point* points, size_t count, Box window, Outlines* out) except -1 nogil
cdef bint slants_in(const Point* points, size_t count, Box window) noexcept nogil
cdef int straighten(const Point* points, size_t count, Box window, Outlines* out) except -1 nogil
cdef int own_area(const Point* points, size_t count, double* area) except -1 nogil
cdef int forget_far_vertices(Outlines* outlines, Box window) except -1 nogil
