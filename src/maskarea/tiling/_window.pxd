from maskarea.geometry cimport Box, Coord, Outlines, Point
from maskarea.sweep._boolean cimport BooleanSweep
from maskarea.tiling._figure cimport Figure, Grid

# Buffers for putting outlines into a window.
cdef cppclass Placer:
    BooleanSweep boolean
    Outlines moved
    Outlines straightened

# Each adds to `target` the part of something that may lie inside the window. Boxes are clipped to it.
cdef int place(Placer* placer, Figure* target, const Figure* figure, Coord x, Coord y, Box window) except -1 nogil
cdef int place_grid(Figure* target, Grid grid, Box window) except -1 nogil
cdef int place_copies(Figure* target, Grid grid, Box window) except -1 nogil
cdef int place_outline(Placer* placer, Figure* target, const Point* points, size_t count, Box window) except -1 nogil

cdef int share_out(
    Placer* placer, Figure* whole, Figure* low, Box low_window, Figure* high, Box high_window
) except -1 nogil
cdef int flatten(Placer* placer, Figure* figure, Box window) except -1 nogil
