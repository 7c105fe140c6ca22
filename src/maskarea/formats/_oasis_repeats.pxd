cimport cython
from libc.stdint cimport int32_t
from libcpp.map cimport map
from libcpp.utility cimport pair

from maskarea.formats._oasis_values cimport Cursor, Repetition
from maskarea.geometry cimport Coord, Point
from maskarea.layout._store cimport Cell, FreeArray, Shapes, Store, Text

ctypedef pair[int32_t, pair[Coord, Coord]] BoxKind  # layer, width and height


@cython.final
cdef class Repeater:
    cdef Store store
    cdef Cursor cursor
    cdef Cell* cell
    cdef Repetition repetition  # without columns while the cell has had none
    cdef bint repeats, is_reused
    cdef Cell* shared_group  # of the elements that reuse a long list of offsets
    cdef map[BoxKind, int32_t] box_groups
    cdef double vertices

    cdef void begin_cell(self, Cell* cell) noexcept
    cdef int read_repetition(self, bint is_present) except -1
    cdef int add_shape(self, int32_t layer, const Shapes* shape, Point at) except -1
    cdef int add_text(self, Text text) except -1
    cdef int add_placement(self, FreeArray placed) except -1

    cdef int spend(self, double vertices) except -1
    cdef Cell* single_target(self) except? NULL
    cdef int repeat(self, FreeArray placed) except -1
    cdef int32_t group_of(self, int32_t layer, const Shapes* shape) except -1
