from libc.stdint cimport int32_t
from libcpp.memory cimport shared_ptr
from libcpp.vector cimport vector

from maskarea.geometry cimport Coord
from maskarea.tiling._graph cimport Fragment, SlantedFragment

# In a summary of nets, an owner is the index of an open net, UNNAMED, or `named_owner` of a closed net with a mark.
cdef enum:
    UNNAMED = -1

# The geometry of a tile's open and named nets: its own fragments if it was swept, or else the tracings of its halves.
cdef cppclass Tracing

cdef cppclass TracingPart:
    shared_ptr[Tracing] tracing
    Coord x
    Coord y
    int32_t first_named  # the index here of its first named net
    vector[int32_t] owners  # here, of each of its open nets

cdef cppclass Tracing:
    vector[Fragment] fragments
    vector[SlantedFragment] slanted_fragments
    TracingPart parts[2]
    size_t named_count


cdef class NetDrawing:
    cdef TracingPart whole
    cdef list polygons


cdef inline int32_t named_owner(int32_t index) noexcept nogil:
    """It is its own inverse."""
    return UNNAMED - 1 - index
