# How boxes are swept. They are bits, so that tiles can gather them. A sweep returns the one that ran, or 0 for none.
cdef enum SweepEngine:
    TREES = 1
    SKYLINE = 2  # it leaves to the trees what it cannot take
    BOTH = 4  # and their results are compared


cdef int sweep_area(
    AreaSweep* sweep, const Box* boxes, size_t count, bint outlined, Coverage* out, SweepEngine engine=*
) except -1 nogil
cdef int sweep_components(
    ComponentSweep* sweep, const Box* boxes, size_t count, bint corner, SweepEngine engine=*
) except -1 nogil
