# The boundary of a mask as closed rings, with the mask on their left. No ring touches itself.

from maskarea.sweep.slanted.predicates cimport Edge

# It runs from its tail to that of the next. Neighbours lie on one line only where another ring touches.
cdef struct BoundaryEdge:
    Point tail  # rounded, if it is a crossing between grid points
    Edge source  # the drawn edge, or the side of the window, that it lies on; directed as the ring runs
    bint is_junction  # the boundary passes its tail more than once

cdef struct Ring:
    size_t end  # its edges are those from the last ring's end up to here
    int32_t piece
    bint is_hole

# Each outer ring is followed by its holes. Under `corner`, a piece can have several outer rings.
cdef cppclass Rings:
    vector[BoundaryEdge] edges
    vector[Ring] rings


cdef int find_rings(SlantedSweep* sweep, Rings* rings) except -1 nogil
cdef size_t nearest_ring(const Rings* rings, Point point) noexcept nogil
