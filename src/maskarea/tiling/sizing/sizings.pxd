from maskarea.base.expression cimport Program
from maskarea.sweep.slanted._native cimport Rings

# A `grow` or `shrink`, as plan.py explains it.
cdef cppclass Sizing:
    Program child
    Coord length  # negative to shrink
    int32_t result  # an operand, as are the next
    int32_t band
    vector[pair[int32_t, int32_t]] copies  # each operand of the child, and its copy


cdef int find_program_rings(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most, Rings* rings
) except -1 nogil
