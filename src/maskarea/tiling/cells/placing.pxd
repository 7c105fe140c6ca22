from maskarea.sweep.boxes._native cimport BooleanSweep

# Buffers for putting outlines into a window.
cdef cppclass Placer:
    BooleanSweep boolean
    Outlines moved
    Outlines straightened

cdef int place_outline(Placer* placer, LayerCell* target, const Point* points, size_t count, Box window) except -1 nogil
cdef int place_array(LayerCell* target, InstanceArray array, Box window) except -1 nogil
cdef int place_copies(LayerCell* target, InstanceArray array, Box window) except -1 nogil
