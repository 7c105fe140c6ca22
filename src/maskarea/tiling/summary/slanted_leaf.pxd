from maskarea.base.expression cimport Program
from maskarea.sweep.boxes._native cimport BooleanSweep


cdef int disjoin_boxes(BooleanSweep* sweep, vector[Box]* boxes) except -1 nogil
cdef tuple local_buffers(LayerCell* cell, Box window)
cdef int copy_runs(const double[:, :] rows, vector[Run]* runs) except -1
cdef int sweep_outlines(
    const SummaryOptions* options, const Program* program, vector[LayerCell]* operands, Box window, list polygons,
    PlacedSummary* out
) except -1
