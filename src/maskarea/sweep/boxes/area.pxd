from maskarea.trees._native cimport BTree

cdef struct Coverage:
    int128 area
    int128 crossed_edges  # the length of the outline's edges at right angles to the sweep

# Buffers that one sweep leaves for the next.
cdef cppclass AreaSweep:
    Events events
    BTree live


cdef int sweep_area(
    AreaSweep* sweep, const Box* boxes, size_t count, SweepDirection direction, Coverage* out
) except -1 nogil
