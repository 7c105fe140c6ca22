from libcpp.vector cimport vector

from maskarea.geometry cimport Box
from maskarea.sweep._boolean cimport BooleanSweep
from maskarea.tiling._figure cimport Figure
from maskarea.tiling._summary cimport Part, Question


cdef int disjoin_boxes(BooleanSweep* sweep, vector[Box]* boxes) except -1 nogil
cdef int sweep_outlines(
    const Question* question, const vector[int]* program, vector[Figure]* operands, Box window, list polygons, Part* out
) except -1
