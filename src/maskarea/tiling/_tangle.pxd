from libcpp.vector cimport vector

from maskarea.geometry cimport Box
from maskarea.tiling._figure cimport Figure


cdef int is_tangled(const vector[Figure]* operands, Box window) except -1 nogil
