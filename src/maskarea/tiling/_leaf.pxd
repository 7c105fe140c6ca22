from libc.stdint cimport int32_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.geometry cimport Box
from maskarea.sweep._area cimport AreaSweep
from maskarea.sweep._boolean cimport BooleanSweep
from maskarea.sweep._clipping cimport ClipSweep
from maskarea.sweep._components cimport ComponentSweep
from maskarea.tiling._figure cimport Figure
from maskarea.tiling._summary cimport Part, Piece, Question, Run

# Buffers that one tile leaves for the next.
cdef cppclass Sweeps:
    AreaSweep area
    ComponentSweep components
    BooleanSweep boolean
    ClipSweep clip
    vector[vector[Box]] stack
    vector[Piece] pieces
    vector[pair[int32_t, int32_t]] by_piece


cdef int evaluate(Sweeps* sweeps, const vector[int]* program, const Figure* operands, size_t most) except -1 nogil
cdef int find_runs(const vector[Box]* boxes, const int32_t* labels, Box window, vector[Run]* sides) except -1 nogil
cdef int sweep_boxes(
    Sweeps* sweeps, const Question* question, const vector[int]* program, const Figure* operands, Box window,
    size_t most, Part* out
) except -1 nogil
