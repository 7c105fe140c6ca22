from maskarea.base.expression cimport Program
from maskarea.sweep.slanted._native cimport SlantedPiece


cdef bint has_outlines(const Program* program, const LayerCell* operands) noexcept nogil
cdef int add_operands(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most
) except -1 nogil
cdef int sweep_operands(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most, bint with_slabs
) except -1 nogil
cdef PieceTotals totals_of(const SlantedPiece* piece) noexcept nogil
