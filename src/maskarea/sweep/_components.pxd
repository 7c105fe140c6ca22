from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from maskarea.geometry cimport Box, int128
from maskarea.sweep._events cimport Events
from maskarea.trees._btree cimport Entry, Tree

# The results of a sweep, and buffers that it leaves for the next.
cdef cppclass ComponentSweep:
    vector[int32_t] labels  # of each box, counting pieces by first appearance
    vector[int128] areas  # of each piece

    Events events
    Tree live
    Tree owners
    vector[Entry] former_owners
    vector[int128] shares


cdef int sweep_components(ComponentSweep* sweep, const Box* boxes, size_t count, bint corner) except -1 nogil
