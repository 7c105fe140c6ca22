from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from maskarea.geometry cimport Box
from maskarea.sweep._pairs cimport PairSweep
from maskarea.tiling._figure cimport Figure
from maskarea.tiling._graph cimport Graph, Mark, Plan
from maskarea.tiling._leaf cimport Sweeps

cdef cppclass PlaneBoxes:
    const vector[Box]* boxes  # an operand's, or `evaluated`
    vector[Box] evaluated
    vector[int32_t] nodes  # of each box

# Buffers that one tile leaves for the next.
cdef cppclass GraphSweeps:
    Graph graph
    PairSweep pairs
    vector[PlaneBoxes] planes
    vector[Mark] marks
    vector[int32_t] table
    vector[Box] by_node


cdef int graph_of_boxes(
    Sweeps* sweeps, GraphSweeps* own, const Plan* plan, const Figure* operands, Box window, size_t most
) except -1 nogil
