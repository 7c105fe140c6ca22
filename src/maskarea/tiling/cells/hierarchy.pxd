from maskarea.layout._native cimport Store

# A long list of the top cell's boxes that is still in the layout's store, and not yet in a tile.
cdef struct StoredBoxes:
    size_t operand
    const Box* boxes
    size_t count

# The drawn shapes of one cell that cover area.
cdef struct Drawn:
    int32_t cell
    size_t shapes
    int128 whole_area
    double slanted_area


cdef class Hierarchy:
    cdef Store store
    cdef vector[int32_t] order  # the cell and those below it, each after all that it places
    cdef vector[int128] copies  # by cell index

    cdef int count_copies(self) except -1
    cdef int build(
        self, Library* library, const vector[int32_t]* layers, Coord scale, LayerCell* top, vector[Drawn]* drawn,
        size_t fewest_stored, vector[StoredBoxes]* stored, Box* bounds,
    ) except -1 nogil
    cdef object census(self, const vector[Drawn]* drawn, Box box)
