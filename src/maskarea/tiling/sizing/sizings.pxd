from maskarea.base.expression cimport Program
from maskarea.sweep.slanted._native cimport Rings

# A `PlannedSizing` of plan.py.
cdef cppclass Sizing:
    Program child
    Coord length
    int32_t result
    int32_t band
    vector[pair[int32_t, int32_t]] copies


cdef int find_program_rings(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most, Rings* rings
) except -1 nogil
