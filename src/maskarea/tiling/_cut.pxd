from libcpp.string cimport string
from libcpp.vector cimport vector

from maskarea.geometry cimport Box, Coord
from maskarea.tiling._figure cimport Figure
from maskarea.tiling._window cimport Placer

# A window, and what each operand of the mask puts into it.
cdef cppclass Tile:
    Box window
    vector[Figure] operands
    double weight  # set by `settle`
    string key  # set by the cache, if the tile is worth keeping

cdef struct Cut:
    int axis  # that the cut is across, or -1 if the window is too small to cut
    Coord at
    double crossed  # about how many shapes it would part, which both halves then have to sweep


cdef int trim(Tile* tile) except -1 nogil
cdef bint is_light(const Tile* tile, double leaf_weight) noexcept nogil
cdef int settle(Placer* placer, Tile* tile, double leaf_weight) except -1 nogil
cdef Cut choose_cut(const Tile* tile) noexcept nogil
cdef int split(Placer* placer, Tile* tile, Cut cut, Tile* low, Tile* high) except -1 nogil
