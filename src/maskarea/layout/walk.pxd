# The drawn shapes that meet a window, placed in the top cell, each with the way back to where it is drawn.

# One copy of a cell.
cdef struct CellCopy:
    Placement placement  # in the top cell's coordinates
    int32_t parent  # an index into `instances`; -1 for the top cell

cdef struct Origin:
    int32_t instance
    int32_t layer
    int32_t index  # of a box among its cell's on that layer, or ~index of an outline


@cython.final
cdef class DrawnShapes:
    cdef Store store
    cdef vector[Box] bounds  # of each shape. A box is its bounds.
    cdef vector[Origin] origins
    cdef vector[CellCopy] instances  # parents before their children

    cdef const Outlines* outlines_of(self, size_t shape) noexcept nogil
    cdef int place_outline(self, size_t shape, vector[Point]* points) except -1 nogil


@cython.final
cdef class Walker:
    cdef Store store
    cdef int32_t top
    cdef vector[vector[LayerShapes]] cell_shapes  # on the wanted layers, by cell
    cdef vector[Box] cell_bounds  # on those layers, by cell
    cdef vector[double] cell_sizes  # shapes on those layers when flattened, by cell


cdef inline bint is_outline(Origin origin) noexcept nogil:
    return origin.index < 0
