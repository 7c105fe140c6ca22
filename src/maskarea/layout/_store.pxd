# The cells of a layout as they were drawn: nothing is merged, flattened or expanded.

from libc.stdint cimport int32_t, int64_t
from libcpp.deque cimport deque
from libcpp.map cimport map
from libcpp.string cimport string
from libcpp.vector cimport vector

from maskarea.geometry cimport Box, Coord, Orientation, Outlines

# One cell's own shapes on one layer. Each box has area, and each box or outline is one drawn shape.
cdef cppclass Shapes:
    vector[Box] boxes
    Outlines outlines

cdef struct Placement:
    int32_t cell
    Orientation orientation
    Coord x
    Coord y

# Copy (i, j) is `first` moved by i column steps and j row steps, which are in the parent's coordinates.
cdef struct Array:
    Placement first
    int64_t columns
    int64_t rows
    Coord column_x
    Coord column_y
    Coord row_x
    Coord row_y

cdef cppclass Cell:
    string name
    map[int32_t, Shapes] shapes  # by layer index
    vector[Placement] placements
    vector[Array] arrays


cdef class Store:
    cdef deque[Cell] cells  # a deque, so that pointers to cells stay good while it grows
