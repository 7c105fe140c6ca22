from maskarea.geometry cimport Box
from maskarea.tiling._graph cimport Graph, Plan
from maskarea.tiling._solver cimport Solver
from maskarea.tiling._summary cimport Half, Part


cdef class GraphSolver(Solver):
    cdef Plan plan

    cdef int reduce_leaf(self, Graph* graph, Part* out) except -1 nogil
    cdef int reduce_join(self, Graph* graph, const Half* halves, Part* out) except -1 nogil
    cdef int copy_slanted(self, object tile, Graph* graph) except -1
