cimport cython
from libcpp.atomic cimport atomic
from libcpp.vector cimport vector

from maskarea.geometry cimport Box, Coord, int128
from maskarea.packing cimport Archive
from maskarea.tiling._cache cimport Cache
from maskarea.tiling._cut cimport Tile
from maskarea.tiling._figure cimport Figure
from maskarea.tiling._graph_leaf cimport GraphSweeps
from maskarea.tiling._leaf cimport Sweeps
from maskarea.tiling._library cimport Library
from maskarea.tiling._lines cimport Lines
from maskarea.tiling._summary cimport Part, Question
from maskarea.tiling._window cimport Placer


@cython.final
cdef class Workspace:
    cdef Placer placer
    cdef Sweeps sweeps
    cdef GraphSweeps planes
    cdef vector[Figure] flat
    cdef vector[int] values


@cython.final
cdef class Task:
    cdef Tile tile
    cdef Part part


cdef class Solver:
    cdef Question question
    cdef vector[int] program
    cdef double leaf_weight
    cdef Coord leaf_side
    cdef bint reuse
    cdef bint multiplies  # whether copies that touch nothing may be summarized from one
    cdef atomic[int] cancelled
    cdef Library library
    cdef Cache cache
    cdef Lines lines
    cdef list polygons

    # A solver with another kind of summary overrides these five.
    cdef int is_reusable(self, Box window) except -1 nogil
    cdef int sweep_flat_boxes(self, Workspace space, Box window, size_t most, Part* out) except -1 nogil
    cdef int sweep_flat_outlines(self, Workspace space, Box window, Part* out) except -1
    cdef int join_halves(self, const Part* low, const Part* high, Box window, Part* out) except -1 nogil
    cdef int transfer_summary(self, Archive* archive, Part* part) except -1

    cdef int transfer(self, Archive* archive, Part* part) except -1
    cdef int close(self, Task task, Part* whole) except -1
    cdef int is_plainly_empty(self, Workspace space, Tile* tile) except -1 nogil
    cdef int look_up(self, Workspace space, Tile* tile, Part* out) except -1 nogil
    cdef int summarize(self, Workspace space, Tile* tile, Part* out) except -1 nogil
    cdef int sweep_or_split(self, Workspace space, Tile* tile, Part* out, Tile* low, Tile* high) except -1 nogil
    cdef int sweep(self, Workspace space, Tile* tile, Part* out) except -1 nogil


cdef object piece_area(int128 area)
