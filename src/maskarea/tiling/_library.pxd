from libc.stdint cimport uint64_t
from libcpp.list cimport list as linked_list
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from maskarea.geometry cimport Box, Orientation, int128
from maskarea.sweep._area cimport AreaSweep
from maskarea.tiling._figure cimport Figure, Grid, Instance
from maskarea.tiling._window cimport Placer

ctypedef Figure* FigurePointer

# Owns the figures that one mask places. Equal figures are one object, even across layouts, so tiles compare by address.
cdef cppclass Library:
    linked_list[Figure] figures
    unordered_map[uint64_t, FigurePointer] by_fingerprint
    Placer placer
    AreaSweep sweep


cdef Figure* intern(Library* library, Figure* draft, int128 area=*) except NULL nogil
cdef Figure* turn(Library* library, Figure* figure, Orientation orientation) except NULL nogil
cdef int merge_boxes(Library* library, vector[Box]* boxes) except -1 nogil
cdef int add_instance(Figure* draft, Instance instance) except -1 nogil
cdef int add_grid(Library* library, Figure* draft, Grid grid, int depth=*) except -1 nogil
