from libcpp.vector cimport vector

from maskarea.geometry cimport Box
from maskarea.tiling._figure cimport Figure
from maskarea.tiling._summary cimport Part, Question


cdef int sweep_outlines(
    const Question* question, const vector[int]* program, vector[Figure]* operands, Box window, list polygons, Part* out
) except -1
