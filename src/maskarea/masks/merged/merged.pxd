# The boundary of a whole mask, in half units, with the mask on the left. A piece has one outer ring, and one for each
# of its holes under the contact rule. A ring may touch itself.
#
# Or else the rings are simple, as shapely wants them: none touches itself, and a piece may have several outer ones.

from maskarea.sweep.slanted._native cimport Ring
from maskarea.sweep.slanted.predicates cimport Edge, on_grid, same_point

cdef cppclass MergedRings:
    vector[Point] points  # a crossing between grid points is rounded, but stays on its side of every grid line
    vector[pair[size_t, Edge]] sources  # by its first point, the exact line of each edge with such an end
    vector[Ring] rings  # by piece
    vector[PieceTotals] pieces  # in their listed order
    vector[size_t] first_rings  # of each piece, and then the number of rings
    vector[size_t] shells  # only for simple rings: the outer ring that each belongs to


@cython.final
cdef class MergedMask:
    cdef MergedRings merged


cdef int128 ring_area(const MergedRings* merged, size_t ring) noexcept nogil


cdef inline size_t ring_start(const MergedRings* merged, size_t ring) noexcept nogil:
    return merged.rings[ring - 1].end if ring else 0


cdef inline bint is_on_grid(Point point) noexcept nogil:
    return same_point(point, on_grid(point))
