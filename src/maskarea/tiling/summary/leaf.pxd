from maskarea.base.expression cimport Program
from maskarea.sweep.boxes._native cimport AreaSweep, BooleanSweep, ClipSweep, ComponentSweep, EulerSweep
from maskarea.sweep.slanted._native cimport SlantedSweep
from maskarea.sweep.slanted.runs cimport Run

# Buffers that one tile leaves for the next.
cdef cppclass Sweeps:
    AreaSweep area
    ComponentSweep components
    BooleanSweep boolean
    ClipSweep clip
    EulerSweep euler
    SlantedSweep slanted
    vector[vector[Box]] stack
    vector[vector[Box]] kept  # the shared nodes of all the leaf's programs
    vector[char] is_kept  # clear it when the operands change
    vector[PieceTotals] pieces


cdef const vector[Box]* evaluate_boxes(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, size_t most
) except? NULL nogil
cdef int find_runs(const vector[Box]* boxes, const int32_t* labels, Box window, vector[Run]* sides) except -1 nogil
cdef int keep_boxes(
    const vector[Box]* boxes, const int32_t* labels, int plane, Box window, vector[Fragment]* fragments
) except -1 nogil
