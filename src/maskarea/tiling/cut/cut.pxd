# A window, and what each operand of the mask puts into it and into a halo around it. The two together are its view.
cdef cppclass Tile:
    Box window
    Coord halo
    vector[LayerCell] operands
    double weight  # set by `settle`
    string key  # set by the cache, if the tile is worth keeping

cdef struct Cut:
    int axis  # that the cut is across, or -1 if the window is too small to cut
    Coord at
    double crossed  # about how many shapes it would part, which both halves then have to sweep


cdef int trim(Tile* tile) except -1 nogil
cdef bint is_light(const Tile* tile, double leaf_weight) noexcept nogil
cdef int settle(Placer* placer, Tile* tile, double leaf_weight) except -1 nogil


cdef inline Box view_of(const Tile* tile) noexcept nogil:
    return widened(tile.window, tile.halo)
