from maskarea.trees._native cimport BTree

cdef struct Coverage:
    int128 area
    int128 perimeter  # only if it was asked for

# Buffers that one sweep leaves for the next.
cdef cppclass AreaSweep:
    RowSweep skyline
    Events events
    BTree live
