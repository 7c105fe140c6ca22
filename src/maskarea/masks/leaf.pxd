from maskarea.base.expression cimport Program
from maskarea.tiling._native cimport LayerCell, Sweeps


cdef int sweep_boxes(
    Sweeps* sweeps, const SummaryOptions* options, const Program* program, const LayerCell* operands, Box window,
    size_t most, PlacedSummary* out
) except -1 nogil
cdef int summarize_sweep(Sweeps* sweeps, const SummaryOptions* options, Box window, PlacedSummary* out) except -1 nogil
