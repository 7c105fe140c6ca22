cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from maskarea.geometry cimport Box, Coord, int128
from maskarea.tiling._summary cimport Part

# A box of a shape, unclipped, or the bounds of a slanted shape. It is in every leaf that it shares area with.
cdef struct Fragment:
    Box box
    int32_t shape
    bint slanted

cdef struct Cover:
    int128 area  # fixed-point, as in a summary
    double rest
    bint slanted


@cython.final
@cython.no_gc
cdef class Tile:
    cdef Box region  # the tiles' regions fill the plane
    cdef int axis  # that the cut is across
    cdef Coord cut
    cdef Tile low, high  # None in a leaf
    cdef vector[Fragment] fragments  # of a leaf

    cdef size_t size  # the fragments in its leaves
    cdef size_t first_size
    cdef size_t edits
    cdef bint is_checked  # for balance. An edit clears this and the next two on its paths.
    cdef bint has_cover
    cdef bint has_pieces

    cdef Cover cover
    cdef Box bounds  # of what lies in the region; known with either of cover and pieces
    cdef Part part  # its runs and open pieces are current with the pieces; its figures may be older
    cdef bint is_joined  # its parent's last join saw these runs
    cdef int64_t closed  # the pieces that reach none of its sides
    cdef int64_t closed_here  # of those, the ones that are not closed in a half
    cdef list polygons  # that a slanted leaf's sketch refers to


cdef Tile whole_plane()
cdef int add_fragment(Tile tile, Fragment fragment) except -1
cdef size_t remove_fragment(Tile tile, Fragment fragment) noexcept
cdef Tile balanced(Tile tile, size_t leaf_size)
