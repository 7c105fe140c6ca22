# A long list of the top cell's boxes that is still in the layout's store, and not yet in a tile.
cdef struct StoredBoxes:
    size_t operand
    const Box* boxes
    size_t count
