cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from maskarea.formats._oasis_repeats cimport Repeater
from maskarea.formats._oasis_values cimport Cursor
from maskarea.geometry cimport Point
from maskarea.layout._store cimport Cell, Shapes, Store

# The modal variables that may be undefined; MODAL_NAMES has them in this order.
cdef enum Modal:
    LAYER
    DATATYPE
    TEXT_LAYER
    TEXT_TYPE
    WIDTH
    HEIGHT
    HALF_WIDTH
    START_EXTENSION
    END_EXTENSION
    RADIUS
    TRAPEZOID_TYPE
    PLACED_CELL
    TEXT_STRING
    POLYGON_POINTS
    PATH_POINTS
    MODAL_COUNT


@cython.final
cdef class Elements:
    cdef Store store
    cdef Cursor cursor
    cdef Repeater repeater
    cdef dict cells, strings  # store indices, by reference number or by name
    cdef bint is_relative
    cdef bint[<int>MODAL_COUNT] is_defined
    cdef uint64_t[<int>MODAL_COUNT] modal
    cdef Point placement_at, text_at, shape_at
    cdef vector[Point] polygon_points, path_points, spine
    cdef int32_t layer  # of the modal layer and datatype, or -1 until it is looked up
    cdef Shapes shape  # the one being read, relative to shape_at

    cdef int32_t read_cell(self, bint is_numbered) except -1
    cdef void begin_cell(self, Cell* cell) noexcept
    cdef int placement(self, bint is_scaled) except -1
    cdef int text(self) except -1
    cdef int rectangle(self) except -1
    cdef int polygon(self) except -1
    cdef int path(self) except -1
    cdef int trapezoid(self, bint has_first_delta, bint has_second_delta) except -1
    cdef int compact_trapezoid(self) except -1
    cdef int circle(self) except -1
    cdef int skip_extension_geometry(self) except -1

    cdef inline void define(self, Modal variable, uint64_t value) noexcept
    cdef inline uint64_t get(self, Modal variable) except? 0xFFFFFFFF
    cdef inline int read_position(self, Point* at, int info) except -1
    cdef inline int read_layer(self, int info) except -1
    cdef inline int read_size(self, int info) except -1
    cdef int read_extension(self, Modal variable, int scheme) except -1
    cdef inline int finish_shape(self, int info) except -1
