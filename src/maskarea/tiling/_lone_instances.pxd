from maskarea.geometry cimport Box, int128
from maskarea.tiling._figure cimport Figure
from maskarea.tiling._leaf cimport Sweeps


cdef int128 take_lone_instances(Sweeps* sweeps, Figure* figure, Box window) except -1 nogil
