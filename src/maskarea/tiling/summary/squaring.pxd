cdef int square_tile(Sweeps* sweeps, const vector[Program]* programs, Tile* tile) except -1 nogil
cdef int square_programs(
    Sweeps* sweeps, vector[Program]* programs, vector[LayerCell]* operands, Box window, size_t most
) except -1 nogil
