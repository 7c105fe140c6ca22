# Which shapes join which, between two ends.

cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from maskarea.sweep._pairs cimport Pair

cdef enum:
    START = 0  # the vertices of the two ends
    END = 1
    FIXED = -1  # the shape of a vertex that cannot be removed


@cython.final
cdef class Graph:
    cdef vector[int32_t] shapes  # by vertex. A shape that is cut in pieces has a vertex for each.
    cdef vector[Pair] edges
