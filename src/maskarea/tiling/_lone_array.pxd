from maskarea.geometry cimport Box, int128
from maskarea.tiling._cut cimport Tile
from maskarea.tiling._summary cimport Part, Question


cdef int128 take_one_copy(const Question* question, const Tile* tile, Tile* single) except -1 nogil
cdef int multiply(const Question* question, const Part* single, int128 count, Box window, Part* out) except -1 nogil
