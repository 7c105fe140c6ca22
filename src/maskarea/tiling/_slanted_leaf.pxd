from libcpp.vector cimport vector

from maskarea.geometry cimport Box
from maskarea.sweep._boolean cimport BooleanSweep
from maskarea.tiling._figure cimport Figure
from maskarea.tiling._summary cimport Part, Question, Run


cdef int disjoin_boxes(BooleanSweep* sweep, vector[Box]* boxes) except -1 nogil
cdef tuple local_buffers(Figure* figure, Box window)
cdef int copy_runs(const double[:, :] rows, vector[Run]* runs) except -1
cdef int sweep_outlines(
    const Question* question, const vector[int]* program, vector[Figure]* operands, Box window, list polygons, Part* out
) except -1
