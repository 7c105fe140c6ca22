# The values that OASIS records are made of. Lengths come out in half units, checked against the coordinate limit.

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from maskarea.geometry cimport COORD_LIMIT, Coord, Point

# A grid of columns and rows, or else a list of offsets, the first of them zero.
cdef cppclass Repetition:
    int64_t columns
    int64_t rows
    Point column_step
    Point row_step
    vector[Point] offsets


@cython.final
cdef class Cursor:
    cdef bytes file
    cdef bytes block  # the inflated CBLOCK that is being read, or None
    cdef const uint8_t* next
    cdef const uint8_t* end
    cdef size_t block_start, block_end  # in the file
    cdef size_t inflated_bytes

    cdef size_t file_position(self) noexcept
    cdef str where(self)
    cdef int fail(self, str cause) except -1
    cdef int too_far(self) except -1
    cdef int leave_block(self) except -1
    cdef int enter_block(self) except -1
    cdef uint64_t long_unsigned(self, uint64_t first) except? 0xFFFFFFFF
    cdef const uint8_t* take(self, uint64_t size) except NULL
    cdef bytes string(self)
    cdef double real(self, uint64_t kind) except? -1
    cdef int skip_property_value(self) except -1
    cdef tuple interval(self)
    cdef Point delta(self) except *
    cdef int point_list(self, vector[Point]* points, bint is_closed) except -1
    cdef bint repetition(self, Repetition* repetition) except -1


cdef inline int read_byte(Cursor cursor) except -1:
    if cursor.next == cursor.end:
        return cursor.take(1)[0]
    cursor.next += 1
    return (cursor.next - 1)[0]


cdef inline uint64_t read_unsigned(Cursor cursor) except? 0xFFFFFFFF:
    cdef uint64_t first = read_byte(cursor)
    return first if first < 0x80 else cursor.long_unsigned(first)


cdef inline Coord in_half_units(Cursor cursor, uint64_t units) except -1:
    if units >= <uint64_t>COORD_LIMIT // 2:
        cursor.too_far()
    return 2 * units


cdef inline Coord read_length(Cursor cursor) except -1:
    return in_half_units(cursor, read_unsigned(cursor))


cdef inline Coord read_offset(Cursor cursor) except -1:
    """A signed length. It is even, so never -1."""
    cdef uint64_t value = read_unsigned(cursor)
    cdef Coord size = in_half_units(cursor, value >> 1)
    return -size if value & 1 else size
